"""The graph in which a robot moves without steps, and errors are detected with no trigger."""

from typing import Any

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.preflight import check_above_chance, runs_here
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.arena.beliefs import make_belief
from teachbmi_ros.paradigms.arena.detection.detector import Detector
from teachbmi_ros.paradigms.arena.layout import Arena, build_arena
from teachbmi_ros.paradigms.arena.script import PAPER_ROUNDS, recipe_for
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.sim.settings import PAPER_ERRP_UV

_DEFAULTS = {f"calibration.{key}": value for key, value in PAPER_ROUNDS.items()}
_DEFAULTS["subject.errp_uv"] = PAPER_ERRP_UV


def arena_defaults(config: Config) -> dict[str, Any]:
    """The keys that are not set and have another default in the arena, with that default."""
    return {key: value for key, value in _DEFAULTS.items() if key not in config.given()}


def check_methods(config: Config) -> Arena:
    """What a live run and a simulation both refuse."""
    arena = build_arena(config.arena)
    make_belief(config.policy, arena)
    recipe_for(config.decoder.name, config.arena)
    if config.decoder.reuse:
        raise InputError("decoder.reuse needs a task with steps. In the arena, set decoder.model.")
    if config.subject.source not in ("synthetic", "person"):
        raise InputError(
            f"The subject {config.subject.source} gives no EEG between its trials, and the arena "
            "decodes all the time. Choose synthetic or person, or a task with steps, such as grid."
        )
    if config.decoder.model and runs_here(config, "errp_decoder"):
        check_above_chance(Detector.load(config.decoder.model).estimate, config.decoder.model)
    return arena


def check(config: Config) -> Arena:
    if config.experiment.free_goal and config.subject.source != "person":
        raise InputError("Only a person can choose a goal freely. Remove experiment.free_goal.")
    return check_methods(config)


def nodes(config: Config) -> list[NodeSpec]:
    decoded = ("decoder/windows", "decoder/labels", "decoder/model")
    subject = NodeSpec("subject", parameters=arena_defaults(config), module="arena_subject")
    return [
        NodeSpec("errp_decoder", decoded, module="continuous_decoder"),
        NodeSpec("policy", ("policy/decision",), module="arena_policy"),
        *([] if config.subject.source == "person" else [subject]),
    ]


def experiment(config: Config) -> NodeSpec:
    records = ("experiment/outcome", "experiment/button")
    return NodeSpec("experiment", records, arena_defaults(config), module="arena_experiment")
