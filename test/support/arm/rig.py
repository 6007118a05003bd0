"""The driver and a controller as real processes, with this process as experiment and operator."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import rclpy
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool, Trigger
from support.arm.barrett_interfaces import barrett_environment
from support.arm.emulator import TRUTH
from support.arm.plants import speeds_m_s, tool_m
from support.arm.presets import preset
from support.real_time import DriverStalled
from teachbmi_msgs.action import Step
from teachbmi_msgs.msg import Status

from teachbmi_ros.bringup.network import configure_dds
from teachbmi_ros.common.discovery import node_module
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.ros.topics import TRAJECTORY
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import to_stamp

PLACE = Step.Goal.PLACE
REST_M_S = 0.005
_STALL = re.compile(r"this computer stalled\b.* by \d[\d.]* s")


class ArmRig:
    """`backend` is sim, or one of the `EMULATORS`."""

    def __init__(self, backend, folder, *, heartbeat=True):
        self.backend, self.folder, self.processes = backend, folder, []
        self.driver = self.emulator = None
        self.settings = preset(backend)
        self._chain = load_arm(self.settings).chain
        self.environment = dict(os.environ)
        if backend == "barrett":
            self.environment |= barrett_environment()
        configure_dds()
        self._context = rclpy.Context()
        self._context.init(args=[], initialize_logging=False)
        self.node = rclpy.create_node("arm_rig", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self.health, self.onsets_s, self.views, self._clients = None, {}, [], {}
        self._stall = ""
        """The driver's words for a stall that has not yet been raised."""
        self.phase = Status.CONTROL
        """Of the heartbeat; None for no heartbeat."""
        topics.DIAGNOSTICS.subscribe(self.node, self._hear_health)
        topics.ONSET.subscribe(self.node, self._hear_onset)
        self.node.create_subscription(JointState, "arm/joint_states", self.views.append, 100)
        self.starts_s = []
        """Of the motions that the driver began."""
        TRAJECTORY.subscribe(
            self.node, lambda sent: self.starts_s.append(seconds(sent.header.stamp))
        )
        self._steps = ActionClient(self.node, Step, topics.STEP_ACTION)
        # In a thread, so that it goes on while the test reads a file or computes.
        self._heart, self._leaving = threading.Thread(target=self._beat), threading.Event()
        if heartbeat:
            self._status = topics.STATUS.publisher(self.node)
            self._heart.start()
        for name in ("robot/arm", "robot/stop", "robot/reset"):
            self._clients[name] = self.node.create_client(Trigger, name)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._leaving.set()
        if self._heart.is_alive():
            self._heart.join()
        for process in self.processes:
            process.kill()
            process.wait()
        self._steps.destroy()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()

    def start(self, module, *arguments):
        with self.log_path(module).open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", module, *map(str, arguments)],
                cwd=Path(__file__).parents[2],
                env=self.environment,
                stdout=log,
                stderr=log,
                start_new_session=True,  # The scheduler then gives it a share of its own.
            )
        self.processes.append(process)
        return process

    def log_path(self, module):
        return self.folder / f"{module.rpartition('.')[2]}.log"

    def start_node(self, name, parameters):
        flags = [f for key in parameters for f in ("-p", f"{key}:={json.dumps(parameters[key])}")]
        return self.start(node_module(name), "--ros-args", *flags)

    def emulator_command(self):
        return "support.arm.emulator", self.backend

    def start_emulator(self, *options):
        truth = self.folder / "truth"
        self.emulator = self.start(*self.emulator_command(), truth, *options)
        self.wait(lambda: truth.exists() and truth.stat().st_size)

    def start_driver(self, **parameters):
        """Keys are dotted ones, with two underscores for the dot."""
        parameters = {key.replace("__", "."): value for key, value in parameters.items()}
        if self.backend != "sim":
            arm = {f"arm.{key}": value for key, value in self.arm_section().items()}
            parameters = {"hardware": "real"} | arm | parameters
        self.health = None
        self.driver = self.start_node("wam_driver", {"task": "grid"} | parameters)

    def arm_section(self):
        return self.settings.model_dump(mode="json", exclude_unset=True)

    def start_run(self, config, *flags):
        """The whole graph against the emulator. It needs a rig without a heartbeat."""
        arm = self.arm_section() | config.get("arm", {})
        path = self.folder / "config.yaml"
        path.write_text(json.dumps({"hardware": "real"} | config | {"arm": arm}))
        self.health = None
        free = ["--subject", "synthetic", "--policy", "self-calibrating"]
        return self.start("teachbmi_ros", "run", "--config", path, *free, *flags)

    def wait(self, condition, timeout_s=40):
        """Raises `DriverStalled` as soon as the driver holds for a stall."""
        deadline = time.monotonic() + timeout_s
        while not (result := condition()):
            if time.monotonic() > deadline:
                logs = "".join(path.read_text() for path in self.folder.glob("*.log"))
                raise TimeoutError(f"The driver's health is {self.health}\n{logs}")
            self._executor.spin_once(0.02)
            self._raise_any_stall()
        return result

    def wait_for_health(self, words):
        self.wait(lambda: self.health and self.health.message.startswith(words))

    def answer(self, future, timeout_s=40):
        self.wait(future.done, timeout_s)
        return future.result()

    def call(self, service, on=None, timeout_s=40):
        kind, request = Trigger, Trigger.Request()
        if on is not None:
            kind, request = SetBool, SetBool.Request(data=on)
        if service not in self._clients:
            self._clients[service] = self.node.create_client(kind, service)
        self.wait(self._clients[service].service_is_ready, timeout_s)
        return self.answer(self._clients[service].call_async(request), timeout_s)

    def arm(self):
        """From any state, as an operator would."""
        self.wait(lambda: self.health)
        self.call("robot/reset")
        self.wait(lambda: self.call("robot/arm").success or self._executor.spin_once(0.1))
        self.wait_for_health("armed")

    def send(self, state, action=PLACE, trial=0, start_s=0.0):
        self.wait(self._steps.server_is_ready)
        goal = Step.Goal(trial=trial, state=state, action=action, start=to_stamp(start_s))
        return self.answer(self._steps.send_goal_async(goal))

    def result(self, handle):
        result = self.answer(handle.get_result_async()).result
        if _STALL.match(result.reason):
            # The health says so too, but may arrive second.
            self.wait_for_health("held")
        return result

    def step(self, *arguments, **options):
        return self.result(self.send(*arguments, **options))

    def truth(self, since_s=0.0, until_s=None):
        """The emulator's rows. It waits for those that are still to come."""
        until_s = until_s or time.time()
        self.wait(lambda: time.time() >= until_s and self._latest()["time_s"][-1] >= until_s)
        rows = np.fromfile(self.folder / "truth", TRUTH, count=self._n_rows())
        return rows[(since_s <= rows["time_s"]) & (rows["time_s"] <= until_s)]

    def tool_m(self, poses):
        """Of the truth's poses, which have seven joints even if the arm has fewer."""
        if not self.settings.urdf:
            return tool_m(poses)
        return self._chain.tool_m(poses[..., : len(self._chain.names)])

    def speed_m_s(self):
        return speeds_m_s(self._latest()["pose"], self.tool_m)[-1]

    def wait_for_speed(self, speed_m_s=0.1):
        self.wait(lambda: self.speed_m_s() > speed_m_s)

    def time_to_rest_s(self, since_s, watch_s=1.0):
        rows = self.truth(since_s, since_s + watch_s)
        moving = np.flatnonzero(speeds_m_s(rows["pose"], self.tool_m) > REST_M_S)
        return rows["time_s"][moving[-1] + 1] - since_s if len(moving) else 0.0

    def kill(self, process, number=signal.SIGKILL):
        """Returns the time of the signal."""
        now_s = time.time()
        process.send_signal(number)
        return now_s

    def _raise_any_stall(self):
        stall, self._stall = self._stall, ""
        if stall:
            assert self.time_to_rest_s(time.time(), 0.5) < 0.45, f"It moves on, though {stall}"
            raise DriverStalled(stall)

    def _n_rows(self):
        return (self.folder / "truth").stat().st_size // TRUTH.itemsize

    def _latest(self):
        offset = (self._n_rows() - 2) * TRUTH.itemsize
        return np.fromfile(self.folder / "truth", TRUTH, count=2, offset=offset)

    def _beat(self):
        while not self._leaving.wait(0.1):
            if (phase := self.phase) is not None:
                self._status.publish(Status(phase=phase))

    def _hear_onset(self, onset):
        self.onsets_s.setdefault(onset.trial, []).append(seconds(onset.header.stamp))

    def _hear_health(self, message):
        if message.status[0].name == "wam_driver":
            before, self.health = self.health, message.status[0]
            stall = _STALL.search(self.health.message)
            if stall and not (before and _STALL.search(before.message)):
                self._stall = stall[0]
