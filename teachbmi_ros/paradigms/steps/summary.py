"""The few lines with which a stepwise run or its replay ends."""

from collections.abc import Callable, Sequence
from typing import Any

from teachbmi_ros.analysis.summary import headline, session_keys
from teachbmi_ros.common.names import counted
from teachbmi_ros.common.progress import tracked
from teachbmi_ros.common.yamlfiles import parse_yaml
from teachbmi_ros.paradigms.steps.replay import Replay
from teachbmi_ros.plugins.paradigm import Summary
from teachbmi_ros.recording.contents import DEALING_FILE
from teachbmi_ros.recording.replayed import LiveReplay
from teachbmi_ros.recording.results import score
from teachbmi_ros.recording.session import Session, TrialRecord


def summarise(session: Session, trials: Sequence[TrialRecord] | None = None) -> Summary:
    result = score(session.trials if trials is None else trials) | session_keys(session)
    lines = [headline(session)]
    if result["calibration_trials"]:
        lines.append(f"Calibration: {result['calibration_trials']} trials.")
    for number, run in enumerate(result["runs"], 1):
        wrong = sum(reach["right"] is False for reach in run["reached"])
        goals = counted(len(run["reached"]) - wrong, "goal")
        line = f"Run {number}: {goals} in {run['actions']} actions"
        line += f", and {counted(wrong, 'wrong one')}" if wrong else ""
        line += f"; the first after {run['reached'][0]['action']}" if run["reached"] else ""
        lines.append(f"{line}.")
    if result["balanced_accuracy"] is not None:
        lines.append(
            f"Decoding during control: {result['balanced_accuracy']:.1%} balanced accuracy; "
            f"{result['p_error'].count(None)} of {len(result['p_error'])} epochs were invalid."
        )
    result |= _dealing(session)
    if result["reused_trials"]:
        lines.append("Trials were reused, as a class was used up. --order recorded uses each once.")
    if result["used_up"]:
        actions = counted(len(result["p_error"]), "action")
        lines.append(f"Control ended after {actions}: the {result['used_up']} trials were used up.")
    return Summary(result, "\n".join([*lines, *session.notes]))


def _dealing(session: Session) -> dict[str, Any]:
    """What became of a recording's trials; None without one, or where the bag does not say."""
    told = {}
    if DEALING_FILE in session.files:
        told = parse_yaml(session.files[DEALING_FILE], f"{DEALING_FILE} in {session.path}")
    return {key: told.get(key) for key in ("reused_trials", "used_up")}


def summarise_replay(
    session: Session, trials: Sequence[TrialRecord], differs_at: int | None
) -> Summary:
    summary = summarise(session, trials)
    verdict = "The replay gives the recorded decisions."
    if differs_at is not None:
        verdict = f"The replay differs from trial {differs_at} on; the path is the recorded one."
        if (recorded := score(session.trials)["balanced_accuracy"]) is not None:
            verdict += f" The recorded balanced accuracy was {recorded:.1%}."
    return Summary(summary.result | {"identical": differs_at is None}, f"{summary.text}\n{verdict}")


def summarise_policy_replay(
    session: Session, trials: Sequence[TrialRecord], again: Replay
) -> Summary:
    """Also says where the decisions came from, if the policy has changed since the recording."""
    summary, change = summarise_replay(session, trials, again.differs_at), again.policy_change
    result = summary.result | {
        "policy_revision": change.current if change else session.policy_revision,
        "recorded_policy_revision": session.policy_revision,
        "decisions_from": "bag" if again.recorded_policy else "policy",
    }
    if change is None:
        return Summary(result, summary.text)
    note = f"{change} Revision {change.current} made the decisions of this replay."
    if again.recorded_policy:
        note = (
            f"{change} The decisions, the beliefs and the policy's own verdicts are taken from "
            "the bag; the EEG is decoded anew."
        )
    return Summary(result | {"notes": [*session.notes, note]}, f"{summary.text}\n{note}")


def replay(session: Session, *, decoder: str = "", model: str = "") -> Summary:
    again = Replay(session, decoder=decoder, model=model)
    trials = [replayed.record for replayed in tracked(again, len(session.trials), "trial")]
    return summarise_policy_replay(session, trials, again)


def live_replay(
    session: Session,
    *,
    decoder: str,
    model: str,
    conclude: Callable[[Session, Sequence[TrialRecord], Replay], Summary] = summarise_policy_replay,
) -> LiveReplay:
    again = Replay(session, decoder=decoder, model=model)
    return LiveReplay(
        trials=iter(again),
        policy=lambda: again.recorded_policy or again.learner.policy,
        describe=lambda trials: conclude(session, trials, again).text,
        repeats_decisions=again.recorded_policy is not None,
    )
