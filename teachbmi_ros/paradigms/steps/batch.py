"""What `teachbmi simulate` does for a task of cells."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import counted
from teachbmi_ros.common.progress import tracked
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.files.reader import find_recordings
from teachbmi_ros.paradigms.steps.offline import Outcome, Simulation, refusal
from teachbmi_ros.paradigms.steps.offline_setup import with_eeg
from teachbmi_ros.paradigms.steps.offline_summary import describe, summarise, tabulate
from teachbmi_ros.plugins.paradigm import SimulateFlags, Summary
from teachbmi_ros.sim.subjects.trial_pool import TooFewTrials
from teachbmi_ros.teaching.registry import keep_learned, policy_files, policy_name
from teachbmi_ros.teaching.task_files import load_task

_log = logging.getLogger(__name__)
_DEFAULT_RUNS = 20


# Makes a `Simulation` of all its arguments but the task.
NewSimulation = Callable[..., Simulation]


def simulate(config: Config, flags: SimulateFlags, new: NewSimulation | None = None) -> Summary:
    new = new or partial(Simulation, load_task(config.task))
    default_runs = 1 if config.policy.save_as else _DEFAULT_RUNS
    count = config.runs if "runs" in config.given() else default_runs
    if len(flags.subjects) > 1:
        return _simulate_people(flags.subjects, config, count, flags, new)
    return _simulate_one(config, count, flags, new)


def _simulate_one(config: Config, count: int, flags: SimulateFlags, new: NewSimulation) -> Summary:
    simulation, source = prepare(config, flags, new), config.subject.source
    try:
        outcomes = _outcomes(simulation, count, flags)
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
    return Summary(_result(outcomes, [simulation]), "\n".join(lines))


def _simulate_people(
    sources: Sequence[str], config: Config, count: int, flags: SimulateFlags, new: NewSimulation
) -> Summary:
    """A person for whom no decoder can be had stays in the table and in the total."""
    if config.policy.save_as:
        raise InputError("policy.save_as keeps what one person taught. Name one subject.")
    if len(set(sources)) < len(sources):
        raise InputError(f"{Counter(sources).most_common(1)[0][0]} is named twice. Name it once.")
    find_recordings([source for source in sources if source != "synthetic"])
    simulations = [prepare(config.changed({"subject.source": s}), flags, new) for s in sources]
    people, problems = {}, {}
    for source, simulation in zip(sources, simulations, strict=True):
        try:
            people[source] = _outcomes(simulation, count, flags)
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
    names = names if len(set(names)) == len(names) else list(sources)
    rows = {n: summarise(people[s], config.actions) for n, s in zip(names, sources, strict=True)}
    lines = [
        _headline(simulations, count, f"each of {len(sources)} people"),
        *tabulate(rows, summarise(everyone, config.actions)),
    ]
    return Summary(result, "\n".join(lines))


def prepare(config: Config, flags: SimulateFlags, new: NewSimulation) -> Simulation:
    """The simulation of one subject, with its files read."""
    simulation = new(
        config.policy,
        config.subject if flags.accuracy is None else flags.accuracy,
        actions=config.actions,
        seed=config.seed,
        calibration_trials=0,
        preprocessing=config.preprocessing,
        files=policy_files(config.policy),
    )
    if flags.accuracy is None:
        return with_eeg(
            simulation,
            config.subject,
            config.decoder,
            config.calibration,
            flags.calibration_trials,
            config.files,
        )
    if flags.decoder or flags.calibration_trials:
        _log.warning("A judge of a given accuracy needs no decoder and no calibration.")
    return simulation


def _outcomes(simulation: Simulation, count: int, flags: SimulateFlags) -> list[Outcome]:
    runs = simulation.runs(count, jobs=flags.jobs, cluster=flags.cluster)
    return list(tracked(runs, count, "run"))


def _report_doubts(outcomes: list[Outcome], source: str, prefix: str = "") -> None:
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


def _result(outcomes: list[Outcome], simulations: list[Simulation]) -> dict[str, Any]:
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


def _headline(simulations: list[Simulation], count: int, who: str) -> str:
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
