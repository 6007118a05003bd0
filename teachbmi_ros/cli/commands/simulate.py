"""Run the teaching loop many times, without ROS or a clock.

The actions are assessed by a judge of a given accuracy, by the synthetic subject, or by real
trials drawn from a recording.
"""

import argparse
import logging
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from teachbmi_ros.cli.output import add_json_flag, integer_from, print_result
from teachbmi_ros.errors import InputError
from teachbmi_ros.names import counted

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.sim.offline import Outcome, Simulation

_log = logging.getLogger(__name__)
_DEFAULT_RUNS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--task", metavar="T", help="line, diamond (default), grid, arena or a task file"
    )
    parser.add_argument(
        "--policy",
        metavar="P",
        help="bayes (default), self-calibrating, q-learning, policy-matching, bhattacharyya, "
        "random, or an installed one",
    )
    who = parser.add_mutually_exclusive_group()
    who.add_argument(
        "--accuracy", type=accuracy, metavar="A", help="a judge who is right with this probability"
    )
    who.add_argument(
        "--subject", metavar="FILE", help="a recording of labelled trials, or synthetic (default)"
    )
    parser.add_argument("--error", metavar="EVENT", help="the recording's error event")
    parser.add_argument("--correct", metavar="EVENT", help="the recording's correct event")
    parser.add_argument("--decoder", metavar="D", help="the decoder to calibrate (default: auto)")
    parser.add_argument(
        "--calibration-trials",
        type=integer_from(0),
        metavar="N",
        help="labelled trials before each run (default: 400, or half of a short recording)",
    )
    parser.add_argument(
        "--runs",
        type=integer_from(1),
        metavar="R",
        help=f"runs (default: {_DEFAULT_RUNS}; arena: 4)",
    )
    parser.add_argument(
        "--actions", type=integer_from(1), metavar="M", help="control actions a run (default: 100)"
    )
    parser.add_argument("--seed", type=integer_from(0), metavar="K", help="seed (default: 0)")
    parser.add_argument("--config", type=Path, metavar="FILE", help="settings, as for run")
    parser.add_argument(
        "--jobs",
        type=integer_from(1),
        metavar="J",
        help="processes (default: one a core, unless the work is brief)",
    )
    parser.add_argument(
        "--cluster", default="", metavar="ADDRESS", help="a Dask scheduler to send the runs to"
    )
    add_json_flag(parser)


def accuracy(text: str) -> float:
    if not 0.5 <= float(text) <= 1:
        raise argparse.ArgumentTypeError(f"{text} is out of range; give 0.5 to 1, such as 0.74")
    return float(text)


def run(arguments: argparse.Namespace) -> None:
    from teachbmi_ros.bringup.config import load_config
    from teachbmi_ros.progress import tracked
    from teachbmi_ros.sim.offline_summary import describe, summarise
    from teachbmi_ros.teaching.registry import keep_learned

    overrides = {key: getattr(arguments, key) for key in ("task", "runs", "actions", "seed")}
    overrides |= {
        "policy.name": arguments.policy,
        "decoder.name": arguments.decoder,
        "subject.source": arguments.subject,
        "subject.error_event": arguments.error,
        "subject.correct_event": arguments.correct,
    }
    config = load_config(arguments.config, overrides)
    if config.task == "arena":
        from teachbmi_ros.cli.arena_simulation import simulate_arena

        simulate_arena(config, arguments)
        return
    simulation = _prepare(config, arguments)
    default_runs = 1 if config.policy.save_as else _DEFAULT_RUNS
    count = config.runs if "runs" in config.given() else default_runs
    runs = simulation.runs(count, jobs=arguments.jobs, cluster=arguments.cluster)
    outcomes = list(tracked(runs, count, "run"))
    _report_doubts(outcomes, config)
    for outcome in outcomes:
        if outcome.policy:
            keep_learned(outcome.policy, config.policy)
    summary = summarise(outcomes, config.actions)
    result = {
        "runs": [
            {
                "reached": [asdict(reach) for reach in outcome.reached],
                "refused": outcome.refused,
                "notices": [{"action": at, "text": text} for at, text in outcome.notices],
            }
            for outcome in outcomes
        ],
        "calibration_trials": simulation.calibration_trials,
        "summary": asdict(summary),
    }
    lines = describe(summary, declares_goal=simulation.task.declares_goal)
    print_result(arguments, result, "\n".join([_headline(simulation, config, count), *lines]))


def _prepare(config: "Config", arguments: argparse.Namespace) -> "Simulation":
    from teachbmi_ros.sim.offline import Simulation
    from teachbmi_ros.sim.offline_setup import with_eeg
    from teachbmi_ros.teaching.registry import policy_files
    from teachbmi_ros.teaching.task_files import load_task

    simulation = Simulation(
        load_task(config.task),
        config.policy,
        config.subject if arguments.accuracy is None else arguments.accuracy,
        actions=config.actions,
        seed=config.seed,
        calibration_trials=0,
        preprocessing=config.preprocessing,
        files=policy_files(config.policy),
    )
    if arguments.accuracy is None:
        return with_eeg(
            simulation,
            config.subject,
            config.decoder,
            config.calibration,
            arguments.calibration_trials,
        )
    if arguments.decoder or arguments.calibration_trials:
        _log.warning("A judge of a given accuracy needs no decoder and no calibration.")
    return simulation


def _report_doubts(outcomes: list["Outcome"], config: "Config") -> None:
    of_all = f"of {len(outcomes)} runs"
    if refused := sum(outcome.refused for outcome in outcomes):
        finding = f"{config.subject.source}: the decoder was at chance in {refused} {of_all}"
        if 2 * refused > len(outcomes):
            raise InputError(
                f"{finding}, so it can teach nothing. Check that the subject has ErrPs and "
                "that the events mark them, or calibrate on more trials."
            )
        _log.warning("%s. Those had no control, and count as reaching nothing.", finding)
    if reused := sum(outcome.reused_trials for outcome in outcomes):
        _log.warning("%d %s used up a class of trials, and reused it.", reused, of_all)
    notices = Counter(
        text for each in outcomes for text in dict.fromkeys(t for _, t in each.notices)
    )
    for text, count in notices.items():
        _log.warning("In %d %s: %s", count, of_all, text)


def _headline(simulation: "Simulation", config: "Config", count: int) -> str:
    from teachbmi_ros.teaching.registry import policy_name

    if isinstance(simulation.subject, float):
        who = f"a simulated judge of accuracy {simulation.subject:g}"
    elif config.subject.source == "synthetic":
        who = "the synthetic subject"
    else:
        who = f"recorded trials of {config.subject.source}"
    if simulation.calibration_trials:
        who += f", after {simulation.calibration_trials} calibration trials"
    what = f"{policy_name(config.policy.name)} on {simulation.task.name}"
    return f"{what}: {counted(count, 'run')} of {config.actions} actions, with {who}"
