"""Starts a graph's processes and sees them all out, for installs that lack `ros2 launch`."""

import ctypes
import logging
import os
import signal
import subprocess
import time
from dataclasses import dataclass

from teachbmi_ros.bringup.graph import Graph
from teachbmi_ros.plugins.node_spec import NodeSpec

_log = logging.getLogger(__name__)
_POLL_S = 0.02
_GRACE_S = 15.0
_STANDARD_ERROR = 2
_PR_SET_PDEATHSIG = 1
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
INTERRUPTED = 130


@dataclass(frozen=True)
class Ending:
    status: int
    """For the command to exit with."""
    message: str = ""
    """What happened, unless a node has said so itself."""


def ending_of(name: str, returncode: int, graph: Graph | None = None) -> Ending:
    """What a node's exit means for the run. Beside the experiment, none leaves by itself."""
    conducts = graph is not None and any(node.name == "experiment" for node in graph.nodes)
    if returncode == 0 and conducts and name != "experiment":
        return Ending(1, f"The node {name} was told to stop, which ended the run. Start it again.")
    if returncode in (0, 1, 2):
        return Ending(returncode)
    how = f"was killed by signal {-returncode}" if returncode < 0 else f"exited with {returncode}"
    return Ending(1, f"The node {name} {how}, so the run was stopped. Start it again.")


def supervise(graph: Graph) -> Ending:
    """Run until an essential node exits or a signal comes, then stop the rest."""
    signals: list[int] = []
    earlier = {
        number: signal.signal(number, lambda caught, _: signals.append(caught))
        for number in _STOP_SIGNALS
    }
    running: dict[subprocess.Popen[bytes], NodeSpec] = {}
    try:
        for node in graph.nodes:
            running[_start(graph, node)] = node
        while running and not signals:
            for process in [each for each in running if each.poll() is not None]:
                node = running.pop(process)
                if process.returncode < 0:
                    node.if_killed()
                if node.respawn and process.returncode < 0:
                    _log.warning("The node %s was killed, and is started again.", node.name)
                    running[_start(graph, node)] = node
                elif node.essential:
                    return ending_of(node.name, process.returncode, graph)
                elif process.returncode:
                    _log.warning("The node %s has died. The run goes on without it.", node.name)
            time.sleep(_POLL_S)
        return Ending(INTERRUPTED if signals else 0)
    finally:
        _stop(list(running))
        for process, node in running.items():
            if process.returncode < 0:
                node.if_killed()
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _start(graph: Graph, node: NodeSpec) -> subprocess.Popen[bytes]:
    prctl = ctypes.CDLL(None).prctl

    def detach() -> None:
        # Ctrl-C comes to us alone. A new session would do that too, but would void `nice`.
        os.setpgid(0, 0)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
        # If we are killed, the kernel tells the node to stop.
        prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)

    return subprocess.Popen(
        graph.command(node),
        env=os.environ | graph.environment,
        stdin=subprocess.DEVNULL,
        stdout=_STANDARD_ERROR,
        preexec_fn=detach,
    )


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + _GRACE_S
    for process in processes:
        try:
            process.wait(max(0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
