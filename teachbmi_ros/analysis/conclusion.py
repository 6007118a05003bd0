"""How a run ends and how it is replayed, for every kind of experiment."""

import importlib
import logging
from pathlib import Path
from types import ModuleType

from teachbmi_ros.analysis.summary import Summary
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.recording.session import Session, read_session

PICTURE_FILE = "summary.png"
_log = logging.getLogger(__name__)


def conclude(bag: Path) -> Summary | None:
    """Summarise a run that has just ended, and draw its picture. None if it recorded nothing."""
    try:
        session = read_session(bag)
    except InputError:
        return None
    summary = summaries_of(session).summarise(session)
    text = f"{summary.text}\nBag: {bag}"
    if summary.result["runs"]:
        try:
            summaries_of(session).draw(session, bag / PICTURE_FILE)
            text += f"\nPicture: {bag / PICTURE_FILE}"
        except InputError as problem:
            _log.warning("%s", problem)
    return Summary(summary.result, text)


def replay(session: Session, *, decoder: str = "", model: str = "") -> Summary:
    """Replay with the recorded models, another decoder by name, or a saved model's path."""
    return summaries_of(session).replay(session, decoder=decoder, model=model)


def summaries_of(session: Session) -> ModuleType:
    """The module with `summarise`, `draw` and `replay` for this kind of experiment."""
    folder = {"stepwise": "steps", "hybrid": "imagery"}.get(session.paradigm, session.paradigm)
    return importlib.import_module(f"teachbmi_ros.paradigms.{folder}.summary")
