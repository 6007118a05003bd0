"""What the summaries of all kinds of experiment share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from teachbmi_ros.recording.session import Session


@dataclass(frozen=True)
class Summary:
    result: dict[str, Any]
    text: str


def eeg_source(session: Session) -> str:
    source = session.config["subject"]["source"]
    named = {"person": f'EEG stream "{session.stream.name}"', "synthetic": "synthetic subject"}
    named["keyboard"] = "EEG simulated from key presses"
    return named.get(source, f"recorded trials of {Path(source).name}")


def describe_setup(session: Session) -> str:
    config = session.config
    robot = config["robot"]
    if robot != "cursor":
        robot = f"{'simulated' if config['hardware'] == 'sim' else 'real'} {robot}"
    task = "arena" if session.paradigm == "arena" else session.task.name
    learner = config["policy"]["name"]
    if session.paradigm == "hybrid":
        learner = f"imagery ({config['imagery']['method']})"
    return f"{learner} on {task}, {robot}, {eeg_source(session)}"
