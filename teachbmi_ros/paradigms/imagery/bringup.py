"""The graph in which the person commands each move by imagery, and ErrPs correct it."""

from dataclasses import replace

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.steps import bringup as stepwise
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Task


def check(config: Config) -> Task:
    source = config.subject.source
    if source not in ("synthetic", "person"):
        raise InputError(
            f"The subject {source} has no motor imagery. Choose synthetic or person; "
            "for a recording of imagery, use `teachbmi adapt`."
        )
    if config.task == "arena":
        raise InputError(
            "Imagery commands steps, and the arena has none. Choose a task such as grid."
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
    """The stepwise graph, with the command decoder in the policy's place."""
    changed = []
    for node in stepwise.nodes(config):
        if node.name == "policy":
            node = NodeSpec("command_decoder", (*node.records, "imagery/command"))
        elif node.name == "subject":
            node = replace(node, module="imagining_subject")
        elif node.name == "experiment":
            records = (*node.records, "experiment/imagery", "imagery/period")
            node = replace(node, module="hybrid_experiment", records=records)
        changed.append(node)
    return changed
