"""The graph in which the person commands each move by imagery, and ErrPs correct it."""

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.steps import bringup as stepwise
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Task


def check(config: Config) -> Task:
    source = config.subject.source
    if source not in ("synthetic", "person"):
        raise InputError(
            f"The subject {source} has no motor imagery. Choose synthetic or person; "
            "for a recording of imagery, use `teachbmi adapt`."
        )
    if not paradigm_of(config.changed({"imagery.enabled": False})).has_cells:
        raise InputError(
            f"Imagery commands steps between cells, and the {config.task} has none. "
            "Choose a task such as grid."
        )
    if config.policy.model_dump() != PolicySettings().model_dump():
        raise InputError(
            "With imagery the person chooses the moves, so there is no policy. Remove the policy's "
            "settings; imagery.method chooses how the decoder adapts."
        )
    if config.experiment.free_goal and source != "person":
        raise InputError(
            "The synthetic subject imagines what it is cued to. Remove experiment.free_goal."
        )
    task = stepwise.check(config)
    if task.correct.any(axis=(0, 2)).sum() < 2:
        raise InputError(
            f"One command reaches every goal of the task {task.name}, which leaves nothing to "
            "decode. Give it goals in more than one direction."
        )
    return task


def nodes(config: Config) -> list[NodeSpec]:
    return [
        NodeSpec("errp_decoder", stepwise.DECODER_TOPICS),
        NodeSpec("command_decoder", ("policy/decision", "imagery/command"), {"awaits_steps": True}),
        *stepwise.simulated_subject(config, "imagining_subject"),
    ]


def experiment(config: Config) -> NodeSpec:
    records = (*stepwise.EXPERIMENT_TOPICS, "experiment/imagery", "imagery/period")
    parameters = {"calibrates": stepwise.calibrates(config)}
    return NodeSpec("experiment", records, parameters, module="hybrid_experiment")
