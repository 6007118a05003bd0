"""The few lines with which a run among objects, or its replay, ends."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from teachbmi_ros.common.progress import tracked
from teachbmi_ros.paradigms.objects.fetches import (
    DELIVERED,
    INTERRUPTED,
    MISSED,
    find_fetches,
)
from teachbmi_ros.paradigms.objects.figures import describe_fetches, fetch_figures
from teachbmi_ros.paradigms.steps import summary as stepwise
from teachbmi_ros.paradigms.steps.replay import Replay
from teachbmi_ros.plugins.paradigm import Summary
from teachbmi_ros.recording.replayed import LiveReplay
from teachbmi_ros.recording.session import Session, TrialRecord


def summarise(session: Session) -> Summary:
    return _of_fetches(session, session.trials, lambda each: stepwise.summarise(session, each))


def replay(session: Session, *, decoder: str = "", model: str = "") -> Summary:
    again = Replay(session, decoder=decoder, model=model)
    trials = [replayed.record for replayed in tracked(again, len(session.trials), "trial")]
    return _of_replay(session, trials, again)


def live_replay(session: Session, *, decoder: str, model: str) -> LiveReplay:
    return stepwise.live_replay(session, decoder=decoder, model=model, conclude=_of_replay)


def _of_replay(session: Session, trials: Sequence[TrialRecord], again: Replay) -> Summary:
    return _of_fetches(
        session, trials, lambda actions: stepwise.summarise_policy_replay(session, actions, again)
    )


def _of_fetches(
    session: Session,
    trials: Sequence[TrialRecord],
    summarise_steps: Callable[[Sequence[TrialRecord]], Summary],
) -> Summary:
    """An action is a proposal, so a delivery is scored at the proposal before it."""
    fetches = find_fetches(session, trials)
    delivered = {f.proposals[-1].trial: f for f in fetches if f.ending == DELIVERED and f.proposals}
    summary = summarise_steps([
        replace(trial, reached=True, right=delivered[trial.trial].start.right)
        if trial.trial in delivered
        else trial
        for trial in trials
        if not trial.reached
    ])  # fmt: skip
    runs = summary.result["runs"]
    reached = [entry for run in runs for entry in run["reached"]]
    for entry, fetch in zip(reached, delivered.values(), strict=True):
        entry |= {"called_off": fetch.called_off, "seconds": fetch.seconds}
    figures = fetch_figures(runs)
    lines = describe_fetches(figures)
    for ending, text in ((MISSED, "Missed grasps"), (INTERRUPTED, "Interrupted fetches")):
        figures[ending] = sum(fetch.ending == ending for fetch in fetches)
        lines += [f"{text}: {figures[ending]}."] if figures[ending] else []
    return Summary(summary.result | figures, "\n".join([summary.text, *lines]))
