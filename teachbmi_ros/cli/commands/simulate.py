"""Run the teaching loop many times, without ROS or a clock.

The actions are assessed by a judge of a given accuracy, by the synthetic subject, or by real
trials drawn from a recording.
"""

import argparse
import logging
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from teachbmi_ros.cli.output import add_json_flag, integer_from, print_result
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import counted

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.paradigms.steps.offline import Outcome, Simulation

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
        "--subject",
        nargs="+",
        metavar="FILE",
        help="a recording of labelled trials, a folder of one person's, or synthetic (default); "
        "several are a person each",
    )
    parser.add_argument(
        "--order",
        choices=("shuffled", "recorded"),
        help="of a recording's trials (default: shuffled); recorded uses none twice",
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

    sources = arguments.subject or []
    overrides = {key: getattr(arguments, key) for key in ("task", "runs", "actions", "seed")}
    overrides |= {
        "policy.name": arguments.policy,
        "decoder.name": arguments.decoder,
        "subject.source": sources[0] if sources else None,
        "subject.order": arguments.order,
        "subject.error_event": arguments.error,
        "subject.correct_event": arguments.correct,
    }
    config = load_config(arguments.config, overrides)
    has_no_trials = arguments.accuracy or config.subject.source == "synthetic"
    if config.subject.order == "recorded" and has_no_trials and len(sources) < 2:
        _log.warning("Only a recording's trials have an order. Name one with --subject.")
    if config.task == "arena":
        from teachbmi_ros.paradigms.arena.sim.batch import simulate_arena

        if len(sources) > 1:
            raise InputError("The arena takes one subject, synthetic. Choose a task such as grid.")
        simulate_arena(config, arguments)
        return
    default_runs = 1 if config.policy.save_as else _DEFAULT_RUNS
    count = config.runs if "runs" in config.given() else default_runs
    if len(sources) > 1:
        _simulate_people(sources, config, count, arguments)
    else:
        _simulate_one(config, count, arguments)


def _simulate_one(config: "Config", count: int, arguments: argparse.Namespace) -> None:
    from teachbmi_ros.paradigms.steps.offline_summary import describe, summarise
    from teachbmi_ros.sim.subjects.trial_pool import TooFewTrials
    from teachbmi_ros.teaching.registry import keep_learned

    simulation, source = _prepare(config, arguments), config.subject.source
    try:
        outcomes = _outcomes(simulation, count, arguments)
    except TooFewTrials as problem:
        raise InputError(f"{source}: {problem}") from None
    if 2 * (refused := sum(outcome.refused for outcome in outcomes)) > count:
        raise InputError(
            f"{source}: the decoder was at chance in {refused} of {count} runs, so it can teach "
            "nothing. Check that the subject has ErrPs and that the events mark them, or "
            "calibrate on more trials."
        )
    _report_doubts(outcomes, source)
    for outcome in outcomes:
        if outcome.policy:
            keep_learned(outcome.policy, config.policy)
    summary = summarise(outcomes, config.actions)
    if isinstance(simulation.subject, float):
        who = f"a simulated judge of accuracy {simulation.subject:g}"
    else:
        who = "the synthetic subject" if source == "synthetic" else f"recorded trials of {source}"
    lines = [
        _headline([simulation], count, who),
        *describe(summary, declares_goal=simulation.task.declares_goal),
    ]
    print_result(arguments, _result(outcomes, [simulation]), "\n".join(lines))


def _simulate_people(
    sources: list[str], config: "Config", count: int, arguments: argparse.Namespace
) -> None:
    """A person for whom no decoder can be had stays in the table and in the total."""
    from teachbmi_ros.eeg.files.reader import find_recordings
    from teachbmi_ros.paradigms.steps.offline import refusal
    from teachbmi_ros.paradigms.steps.offline_summary import summarise, tabulate
    from teachbmi_ros.sim.subjects.trial_pool import TooFewTrials

    if config.policy.save_as:
        raise InputError("policy.save_as keeps what one person taught. Name one subject.")
    if len(set(sources)) < len(sources):
        raise InputError(f"{Counter(sources).most_common(1)[0][0]} is named twice. Name it once.")
    find_recordings([source for source in sources if source != "synthetic"])
    simulations = [_prepare(config.changed({"subject.source": s}), arguments) for s in sources]
    people, problems = {}, {}
    for source, simulation in zip(sources, simulations, strict=True):
        try:
            people[source] = _outcomes(simulation, count, arguments)
            _report_doubts(people[source], source, prefix=f"{source}: ")
        except TooFewTrials as problem:
            people[source], problems[source] = [refusal(simulation)] * count, str(problem)
    if len(problems) == len(sources):
        raise InputError(f"{sources[0]}: {problems[sources[0]]}")
    for source, text in problems.items():
        _log.warning("%s: %s Its runs count as refused.", source, text)
    everyone = [outcome for outcomes in people.values() for outcome in outcomes]
    result = _result(everyone, simulations)
    result["people"] = [
        {"subject": source, "problem": problems.get(source)} | _result(people[source], [simulation])
        for source, simulation in zip(sources, simulations, strict=True)
    ]
    names = [Path(source).name for source in sources]
    names = names if len(set(names)) == len(names) else sources
    rows = {n: summarise(people[s], config.actions) for n, s in zip(names, sources, strict=True)}
    lines = [
        _headline(simulations, count, f"each of {len(sources)} people"),
        *tabulate(rows, summarise(everyone, config.actions)),
    ]
    print_result(arguments, result, "\n".join(lines))


def _prepare(config: "Config", arguments: argparse.Namespace) -> "Simulation":
    from teachbmi_ros.paradigms.steps.offline import Simulation
    from teachbmi_ros.paradigms.steps.offline_setup import with_eeg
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


def _outcomes(
    simulation: "Simulation", count: int, arguments: argparse.Namespace
) -> list["Outcome"]:
    from teachbmi_ros.common.progress import tracked

    runs = simulation.runs(count, jobs=arguments.jobs, cluster=arguments.cluster)
    return list(tracked(runs, count, "run"))


def _report_doubts(outcomes: list["Outcome"], source: str, prefix: str = "") -> None:
    of_all = f"of {len(outcomes)} runs"
    if refused := sum(outcome.refused for outcome in outcomes):
        finding = f"{source}: the decoder was at chance in {refused} {of_all}"
        _log.warning("%s. Those had no control, and count as reaching nothing.", finding)
    if reused := sum(outcome.reused_trials for outcome in outcomes):
        finding = f"{source}: {reused} {of_all} used up a class of trials, and reused it"
        _log.warning("%s. With --order recorded, none is used twice.", finding)
    notices = Counter(
        text for each in outcomes for text in dict.fromkeys(t for _, t in each.notices)
    )
    for text, count in notices.items():
        _log.warning("%sIn %d %s: %s", prefix, count, of_all, text)


def _result(outcomes: list["Outcome"], simulations: list["Simulation"]) -> dict[str, Any]:
    from teachbmi_ros.paradigms.steps.offline_summary import summarise

    return {
        "runs": [
            {
                "reached": [asdict(reach) for reach in outcome.reached],
                "refused": outcome.refused,
                "notices": [{"action": at, "text": text} for at, text in outcome.notices],
                "actions": outcome.actions,
                "used_up": outcome.used_up or None,
                "reused_trials": outcome.reused_trials,
            }
            for outcome in outcomes
        ],
        "calibration_trials": max(each.calibration_trials for each in simulations),
        "order": simulations[0].order,
        "reused_trials": any(outcome.reused_trials for outcome in outcomes),
        "summary": asdict(summarise(outcomes, simulations[0].actions)),
    }


def _headline(simulations: list["Simulation"], count: int, who: str) -> str:
    from teachbmi_ros.eeg.epochs import Trials
    from teachbmi_ros.teaching.registry import policy_name

    first, length = simulations[0], f"{simulations[0].actions} actions"
    if any(isinstance(each.subject, Trials) for each in simulations):
        who += f", in {first.order} order"
        length = f"up to {length}" if first.order == "recorded" else length
    trials = sorted({each.calibration_trials for each in simulations})
    if trials[-1]:
        span = f"{trials[0]} to {trials[-1]}" if len(trials) > 1 else trials[0]
        who += f", after {span} calibration trials"
    what = f"{policy_name(first.policy.name)} on {first.task.name}"
    return f"{what}: {counted(count, 'run')} of {length}, with {who}"
