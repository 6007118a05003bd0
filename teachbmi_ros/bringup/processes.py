"""How a node is started as a process."""

import json
import sys

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.network import OPEN_VARIABLE
from teachbmi_ros.common.discovery import node_module
from teachbmi_ros.common.remapping import full_name, topic_renames
from teachbmi_ros.plugins.node_spec import NodeSpec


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
