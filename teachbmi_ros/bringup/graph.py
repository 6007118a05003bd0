"""The one description of the graph, which `ros2 launch` and `teachbmi run` both start."""

import hashlib
import itertools
import json
import logging
import os
import socket
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from teachbmi_ros.bringup.config import Config, with_paradigm
from teachbmi_ros.bringup.console import (
    DRIVER_ONSET_TOPIC,
    display_times_onsets,
    page_nodes,
    settle_console,
)
from teachbmi_ros.bringup.filtering import lead_in_s
from teachbmi_ros.bringup.network import closed_network_warnings
from teachbmi_ros.bringup.preflight import check_output, check_subject, runs_here
from teachbmi_ros.bringup.processes import node_command, node_environment
from teachbmi_ros.bringup.provenance import task_file
from teachbmi_ros.bringup.splicing import fitted_to_recording
from teachbmi_ros.common.errors import InputError, suggest
from teachbmi_ros.plugins.node_spec import NodeSpec, with_parameters
from teachbmi_ros.plugins.paradigm import all_paradigms, paradigm_of
from teachbmi_ros.plugins.robot import available_robots, robot_of

_log = logging.getLogger(__name__)
_COMMON_TOPICS = ("experiment/status", "experiment/cue", "onset", "attachment", "diagnostics")
# What one host could not do rightly if another had it otherwise.
_SHARED_KEYS = {
    "robot",
    "hardware",
    "seed",
    "speed",
    "preprocessing",
    "decoder",
    "policy",
    "calibration",
}


@dataclass(frozen=True)
class Graph:
    config: Config
    nodes: tuple[NodeSpec, ...]
    """Those that this host runs."""
    common: Mapping[str, Any] = field(default_factory=dict)
    """Parameters of every node, beside the configuration."""
    claim: socket.socket | None = None
    """Holds the namespace for as long as the graph is kept."""

    @property
    def bag(self) -> Path | None:
        records_here = any(node.name == "recorder" for node in self.nodes)
        return Path(self.config.out) if records_here else None

    @property
    def environment(self) -> dict[str, str]:
        return node_environment(self.config)

    def command(self, node: NodeSpec) -> list[str]:
        parameters = {**self.common, **node.parameters}
        return node_command(self.config, replace(node, parameters=parameters))


def plan_graph(config: Config) -> Graph:
    """Check everything that can be checked without starting, and settle what was left open."""
    config = fitted_to_recording(check_config(config))
    config = config.changed({"out": str(Path(config.out or _new_out()).expanduser())})
    if runs_here(config, "recorder"):
        check_output(config)
    for warning in [] if config.network.open else closed_network_warnings():
        _log.warning("%s", warning)
    config, claim = _claim_namespace(config)
    config, notices = _settle_hardware(config)
    if config.subject.source != "person":
        config = for_simulated_subject(config)
    for notice in notices:
        _log.warning("\n%s\n%s\n%s", "!" * 78, notice, "!" * 78)
    nodes = _this_hosts(config, all_nodes(config, notices))
    common = {"clock_origin_s": time.time(), "follows_clock": not runs_here(config, "experiment")}
    return Graph(config, nodes, common | {"digest": _digest(config)}, claim)


def check_config(config: Config) -> Config:
    """The configuration with what its keys imply, if it can be run. Looks for no device."""
    config, implied = with_paradigm(config), {}
    # A robot's own task must not overrule a paradigm that was asked for.
    if (task := robot_of(config).default_task) and paradigm_of(config) is all_paradigms()[0]:
        implied["task"] = task
    if config.hardware != "sim" or config.eeg.stream or not paradigm_of(config).motion:
        implied["subject.source"] = "person"
    config = settle_console(config.changed(implied | config.given()))
    check_subject(config)
    _check_motion(config)
    robot_of(config).check(config, paradigm_of(config).check(config))
    return config


def drives_here(config: Config) -> bool:
    return runs_here(config, "robot") or runs_here(config, robot_of(config).driver)


def _check_motion(config: Config) -> None:
    robot, motion = robot_of(config), paradigm_of(config).motion
    if motion and motion not in robot.motions:
        able = [each.name for each in available_robots() if motion in each.motions]
        raise InputError(
            f"The {robot.label} cannot do the task {config.task}. "
            f"Set the robot to {' or '.join(able)}."
        )


