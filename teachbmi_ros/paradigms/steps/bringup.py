"""The graph in which a device takes steps and the person only watches."""

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.preflight import check_decoder_files, runs_here
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.steps.learner import Learner
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.teaching.registry import policy_class, policy_files
from teachbmi_ros.teaching.task_files import load_task
from teachbmi_ros.teaching.tasks import Task

DECODER_TOPICS = ("assessment", "decoder/labels", "decoder/model")
EXPERIMENT_TOPICS = ("experiment/trial", "experiment/outcome")


def needs_calibration(config: Config) -> bool:
    return policy_class(config.policy.name).needs_decoder and not config.decoder.model


def calibrates(config: Config) -> bool:
    """Whether the run begins with a calibration."""
    return needs_calibration(config) and config.subject.source != "keyboard"


def check(config: Config) -> Task:
    task = load_task(config.task)
    check_learning(config, task)
    return task


def check_learning(config: Config, task: Task) -> None:
    """Whether the policy and the decoder can be had for this task."""
    if runs_here(config, "policy"):
        Learner(config.policy, task, config.seed, policy_files(config.policy))
    check_decoder_files(config)
    if config.decoder.reuse and not needs_calibration(config):
        raise InputError(
            "decoder.reuse shortens a calibration, and this run has none. Remove that key."
        )
    if config.experiment.free_goal and not task.declares_goal:
        raise InputError(
            f"Only the person knows a freely chosen goal, and in the task {task.name} the device "
            "must be told when it is there. Choose grid, or another task that declares its goal."
        )


def nodes(config: Config) -> list[NodeSpec]:
    by_keyboard = config.subject.source == "keyboard"
    # A visitor sits through no calibration, so the decoder trains on synthetic trials.
    rehearses = by_keyboard and needs_calibration(config)
    return [
        NodeSpec("errp_decoder", DECODER_TOPICS, module="keyboard_decoder" if rehearses else ""),
        NodeSpec("policy", ("policy/decision",), {"awaits_steps": True}),
        *simulated_subject(config, "keyboard_subject" if by_keyboard else "subject"),
    ]


def experiment(config: Config) -> NodeSpec:
    parameters = {"calibrates": calibrates(config), "goals": _offered_goals(config)}
    return NodeSpec("experiment", EXPERIMENT_TOPICS, parameters)


def simulated_subject(config: Config, module: str) -> list[NodeSpec]:
    """Its node, unless the subject is a person."""
    if config.subject.source == "person":
        return []
    return [NodeSpec("subject", parameters={"calibrates": calibrates(config)}, module=module)]


def _offered_goals(config: Config) -> list[int]:
    """With a repertoire, the person can only be asked for where a saved policy leads."""
    if not (config.policy.choose_from and runs_here(config, "experiment")):
        return []
    task, files = load_task(config.task), policy_files(config.policy)
    return list(Learner(config.policy, task, config.seed, files).policy.offered_goals or ())
