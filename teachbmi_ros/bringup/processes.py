"""How a node is started as a process."""

import json
import os
import subprocess
import sys

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.network import OPEN_VARIABLE
from teachbmi_ros.common.discovery import node_module
from teachbmi_ros.common.remapping import full_name, topic_renames
from teachbmi_ros.plugins.node_spec import NodeSpec

_PROBE_S = 60


def node_command(config: Config, node: NodeSpec) -> list[str]:
    module = node_module(node.module or node.name)
    words = [sys.executable, "-m", module, "--ros-args"]
    namespace, rules = config.network.namespace.strip("/"), config.network.remaps
    renames = topic_renames(rules, namespace, node.name)
    for old, new in node.remaps.items():
        # ROS applies only one rule to a name, so the user's must be worked into ours.
        words += ["-r", f"{old}:={renames.get(full_name(new, namespace, node.name), new)}"]
    for rule in rules:
        words += ["-r", rule]
    if namespace:
        words += ["-r", f"__ns:=/{namespace}"]
    for key, value in {**config.given(), **node.parameters}.items():
        if value not in (None, []):
            words += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    return words


def node_environment(config: Config) -> dict[str, str]:
    # One BLAS thread a node: the matrices are small, and the nodes share the cores.
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    return threads | {OPEN_VARIABLE: "1" if config.network.open else ""}


def run_probe(config: Config, node: str, sought: str, **parameters: object) -> str | None:
    """Run a node that looks for a device. None if it succeeds, else its cause and fix.

    A process of its own does the listening, which keeps ROS out of this one.
    """
    # In real time, whatever the speed of the simulation that it may fall back to.
    command = node_command(config, NodeSpec(node, parameters={**parameters, "speed": 1.0}))
    environment = os.environ | node_environment(config)
    try:
        probe = subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=_PROBE_S
        )
    except subprocess.TimeoutExpired:
        return f"The search for {sought} did not end within {_PROBE_S} s. Check the ROS install."
    if probe.returncode == 0:
        return None
    lines = probe.stderr.splitlines() or [f"exit status {probe.returncode}"]
    ours = [line.removeprefix("teachbmi: ") for line in lines if line.startswith("teachbmi: ")]
    return ours[-1] if ours else f"The search for {sought} failed: {lines[-1]}"