def all_nodes(config: Config, notices: list[str]) -> list[NodeSpec]:
    """Those of every host, as the robot, the paradigm and the pages declare them."""
    paradigm = paradigm_of(config)
    nodes = [
        NodeSpec("eeg_acquisition", records=("eeg/info", "eeg/samples")),
        *_robot_nodes(config),
        *paradigm.nodes(config),
        *page_nodes(config),
    ]
    experiment = paradigm.experiment(config)
    topics = [*_COMMON_TOPICS, *(topic for node in [*nodes, experiment] for topic in node.records)]
    recorded = {"topics": list(dict.fromkeys(topics)), "lead_in_s": lead_in_s(config)}
    recorder = NodeSpec("recorder", parameters=recorded)
    awaited = [node.name for node in [*nodes, recorder] if node.essential]
    # Somebody else may start a robot's driver.
    if (driver := robot_of(config).driver) and driver not in awaited:
        awaited.append(driver)
    return [*nodes, with_parameters(experiment, nodes=awaited, notices=notices), recorder]


def _robot_nodes(config: Config) -> list[NodeSpec]:
    """Where the display times the onsets, the driver's own go to it alone."""
    robot = robot_of(config)
    remaps = {"onset": DRIVER_ONSET_TOPIC} if display_times_onsets(config) else {}
    return [
        replace(node, remaps={**node.remaps, **remaps}) if node.name == robot.driver else node
        for node in robot.nodes(config)
    ]


def _this_hosts(config: Config, nodes: list[NodeSpec]) -> tuple[NodeSpec, ...]:
    groups = {node.name: {node.name} for node in nodes}
    groups["robot"] = {node.name for node in robot_of(config).nodes(config)}
    chosen: set[str] = set()
    for name in config.network.nodes or groups:
        if name not in groups:
            raise InputError(f"network.nodes: this graph has no {name}. {suggest(name, groups)}")
        chosen |= groups[name]
    return tuple(node for node in nodes if node.name in chosen)


def for_simulated_subject(config: Config) -> Config:
    """In a rehearsal of a rig's config, what it says of the amplifier does not apply."""
    given = config.given()
    if config.eeg.stream or config.eeg.montage:
        given = {key: value for key, value in given.items() if not key.startswith("eeg.")}
    # LSL knows nothing of domains and namespaces, so the name must keep two runs apart.
    parts = ("teachbmi-subject", _domain().lstrip("0"), config.network.namespace)
    stream = "-".join(filter(None, parts))
    return Config().changed(given | {"eeg.stream": stream})


def _settle_hardware(config: Config) -> tuple[Config, list[str]]:
    robot = robot_of(config)
    if config.hardware == "sim" or not robot.is_physical:
        return config, []
    if config.hardware == "auto" and config.network.nodes:
        raise InputError("Several hosts cannot agree on hardware auto. Set it to real or sim.")
    problem = robot.find(config) if drives_here(config) else None
    if problem and config.hardware == "real":
        raise InputError(f"{problem} Set hardware to sim or auto to use the simulator.")
    if problem:
        notice = f"THE ROBOT IS SIMULATED, because no real one was found. {problem}"
        return check_config(config.changed({"hardware": "sim"})), [notice]
    notice = "THE EEG IS SIMULATED, and the robot is real. No person's EEG is teaching it."
    real = check_config(config.changed({"hardware": "real"}))
    return real, [] if config.subject.source == "person" else [notice]


def _claim_namespace(config: Config) -> tuple[Config, socket.socket | None]:
    """Two graphs in one namespace would command each other's robots."""
    if config.network.nodes:
        return config, None
    asked = config.network.namespace.strip("/")
    claim = socket.socket(socket.AF_UNIX)
    for count in itertools.count(1):
        namespace = asked if count == 1 else f"run{count}"
        try:
            # An abstract address is freed however this process ends.
            claim.bind(f"\0teachbmi/{_domain()}/{hashlib.sha256(namespace.encode()).hexdigest()}")
            break
        except OSError:
            # Without a robot of ours, another program is about to use the usual topics.
            if asked or config.hardware != "sim" or not paradigm_of(config).motion:
                claim.close()
                raise InputError(
                    f"Another run uses the namespace /{asked}. End it, or set network.namespace."
                ) from None
    if namespace != asked:
        _log.warning("Another run is under way, so this one is in the namespace /%s.", namespace)
    return config.changed({"network.namespace": namespace}), claim


def _domain() -> str:
    return os.environ.get("ROS_DOMAIN_ID") or "0"


def _new_out() -> str:
    stem = Path("runs", time.strftime("%Y-%m-%d_%H-%M-%S"))
    candidates = itertools.chain([stem], (Path(f"{stem}_{n}") for n in itertools.count(2)))
    return str(next(path for path in candidates if not path.exists()))


def _digest(config: Config) -> str:
    keys = _SHARED_KEYS | {*robot_of(config).shared_settings}
    keys |= {section for paradigm in all_paradigms() for section in paradigm.settings}
    shared = config.model_dump(mode="json", include=keys)
    shared["onset_offset_s"] = config.eeg.onset_offset_s
    text = json.dumps(shared, sort_keys=True).encode() + (task_file(config) or config.task.encode())
    return hashlib.sha256(text).hexdigest()
