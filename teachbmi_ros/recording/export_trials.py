"""A session's trials as a table, in which text stays text in a spreadsheet."""

import csv
import io
import re
from collections.abc import Mapping
from typing import Any

from teachbmi_ros.recording.as_eeg import event_name
from teachbmi_ros.recording.session import Session

COLUMNS = {
    "trial": "Number of the trial, counted over the whole experiment.",
    "sample": "Sample of the exported EEG, from 0, at which the action became visible.",
    "task": "Name of the task.",
    "phase": "calibration or control.",
    "run": "Calibration block or control run, from 0.",
    "state": "Index of the device's cell before the action; none in the arena.",
    "action": "Name of the action; in the arena, of the goal that the robot set out for.",
    "goal": "Index of the wanted cell or goal, unless only the person knew it.",
    "label": "error or correct, given the goal; unlabelled without one.",
    "valid": "1 if the epoch could be trusted, else 0.",
    "reason": "Why the epoch was invalid.",
    "p_error": "Decoded probability of an error, at equal priors.",
    "log_likelihood_ratio": "log p(EEG | error) - log p(EEG | correct).",
    "reached": "1 if the device arrived at the goal or declared one, else 0.",
    "right": "At a reach, 1 if that was the wanted goal, else 0.",
}

# Formulas, numbers and most dates begin with something other than a letter.
_READ_AS_VALUE = re.compile(
    r"[\W\d].*|true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d[\d\W]*",
    re.I | re.DOTALL,
)
# A spreadsheet that expects another delimiter starts a new cell in the middle of the text.
_INNER_FORMULA = re.compile(r"(?<=[;,\t\r\n])(?=[ \"]*[=+@-])")


def as_text(text: str) -> str:
    """With an apostrophe wherever a spreadsheet would start a formula, a number or a date."""
    guarded = _INNER_FORMULA.sub("'", text)
    return f"'{guarded}" if _READ_AS_VALUE.fullmatch(text) else guarded


def trial_rows(session: Session, onsets: Mapping[int, int]) -> list[dict[str, Any]]:
    """One row of `COLUMNS` for each trial, with None where there is no value."""
    actions = session.paradigm.action_names(session)
    rows = []
    for record in session.trials:
        evidence, has_goal = record.assessment, record.goal >= 0
        is_scored = record.decoded and evidence.valid
        row = {
            "trial": record.trial,
            "sample": onsets.get(record.trial),
            "task": as_text(session.task_name),
            "phase": "calibration" if record.calibration else "control",
            "run": record.run,
            "state": record.state if session.paradigm.has_cells else None,
            "action": as_text(actions[record.action]),
            "goal": record.goal if has_goal and session.paradigm.has_goals else None,
            "label": event_name(record),
            "valid": int(evidence.valid),
            "reason": as_text(evidence.reason) or None,
            "p_error": float(evidence.p_error) if is_scored else None,
            "log_likelihood_ratio": float(evidence.log_likelihood_ratio) if is_scored else None,
            "reached": int(record.reached),
            "right": int(record.right) if record.reached and has_goal else None,
        }
        rows.append(row)
    return rows


def as_csv(rows: list[dict[str, Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(COLUMNS))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to see UTF-8.
