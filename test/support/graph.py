"""Runs the real graph for tests: whole through `teachbmi run`, or a node at a time."""

import json
import os
import signal
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import contextmanager, suppress

import psutil
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.graph import Graph
from teachbmi_ros.bringup.network import configure_dds
from teachbmi_ros.common.discovery import node_module
from teachbmi_ros.plugins.node_spec import NodeSpec

# Beside a busy core and the real-time tests, a graph that yields to both needs minutes to start.
DEADLINE_S = 240


class Process:
    """A child whose output goes to files, and which ends with the test."""

    def __init__(self, command, folder, *, name="run", env=None):
        self._out, self._err = folder / f"{name}.out", folder / f"{name}.err"
        with self._out.open("w") as out, self._err.open("w") as err:
            self.popen = subprocess.Popen(
                [str(word) for word in command],
                stdout=out,
                stderr=err,
                cwd=folder,
                env=os.environ | (env or {}),
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.popen.poll() is None:
            self.popen.terminate()
            try:
                self.popen.wait(30)
            except subprocess.TimeoutExpired:
                self.kill_all()

    @property
    def stdout(self):
        return self._out.read_text()

    @property
    def stderr(self):
        return self._err.read_text()

    @property
    def json(self):
        return json.loads(self.stdout)

    def wait(self, timeout_s=2 * DEADLINE_S):
        return self.popen.wait(timeout_s)

    def children(self):
        return psutil.Process(self.popen.pid).children(recursive=True)

    def node(self, module):
        """The child that runs `nodes/<module>.py`."""
        return next(c for c in self.children() if node_module(module) in c.cmdline())

    def kill_all(self):
        for process in [*self.children(), self.popen]:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL)
        self.popen.wait()


def start_run(folder, *flags, prefix=(), name="run", env=None, **keys):
    """`teachbmi run --json`, recording into `folder/bag`. `a__b=1` sets the config key a.b."""
    sets = [word for k, v in keys.items() for word in ("--set", f"{k.replace('__', '.')}={v}")]
    command = [sys.executable, "-m", "teachbmi_ros", "run", "--json", "--out", folder / "bag"]
    return Process([*prefix, *command, *flags, *sets], folder, name=name, env=env)


def start_node(folder, module, config=None, **parameters):
    """One node, with a dotted `config` and any parameters of its own."""
    graph = Graph(parse_config(config or {}, "the test"), ())
    command = graph.command(NodeSpec(module, parameters=parameters))
    return Process(command, folder, name=module, env=graph.environment)


class Observer:
    """A real node in the test's process, which keeps what it hears."""

    def __init__(self, node, executor):
        self.node, self._executor = node, executor
        self.heard = defaultdict(list)

    def listen(self, topic):
        """The growing list of a `nodes.topics.Topic`'s messages."""
        if topic.name not in self.heard:
            messages = self.heard[topic.name]
            topic.subscribe(self.node, lambda message: messages.append(message))
        return self.heard[topic.name]

    def wait_for(self, condition, timeout_s=DEADLINE_S):
        deadline = time.monotonic() + timeout_s
        while not (result := condition()):
            assert time.monotonic() < deadline, "the condition did not come true in time"
            self._executor.spin_once(0.02)
        return result

    def trigger(self, service):
        client = self.node.create_client(Trigger, service)
        self.wait_for(client.service_is_ready)
        answer = client.call_async(Trigger.Request())
        self.wait_for(answer.done)
        self.node.destroy_client(client)
        return answer.result()


@contextmanager
def observer(namespace=""):
    configure_dds()
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("observer", namespace=namespace, context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    try:
        yield Observer(node, executor)
    finally:
        executor.shutdown()
        node.destroy_node()
        context.shutdown()
