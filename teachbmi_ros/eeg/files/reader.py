"""Opens any recording, by its name."""

import pkgutil
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from teachbmi_ros.common.errors import InputError, NoEeg
from teachbmi_ros.common.names import list_names
from teachbmi_ros.eeg.files.finding import find_recordings, passed_over
from teachbmi_ros.eeg.files.formats import Format, format_of, misnamed
from teachbmi_ros.eeg.files.limits import MAX_VALUES
from teachbmi_ros.eeg.files.recording import Recording
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.reading import Choice

__all__ = ["describe_recordings", "find_recordings", "read_recording", "read_recordings"]

_LIBRARIES = ("antio", "curryreader", "defusedxml", "mffpy", "neo", "pymatreader", "pymef")


def read_recording(path: Path | str, reading: FileReading | None = None) -> Recording:
    """The EEG and events of one file or bag."""
    found = find_recordings([path])
    if len(found) > 1:
        raise InputError(
            f"{path} holds {len(found)} recordings. Name one of them, such as {found[0]}."
        )
    return read_recordings([path], reading)[0]


def read_recordings(
    paths: Sequence[Path | str], reading: FileReading | None = None
) -> list[Recording]:
    """The recordings in files, bags and folders of them, in order."""
    recordings = describe_recordings(paths, reading)
    if refusal := next((one.refusal for one in recordings if one.refusal), ""):
        raise InputError(refusal)
    return recordings


def describe_recordings(
    paths: Sequence[Path | str], reading: FileReading | None = None
) -> list[Recording]:
    """As `read_recordings`, with those that have a `refusal` too."""
    reading, found = reading or FileReading(), find_recordings(paths)
    recordings: list[Recording] = []
    for path in found:
        recordings.append(_read(path, reading))
        if sum(recording.data_uv.size for recording in recordings) > MAX_VALUES:
            raise InputError(
                f"With {path}, the recordings hold more than {MAX_VALUES:,} values, the limit. "
                "Name fewer of them."
            )
    tables = [c.value for one in recordings for c in one.choices if c.setting == "events_file"]
    if len(set(tables)) < len(tables):
        raise InputError(
            f"{reading.events_file} would give the same events to several recordings. Write "
            f"{{name}} in {reading.how_to_set('events_file')} for each one's own name."
        )
    if unread := [name for path in paths for name in passed_over(Path(path).expanduser(), found)]:
        choice = Choice("passed over", list_names(unread), "taken for copies, events or notes")
        recordings[0] = replace(recordings[0], choices=(choice, *recordings[0].choices))
    return recordings


def _read(path: Path, reading: FileReading) -> Recording:
    form = format_of(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # What matters to a user is in the notes.
            return pkgutil.resolve_name(form.reader)(path, reading)
    except NoEeg as refusal:
        return Recording(str(path), (), 0, np.zeros((0, 0)), refusal=str(refusal))
    except InputError as refusal:
        raise (not form.sign and misnamed(path)) or refusal from None
    except Exception as error:  # The libraries raise every kind of error.
        raise misnamed(path) or InputError(_cause(path, form, error)) from error


def _cause(path: Path, form: Format, error: Exception) -> str:
    """In a user's terms. The library's own words stay in the chained exception."""
    export = "export it as EDF or BrainVision from the program that recorded it"
    is_import = isinstance(error, ImportError) or "pip install" in str(error)
    if is_import and (library := next((name for name in _LIBRARIES if name in str(error)), "")):
        return f"{path} is {form.name}, which needs another library: pip install {library}"
    if isinstance(error, MemoryError):
        return f"{path} does not fit in memory, going by its header. Split it."
    if isinstance(error, PermissionError):
        return f"Cannot read {error.filename or path}: no permission. Ask for it."
    if isinstance(error, FileNotFoundError):
        missing = f" ({Path(error.filename).name})" if error.filename else ""
        return (
            f"{path} needs another file, which is missing{missing}. "
            "Keep a recording's files together, under their first names."
        )
    if not form.has_sign(path):
        return f"{path} is not {form.name}, though it is named so. Copy it again, or {export}."
    if isinstance(error, NotImplementedError):
        return f"{path} is a kind of {form.name} that is not read. Please {export}."
    return (
        f"Cannot read {path} as {form.name}: it is cut short, or of a kind that is not read. "
        f"Copy it again, or {export}."
    )
