"""The web pages' part of the graph."""

from dataclasses import replace
from typing import Any

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.teaching.experiment_settings import paradigm_of
from teachbmi_ros.teaching.task_files import load_task

DRIVER_ONSET_TOPIC = "driver/onset"
KEY_TOPIC = "display/key"

# Somebody is there to mend whatever holds the run.
_ATTENDED_PATIENCE_S = 86400.0
# A visitor makes slips enough, so the brain that they borrow has a clear ErrP and no lapses.
_VISITOR = {"subject.errp_uv": 20.0, "subject.lapse_rate": 0.0, "console.display": True}


def settle_console(config: Config) -> Config:
    """Check the pages' settings, and set what they imply."""
    if config.subject.source == "keyboard":
        config = _settle_keyboard(config)
    if config.console.photodiode and not (config.console.display and _times_onsets(config)):
        raise InputError(
            "console.photodiode marks the steps of a cursor or a simulated robot on the display. "
            "Set console.display to true and use such a device, or remove that key."
        )
    if config.console.display:
        config = _implying(config, {"experiment.patience_s": _ATTENDED_PATIENCE_S})
    return config


def with_console(config: Config, nodes: list[NodeSpec]) -> list[NodeSpec]:
    """The graph's nodes with the pages' own, before the recorder is added."""
    if config.subject.source == "keyboard":
        nodes = _with_keyboard(nodes)
    if config.console.display:
        nodes = _with_display(config, nodes)
    return nodes + [NodeSpec("console", essential=False, respawn=True)] * config.console.enabled


def _implying(config: Config, implied: dict[str, Any]) -> Config:
    return config.changed(implied | config.given())


def _times_onsets(config: Config) -> bool:
    """A real robot is watched in the flesh, and its driver measures the onset."""
    return config.task != "arena" and (config.robot == "cursor" or config.hardware == "sim")


def _settle_keyboard(config: Config) -> Config:
    config = _implying(config, _VISITOR | {"task": "grid"})
    if paradigm_of(config.task, config.imagery.enabled) != "stepwise":
        raise InputError(
            "A key judges steps, so the subject keyboard works neither in the arena nor with "
            "imagery. Choose a task such as grid, without imagery."
        )
    if not config.console.display:
        raise InputError("The subject keyboard needs its page. Remove console.display.")
    return _implying(config, {"experiment.free_goal": load_task(config.task).declares_goal})


def _with_keyboard(nodes: list[NodeSpec]) -> list[NodeSpec]:
    changed = []
    calibrates = any(node.parameters.get("calibrates") for node in nodes)
    modules = {"subject": "keyboard_subject", "errp_decoder": "keyboard_decoder" * calibrates}
    for node in nodes:
        skipped = {"calibrates": False} if "calibrates" in node.parameters else {}
        module = modules.get(node.name) or node.module
        changed.append(replace(node, module=module, parameters={**node.parameters, **skipped}))
    return changed


def _with_display(config: Config, nodes: list[NodeSpec]) -> list[NodeSpec]:
    if not _times_onsets(config):
        return [*nodes, NodeSpec("display", records=(KEY_TOPIC,))]
    changed = []
    for node in nodes:
        if "onset" in node.records:
            node = replace(node, remaps={**node.remaps, "onset": DRIVER_ONSET_TOPIC})
        changed.append(node)
    return [*changed, NodeSpec("display", (KEY_TOPIC,), {"times_onsets": True})]
