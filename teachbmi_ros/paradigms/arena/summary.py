"""The few lines and the picture with which a run in the arena, or its replay, ends."""

from dataclasses import asdict
from pathlib import Path

from teachbmi_ros.analysis.summary import describe_setup, headline, session_keys
from teachbmi_ros.paradigms.arena.replay import ArenaRecord, Decoded
from teachbmi_ros.paradigms.arena.scoring import describe, score
from teachbmi_ros.plugins.paradigm import Summary
from teachbmi_ros.recording.session import Session


def summarise(session: Session) -> Summary:
    record = ArenaRecord(session)
    return _summary(record, record.live)


def replay(session: Session, *, decoder: str = "", model: str = "") -> Summary:
    record = ArenaRecord(session)
    decoded = record.decode(decoder=decoder, model=model)
    summary, differs_at = _summary(record, decoded), record.first_difference(decoded)
    verdict = "The replay gives the recorded detections and beliefs."
    if differs_at is not None:
        verdict = f"The replay differs from trial {differs_at} on; the path is the recorded one."
    return Summary(summary.result | {"identical": differs_at is None}, f"{summary.text}\n{verdict}")


def draw(session: Session, path: Path) -> None:
    from teachbmi_ros.paradigms.arena.picture import draw_arena  # Slow to import.

    draw_arena(ArenaRecord(session), describe_setup(session), path)


def _summary(record: ArenaRecord, decoded: Decoded) -> Summary:
    session, detector = record.session, decoded.detector
    result = score(record.runs(decoded), record.settings.protocol) | {
        "calibration_trials": len(session.trials) - len(record.outcomes),
        "detector": detector and asdict(detector.rates),
    }
    result |= session_keys(session)
    lines = [headline(session)]
    if detector and result["calibration_trials"]:
        rates = detector.rates
        lines.append(
            f"Calibration: {result['calibration_trials']} trials. Held out, {rates.hit_rate:.0%} "
            f"of errors were found, at {rates.false_alarms_per_minute:.1f} false alarms a minute."
        )
    lines += describe(result) if result["runs"] else []
    return Summary(result, "\n".join([*lines, *session.notes]))
