"""The few lines with which feedback to another program, or its replay, ends."""

from collections import Counter
from collections.abc import Sequence

from teachbmi_ros.analysis.summary import headline, session_keys
from teachbmi_ros.common.names import counted
from teachbmi_ros.common.progress import tracked
from teachbmi_ros.paradigms.external.replay import replayed
from teachbmi_ros.plugins.paradigm import Summary
from teachbmi_ros.recording.results import differ, score
from teachbmi_ros.recording.session import Session, TrialRecord


def p_error(record: TrialRecord) -> float | None:
    """None for an answer that was invalid."""
    return record.assessment.p_error if record.decoded and record.assessment.valid else None


def summarise(session: Session, trials: Sequence[TrialRecord]) -> Summary:
    """Its `p_error` has an entry for every event, labelled or not."""
    answers = [p_error(record) for record in trials]
    labelled = sum(record.goal >= 0 for record in trials)
    result = score(trials) | session_keys(session) | {"p_error": answers, "labelled": labelled}
    valid = len(answers) - answers.count(None)
    lines = [
        headline(session),
        f"{counted(len(trials), 'event')}: {labelled} labelled, {valid} with a valid answer.",
    ]
    causes = Counter(_cause(record) for record in trials if p_error(record) is None)
    if causes:
        listed = ", ".join(f"{count} {cause}" for cause, count in causes.most_common())
        lines.append(f"Invalid: {listed}.")
    if estimated := [model for model in session.models if model.trials]:
        last = estimated[-1]
        doubt = "" if last.above_chance else ", which is at chance"
        lines.append(
            f"Last recorded model: {last.balanced_accuracy:.1%} balanced accuracy, "
            f"cross-validated on {last.trials} events{doubt}."
        )
    if result["balanced_accuracy"] is not None:
        lines.append(
            f"Answers to labelled events, before they were trained on: "
            f"{result['balanced_accuracy']:.1%} balanced accuracy."
        )
    return Summary(result, "\n".join([*lines, *session.notes]))


def replay(session: Session, *, decoder: str, model: str) -> Summary:
    again = replayed(session, decoder=decoder, model=model)
    trials = list(tracked(again, len(session.trials), "event"))
    pairs = zip(session.trials, trials, strict=True)
    differs_at = next((old.trial for old, new in pairs if differ(old, new)), None)
    verdict = "The replay gives the recorded answers."
    if differs_at is not None:
        verdict = f"The replay differs from event {differs_at} on."
    summary = summarise(session, trials)
    return Summary(summary.result | {"identical": differs_at is None}, f"{summary.text}\n{verdict}")


def _cause(record: TrialRecord) -> str:
    reason = record.assessment.reason or "without a model above chance"
    return reason.partition(":")[0].partition(" on ")[0]
