"""Which event cues which imagery task. One event may mean different tasks in different files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.eeg.files.events import event_key
from teachbmi_ros.recording.contents import CUE_PREFIX

_HOW = "as in --events T1=left,T2=right, or T1=left,T2=right@run4,run8 for some of the files"
_MOST_UNNAMED = 8
_PHYSIONET_FILE = re.compile(r"S\d{3}R(\d\d)", re.IGNORECASE)
# The imagery runs of the EEG Motor Movement/Imagery Dataset (Schalk et al. 2004).
_PHYSIONET_TASKS = {
    **{run: {"T1": "left", "T2": "right"} for run in ("04", "08", "12")},
    **{run: {"T1": "fists", "T2": "feet"} for run in ("06", "10", "14")},
}


@dataclass(frozen=True)
class EventRule:
    tasks: dict[str, str]
    """By event."""
    files: tuple[Path, ...]

    @classmethod
    def parse(cls, text: str, files: Sequence[Path]) -> "EventRule":
        """`EVENT[=TASK],...[@PART,...]`, for the files with one of the parts in their path."""
        naming, _, selection = text.partition("@")
        pairs = [[side.strip() for side in item.split("=")] for item in naming.split(",")]
        if not all(len(pair) <= 2 and all(pair) for pair in pairs):
            raise InputError(f"Cannot read the events {text}. Write them {_HOW}.")
        chosen: list[Path] = []
        for part in (part.strip() for part in selection.split(",")):
            named = [file for file in files if part in file.name]
            if not (named := named or [file for file in files if part in str(file)]):
                raise InputError(f"The events {text}: no file has {part} in its name. Check it.")
            chosen += named
        return cls({pair[0]: pair[-1] for pair in pairs}, tuple(chosen))


def tasks_of_events(
    file: Path, names: Sequence[str], rules: Sequence[EventRule], notes: list[str]
) -> dict[str, str]:
    """The task of each of the file's events that cues one. What is assumed goes into `notes`."""
    found = f"(found: {list_names(names) or 'no events'})"
    if rules:
        wanted = {
            event_key(event): task
            for rule in rules
            if file in rule.files
            for event, task in rule.tasks.items()
        }
        tasks = {name: wanted[event_key(name)] for name in names if event_key(name) in wanted}
        if not tasks:
            raise InputError(f"{file} has none of the events named for it {found}. Name its own.")
        return tasks
    if cues := [name for name in names if name.startswith(CUE_PREFIX)]:
        return {name: name.removeprefix(CUE_PREFIX) for name in cues}
    match = _PHYSIONET_FILE.fullmatch(file.stem)
    if match and match[1] in _PHYSIONET_TASKS and set(names) == {"T0", "T1", "T2"}:
        notes.append(
            "Read as PhysioNet's: T1 and T2 are left and right in runs 4, 8 and 12, "
            "and fists and feet in runs 6, 10 and 14."
        )
        return _PHYSIONET_TASKS[match[1]]
    if not 0 < len(names) <= _MOST_UNNAMED or {"error", "correct"} & set(names):
        raise InputError(f"Which events of {file} cue imagery? {found} Name them {_HOW}.")
    notes.append(f"Every event counts as a task: {list_names(names)}. Choose with --events.")
    return {name: name for name in names}
