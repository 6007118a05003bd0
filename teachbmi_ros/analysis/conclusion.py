"""How a run ends, for every kind of experiment."""

import logging
from pathlib import Path

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.paradigm import Summary
from teachbmi_ros.recording.session import read_session

PICTURE_FILE = "summary.png"
_log = logging.getLogger(__name__)


def conclude(bag: Path) -> Summary | None:
    """Summarise a run that has just ended, and draw its picture. None if it recorded nothing."""
    try:
        session = read_session(bag)
    except InputError:
        return None
    summary = session.paradigm.summarise(session)
    text = f"{summary.text}\nBag: {bag}"
    if summary.result["runs"]:
        try:
            session.paradigm.draw(session, bag / PICTURE_FILE)
            text += f"\nPicture: {bag / PICTURE_FILE}"
        except InputError as problem:
            _log.warning("%s", problem)
    return Summary(summary.result, text)
