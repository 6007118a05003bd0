"""What the summaries of all kinds of experiment share."""

from pathlib import Path
from typing import Any

from teachbmi_ros.recording.session import Session


def session_keys(session: Session) -> dict[str, Any]:
    """What every result says of its bag."""
    return {
        "bag": str(session.path),
        "ended": session.ending,
        "duration_s": session.duration_s,
        "notes": session.notes,
    }


def headline(session: Session) -> str:
    unit = "s" if session.config["speed"] == 1 else "s of simulated time"
    return f"{describe_setup(session)}: {session.ending} after {session.duration_s:.0f} {unit}."


def describe_setup(session: Session) -> str:
    config = session.config
    if not session.paradigm.motion:
        return f"Feedback to {session.paradigm.describe_method(config)}, {_eeg_source(session)}"
    robot = session.robot.name
    if session.robot.is_physical:
        robot = f"{'simulated' if config['hardware'] == 'sim' else 'real'} {robot}"
    method = session.paradigm.describe_method(config)
    return f"{method} on {session.task_name}, {robot}, {_eeg_source(session)}"


def _eeg_source(session: Session) -> str:
    source = session.config["subject"]["source"]
    named = {"person": f'EEG stream "{session.stream.name}"', "synthetic": "synthetic subject"}
    named["keyboard"] = "EEG simulated from key presses"
    return named.get(source, f"recorded trials of {Path(source).name}")
