"""What `teachbmi simulate` does for the task arena."""

import logging
from functools import partial

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import counted
from teachbmi_ros.common.progress import tracked
from teachbmi_ros.paradigms.arena.bringup import arena_defaults, check_methods
from teachbmi_ros.paradigms.arena.detection.detector import Detector
from teachbmi_ros.paradigms.arena.scoring import Action, describe, score
from teachbmi_ros.paradigms.arena.script import recipe_for
from teachbmi_ros.paradigms.arena.sim.offline import ArenaSimulation
from teachbmi_ros.plugins.paradigm import SimulateFlags, Summary
from teachbmi_ros.sim.batch import in_order
from teachbmi_ros.teaching.protocol import derive_seed
from teachbmi_ros.teaching.registry import policy_name

_log = logging.getLogger(__name__)
_DEFAULT_RUNS = 4


def simulate(config: Config, flags: SimulateFlags) -> Summary:
    if len(flags.subjects) > 1:
        raise InputError("The arena takes one subject, synthetic. Choose a task such as grid.")
    changes = arena_defaults(config)
    if flags.calibration_trials is not None:
        changes["calibration.block_trials"] = flags.calibration_trials
        changes["calibration.max_blocks"] = 1
    config = config.changed(changes)
    check_methods(config)
    if config.subject.source == "person":
        raise InputError(
            "A person needs `teachbmi run`. To simulate, set the subject to synthetic."
        )
    count = config.runs if "runs" in config.given() else _DEFAULT_RUNS
    sitting = partial(_sitting, config, flags.accuracy)
    sittings = in_order(sitting, count, jobs=flags.jobs, cluster=flags.cluster)
    runs = list(tracked(sittings, count, "run"))
    if refused := runs.count(None):
        finding = f"The detector was at chance in {refused} of {count} runs"
        if 2 * refused > count:
            raise InputError(f"{finding}. Raise subject.errp_uv, or calibrate on more trials.")
        _log.warning("%s. Those had no control, and count as reaching nothing.", finding)
    result = score([run or [] for run in runs], config.arena.protocol)
    who = "the synthetic subject"
    if flags.accuracy:
        who = f"a simulated detector of accuracy {flags.accuracy:g}"
    headline = (
        f"{policy_name(config.policy.name)} on arena: {counted(count, 'run')} of "
        f"{config.actions} actions, with {who}"
    )
    return Summary(result, "\n".join([headline, *describe(result)]))


def _sitting(config: Config, accuracy: float | None, run: int) -> list[Action] | None:
    """A calibration and one run. None if the detector is at chance."""
    saved = Detector.load(config.decoder.model) if config.decoder.model else None
    simulation = ArenaSimulation(
        config.arena,
        accuracy or config.subject,
        seed=derive_seed(config.seed, "sitting", run),
        preprocessing=config.preprocessing,
        detector=saved,
    )
    if not (saved or accuracy):
        recipe = recipe_for(config.decoder.name, config.arena)
        if not simulation.calibrate(recipe, config.calibration).estimate.above_chance:
            return None
    if config.arena.protocol == "turns":
        return simulation.turns(run, config.actions, config.calibration.error_rate)
    return simulation.steer(run, config.policy, config.actions)
