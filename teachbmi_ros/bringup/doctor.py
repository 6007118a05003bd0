"""Checks everything that a run needs, and moves nothing."""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.filtering import errp_preprocessing
from teachbmi_ros.bringup.graph import check_config, drives_here
from teachbmi_ros.bringup.network import closed_network_warnings, describe_exposure
from teachbmi_ros.bringup.preflight import check_output, runs_here
from teachbmi_ros.bringup.processes import node_command, node_environment
from teachbmi_ros.bringup.provenance import versions
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.eeg.live.finding import Finding
from teachbmi_ros.eeg.reading import Choice
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.plugins.robot import robot_of
from teachbmi_ros.teaching.feedback_settings import OWN_TASK

CONFIGURATION = "Configuration"
_LIBRARIES = ("pylsl", "pybullet", "sklearn", "mne", "cv2", "serial")
_PROBE_S = 120
_REINSTALL = "Run make install again, or source the workspace."


def examine(load_config: Callable[[], Config], write_to: Path | None = None) -> Iterator[Finding]:
    """Findings as they come. What cannot be judged after a failure is left out.

    With `write_to`, a config for the amplifier's stream is written there first, and then checked.
    """
    libraries = _libraries()
    yield libraries
    # Before any node starts, as the configuration may warn against that.
    try:
        given = _for_a_person(load_config(), write_to) if write_to else load_config()
        if given.feedback.markers:
            given = given.changed({"task": OWN_TASK} | given.given())
        config = check_config(given)
    except InputError as error:
        yield Finding(CONFIGURATION, False, str(error))
        return
    method = paradigm_of(config).describe_method(config.model_dump())
    summary = f"{method} on {config.task}, {robot_of(config).name}, {config.subject.source}"
    if not paradigm_of(config).motion:
        summary = f"feedback to {method}, {config.subject.source}"
    yield Finding(CONFIGURATION, True, summary)
    ros, exposed = _ros()
    yield ros
    if write_to and libraries.ok:
        written, config = _write(given, write_to)
        yield written
    yield _open_network() if config.network.open else _closed_network(exposed)
    if runs_here(config, "recorder"):
        yield _output(config)
    if libraries.ok and runs_here(config, "eeg_acquisition"):
        yield from _amplifier(config)
    if libraries.ok and config.feedback.markers:
        from teachbmi_ros.bringup.marker_check import inspect_markers  # Needs a working pylsl.

        yield from inspect_markers(config)
    if ros.ok and drives_here(config) and paradigm_of(config).motion:
        yield _robot(config)


def _for_a_person(config: Config, new_file: Path) -> Config:
    if os.path.lexists(new_file):
        raise InputError(f"{new_file} exists already. Give --write-config a new file.")
    return config.changed({"subject.source": "person"})


def _write(config: Config, path: Path) -> tuple[Finding, Config]:
    """The outcome, and the configuration that is left to check."""
    from teachbmi_ros.bringup.rig_config import write_rig_config  # Needs a working pylsl.

    try:
        added = write_rig_config(config, path)
    except InputError as error:
        return Finding("New config", False, f"not written. {error}"), check_config(config)
    choices = tuple(
        Choice(
            key.removeprefix("eeg."),
            list_names(value) if isinstance(value, list) else str(value),
            why,
        )
        for key, value, why in added
    )
    config = check_config(config.changed({one.key: one.value for one in added}))
    return Finding("New config", True, f"wrote {path}, which is checked below", choices), config


def _run_apart(command: list[str]) -> tuple[str, str]:
    """A command's output, and its last line if it failed. A broken library may crash."""
    environment = os.environ | node_environment(Config())
    try:
        done = subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=_PROBE_S
        )
    except subprocess.TimeoutExpired:
        return "", f"no answer within {_PROBE_S} s"
    lines = done.stderr.strip().splitlines() or [f"exit status {done.returncode}"]
    return done.stdout, lines[-1].removeprefix("teachbmi: ").rstrip(".") if done.returncode else ""


def _libraries() -> Finding:
    _, failure = _run_apart([sys.executable, "-c", f"import {', '.join(_LIBRARIES)}"])
    if failure:
        return Finding("Libraries", False, f"{failure}. {_REINSTALL}")
    return Finding("Libraries", True, ", ".join(" ".join(pair) for pair in versions().items()))


def _ros() -> tuple[Finding, list[str] | None]:
    """Also where other machines can reach a node while the network is closed, if one starts."""
    # A namespace of its own keeps its health report out of any run.
    config = Config().changed({"network.namespace": "doctor"})
    output, failure = _run_apart(node_command(config, NodeSpec("echo_probe")))
    if failure:
        return Finding("ROS 2", False, f"{failure}. {_REINSTALL}"), None
    finding = Finding("ROS 2", True, "a node starts, and our messages pass through DDS")
    return finding, re.findall(r"exposed (\S+)", output)


def _closed_network(exposed: list[str] | None) -> Finding:
    if exposed is None:
        return Finding("Network", False, "not checked, since no node starts")
    if exposed:
        return Finding("Network", False, describe_exposure(exposed))
    found = "DDS bound its sockets to this machine alone, and LSL looks no further"
    return Finding("Network", True, ". ".join([found, *closed_network_warnings()]))


def _open_network() -> Finding:
    if server := os.environ.get("ROS_DISCOVERY_SERVER"):
        return Finding(
            "Network",
            True,
            "open: DDS and LSL trust everyone on it. The nodes will find each other only if the "
            f"discovery server {server} runs, which was not checked",
        )
    if os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE", "").upper() in ("LOCALHOST", "OFF"):
        return Finding(
            "Network",
            bool(os.environ.get("ROS_STATIC_PEERS")),
            "network.open is set, but ROS_AUTOMATIC_DISCOVERY_RANGE keeps ROS on this machine. "
            "Unset it, or list the other hosts in ROS_STATIC_PEERS.",
        )
    return Finding("Network", True, "open: DDS and LSL trust everyone on it")


def _output(config: Config) -> Finding:
    try:
        check_output(config.changed({"out": config.out or "runs/next"}))
    except InputError as error:
        return Finding("Output", False, str(error))
    return Finding("Output", True, f"{config.out or 'runs/'} can be recorded into")


def _amplifier(config: Config) -> list[Finding]:
    if config.subject.source != "person":
        return [Finding("EEG stream", True, "simulated; add --subject person to check a real one")]
    from teachbmi_ros.eeg.live.inspection import inspect_amplifier  # Needs a working pylsl.
    from teachbmi_ros.eeg.live.lsl import configure_lsl

    configure_lsl(open_network=config.network.open)
    others = paradigm_of(config).other_preprocessing(config)
    channels = [channel for each in others for channel in each.channels]
    return inspect_amplifier(config.eeg, errp_preprocessing(config), other_channels=channels)


def _robot(config: Config) -> Finding:
    robot = robot_of(config)
    if config.hardware == "sim" or not robot.is_physical:
        return Finding("Robot", True, "simulated; add --hardware real to check a real one")
    problem = robot.find(config)
    if problem and config.hardware == "auto":
        problem += " A run would fall back to the simulator."
    return Finding("Robot", not problem, problem or f"the {config.robot} answers, and is usable")
