"""Finds the recordings that a user means by files and folders."""

import os
import pkgutil
import re
from collections.abc import Sequence
from pathlib import Path

from teachbmi_ros.common.bag_files import bag_files
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.formats import (
    BAG,
    KNOWN,
    TABLE,
    Rank,
    find_format,
    format_of,
    main_file,
)
from teachbmi_ros.eeg.files.layouts import without_copies
from teachbmi_ros.eeg.files.limits import MAX_FILE_BYTES, check_file_size

# Named, not imported: each brings a slow import that the other formats can do without.
_FIF_PARTS = "teachbmi_ros.eeg.files.binary.through_mne:fif_parts"
_IS_RECORDING = "teachbmi_ros.eeg.files.tables.recording:is_recording"
_BIDS_FOLDER = re.compile(r"(sub|ses)-[A-Za-z0-9]+|eeg")
_BAG_METADATA = "metadata.yaml"


def find_recordings(paths: Sequence[Path | str]) -> list[Path]:
    """The paths in order, with each folder that is no bag replaced by the recordings in it."""
    found: dict[Path, Path] = {}
    for given in map(Path, paths):
        try:
            path = given.expanduser()
            inside = _recordings_in(path) if path.is_dir() else [_checked(path)]
        except (OSError, RuntimeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(
                f"Cannot read the recording {given}: {cause}. Check the path."
            ) from None
        if not inside:
            raise InputError(f"The folder {path} holds no recording. Name {KNOWN}.")
        if twice := next((one for one in inside if one.resolve() in found), None):
            raise InputError(
                f"{twice} is named twice, which would put the same trials in training and test. "
                "Name it once."
            )
        found |= {one.resolve(): one for one in inside}
    if not found:
        raise InputError(f"No recording is named. Name {KNOWN}.")
    return list(found.values())


def passed_over(folder: Path, found: Sequence[Path]) -> list[str]:
    """The names of the files in a folder that might have been recordings, and are not read."""
    if not folder.is_dir() or folder in found:
        return []
    others = [e for e in _entries(folder) if e not in found and e.suffix.lower() != ".ncs"]
    return [entry.name for entry in others if find_format(entry) and entry.is_file()]


def _entries(folder: Path) -> list[Path]:
    visible = (entry for entry in folder.iterdir() if not entry.name.startswith((".", "~$")))
    return sorted(visible, key=_in_counting_order)


def _recordings_in(folder: Path) -> list[Path]:
    if find_format(folder):
        return [folder]
    entries = _entries(folder)
    in_bids = [entry for entry in entries if entry.is_dir() and _BIDS_FOLDER.fullmatch(entry.name)]
    if in_bids and not any(map(bag_files, in_bids)):
        return [path for entry in in_bids for path in _recordings_in(entry)]
    formats = {entry: find_format(entry) for entry in entries if not _continues_a_fif(entry)}
    # Files of a later rank are, as a rule, the same recording again, or logs and notes.
    for rank in Rank:
        found = [entry for entry, one in formats.items() if one and one.rank == rank]
        if found := _tables_of_samples(found) if rank == TABLE.rank else found:
            # Neuralynx has a file for each channel, and any one of them stands for all.
            channels = [entry for entry in found if entry.suffix.lower() == ".ncs"]
            found = [entry for entry in found if entry not in channels[1:]]
            return [entry if entry.is_dir() else _checked(entry) for entry in found]
    return []


def _tables_of_samples(tables: list[Path]) -> list[Path]:
    is_recording = pkgutil.resolve_name(_IS_RECORDING)
    tables = without_copies(tables)
    for ending in TABLE.endings:
        alike = [table for table in tables if table.name.lower().endswith(ending)]
        if found := [table for table in alike if is_recording(table)]:
            return found
    # Reading them says what is amiss.
    return [table for table in tables if table.suffix.lower() == ".csv"]


def _continues_a_fif(path: Path) -> bool:
    """MNE splits a long recording into `a-raw.fif` and `a-raw-1.fif`, and reads them as one."""
    first = re.sub(r"-\d+(?=\.fif$)|(?<=_split-)\d+(?=_\w+\.fif$)", _first_part, path.name)
    if first == path.name or not path.with_name(first).is_file():
        return False
    return path.resolve() in pkgutil.resolve_name(_FIF_PARTS)(path.with_name(first))


def _first_part(number: re.Match[str]) -> str:
    return "" if number[0].startswith("-") else "01"


def _in_counting_order(path: Path) -> list[str]:
    """Puts run2 before run10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", path.name)]


def _checked(path: Path) -> Path:
    """The file to open for `path`, which may be any file of a recording."""
    size = path.stat().st_size
    if path.name == _BAG_METADATA and find_format(path.parent) is BAG:
        return path.parent
    if not path.is_file() or not size:
        raise InputError(f"{path} is empty, or no plain file. Name a saved recording.")
    if not os.access(path, os.R_OK):
        raise InputError(f"Cannot read the recording {path}: no permission. Ask for it.")
    if (main := main_file(path)) != path:
        return main if main.is_dir() else _checked(main)
    format_of(path)
    check_file_size(str(path), size, MAX_FILE_BYTES)
    return path
