"""The web pages' part of the graph."""

from typing import Any

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.plugins.robot import robot_of

DRIVER_ONSET_TOPIC = "driver/onset"
KEY_TOPIC = "display/key"

# Somebody is there to fix whatever holds the run.
_ATTENDED_PATIENCE_S = 86400.0
# A visitor makes slips enough, so the brain that they borrow has a clear ErrP and no lapses.
_VISITOR = {"subject.errp_uv": 20.0, "subject.lapse_rate": 0.0, "console.display": True}


def settle_console(config: Config) -> Config:
    """Check the pages' settings, and set what they imply."""
    if config.subject.source == "keyboard":
        config = _settle_keyboard(config)
    if config.console.photodiode and not display_times_onsets(config):
        raise InputError(
            "console.photodiode marks the steps of a cursor or a simulated robot on the display. "
            "Set console.display to true and use such a device, or remove that key."
        )
    if config.console.display:
        config = _implying(config, {"experiment.patience_s": _ATTENDED_PATIENCE_S})
    return config


def page_nodes(config: Config) -> list[NodeSpec]:
    nodes = []
    if config.console.display:
        timing = {"times_onsets": display_times_onsets(config)}
        nodes.append(NodeSpec("display", (KEY_TOPIC,), timing))
    if config.console.enabled:
        nodes.append(NodeSpec("console", essential=False, respawn=True))
    return nodes


def display_times_onsets(config: Config) -> bool:
    """A real robot is watched in the flesh, and its driver measures the onset."""
    robot = robot_of(config)
    is_drawn = robot.is_on_display and (config.hardware == "sim" or not robot.is_physical)
    return config.console.display and is_drawn and paradigm_of(config).is_event_locked


def _implying(config: Config, implied: dict[str, Any]) -> Config:
    return config.changed(implied | config.given())


def _settle_keyboard(config: Config) -> Config:
    config = _implying(config, _VISITOR | {"task": "grid"})
    if not (paradigm := paradigm_of(config)).takes_keyboard:
        raise InputError(
            f"A key judges steps, so the subject keyboard does not work with {paradigm.name}. "
            f"Choose a task such as grid, without {paradigm.name}."
        )
    if not config.console.display:
        raise InputError("The subject keyboard needs its page. Remove console.display.")
    return _implying(config, {"experiment.free_goal": paradigm.allows_free_goal(config)})
