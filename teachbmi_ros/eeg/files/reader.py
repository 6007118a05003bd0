"""Opens any recording, by its name."""

import os
import pkgutil
import re
from collections.abc import Sequence
from pathlib import Path

from teachbmi_ros.common.bag_files import BAG_ENDINGS, bag_files
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.limits import MAX_FILE_BYTES, MAX_VALUES, check_file_size
from teachbmi_ros.eeg.files.recording import Recording

# Readers are named, not imported: each brings a slow import that the other formats can do
# without, and the one for bags lives with the bag format, in a layer above this one.
_MNE = "teachbmi_ros.eeg.files.mne_formats:read_with_mne"
_FIF_PARTS = "teachbmi_ros.eeg.files.mne_formats:fif_parts"
_XDF = "teachbmi_ros.eeg.files.xdf:read_xdf"
_CSV = "teachbmi_ros.eeg.files.csv_recording:read_csv"
_BAG = "teachbmi_ros.recording.as_eeg:read_bag"
_FORMATS = {
    ".edf": ("EDF", _MNE),
    ".bdf": ("BDF", _MNE),
    ".gdf": ("GDF", _MNE),
    ".vhdr": ("BrainVision", _MNE),
    ".set": ("EEGLAB", _MNE),
    ".fif": ("FIF", _MNE),
    ".fif.gz": ("FIF", _MNE),
    ".xdf": ("XDF", _XDF),
    ".xdfz": ("XDF", _XDF),
    ".xdf.gz": ("XDF", _XDF),
    ".csv": ("CSV", _CSV),
    ".tsv": ("CSV", _CSV),
    ".txt": ("CSV", _CSV),
    **dict.fromkeys(BAG_ENDINGS, ("a bag", _BAG)),
}
_HEADER_OF = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}
_BIDS_FOLDER = re.compile(r"(sub|ses)-[A-Za-z0-9]+|eeg")
_BAG_METADATA = "metadata.yaml"
_KNOWN = "EDF, BDF, GDF, BrainVision (.vhdr), EEGLAB (.set), FIF, XDF, CSV or a teachbmi bag"


def read_recording(path: Path | str) -> Recording:
    """The EEG and events of one file or bag."""
    found = find_recordings([path])
    if len(found) > 1:
        raise InputError(
            f"{path} holds {len(found)} recordings. Name one of them, such as {found[0]}."
        )
    path = found[0]
    name, reader = ("a bag", _BAG) if path.is_dir() else _FORMATS[_ending(path)]
    read = pkgutil.resolve_name(reader)
    try:
        return read(path)
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"{path} does not fit in memory, or is damaged. Split it.") from None
    except OSError as error:
        if isinstance(error, FileNotFoundError):
            raise InputError(
                f"{path} needs another file, which is missing ({_gist(error)}). "
                "Keep a recording's files together, under their first names."
            ) from error
        raise _unreadable(path, name, error) from error
    except Exception as error:  # The libraries raise every kind of error for a damaged file.
        raise _unreadable(path, name, error) from error


def read_recordings(paths: Sequence[Path | str]) -> list[Recording]:
    """The recordings in files, bags and folders of them, in order."""
    recordings: list[Recording] = []
    for path in find_recordings(paths):
        recordings.append(read_recording(path))
        if sum(recording.data_uv.size for recording in recordings) > MAX_VALUES:
            raise InputError(
                f"With {path}, the recordings hold more than {MAX_VALUES:,} values, the limit. "
                "Name fewer of them."
            )
    return recordings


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
            raise InputError(f"The folder {path} holds no recording. Name {_KNOWN}.")
        if twice := next((one for one in inside if one.resolve() in found), None):
            raise InputError(
                f"{twice} is named twice, which would put the same trials in training and test. "
                "Name it once."
            )
        found |= {one.resolve(): one for one in inside}
    if not found:
        raise InputError(f"No recording is named. Name {_KNOWN}.")
    return list(found.values())


def _recordings_in(folder: Path) -> list[Path]:
    if _is_bag(folder):
        return [folder]
    entries = sorted(
        (entry for entry in folder.iterdir() if not entry.name.startswith((".", "~$"))),
        key=_in_counting_order,
    )
    in_bids = [entry for entry in entries if entry.is_dir() and _BIDS_FOLDER.fullmatch(entry.name)]
    if in_bids and not any(map(_is_bag, in_bids)):
        return [path for entry in in_bids for path in _recordings_in(entry)]
    entries = [entry for entry in entries if not _continues_a_fif(entry)]
    # Text beside recordings is notes or BIDS tables, as a rule, and CSV is logs or trials.
    for skipped in ((".txt", ".tsv", ".csv"), (".txt", ".tsv"), (".txt",)):
        found = [
            entry if entry.is_dir() else _checked(entry)
            for entry in entries
            if (_is_bag(entry) if entry.is_dir() else _ending(entry) not in ("", *skipped))
        ]
        if found:
            break
    return found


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


def _is_bag(folder: Path) -> bool:
    return bool(bag_files(folder))


def _checked(path: Path) -> Path:
    """The file to open for `path`, which may be any file of a recording."""
    size = path.stat().st_size
    if path.name == _BAG_METADATA and _is_bag(path.parent):
        return path.parent
    if header := _HEADER_OF.get(path.suffix.lower()):
        if not path.with_suffix(header).exists():
            raise InputError(f"{path} is one part of a recording. Name its {header} file.")
        return _checked(path.with_suffix(header))
    if path.suffix.lower() == ".npz":
        raise InputError(
            f"{path} holds arrays, such as a model or the covariances that `teachbmi adapt` "
            f"takes, and no EEG signal. Name {_KNOWN}."
        )
    if not _ending(path):
        raise InputError(f"{path} is not in a format that holds EEG signals. Name {_KNOWN}.")
    if not path.is_file() or not size:
        raise InputError(f"{path} is empty, or no plain file. Name a saved recording.")
    if not os.access(path, os.R_OK):
        raise InputError(f"Cannot read the recording {path}: no permission. Ask for it.")
    check_file_size(str(path), size, MAX_FILE_BYTES)
    return path


def _ending(path: Path) -> str:
    return next((ending for ending in _FORMATS if path.name.lower().endswith(ending)), "")


def _unreadable(path: Path, name: str, error: Exception) -> InputError:
    return InputError(
        f"Cannot read {path} as {name} ({_gist(error)}). It is damaged or in another format; "
        "copy or export it again."
    )


def _gist(error: Exception) -> str:
    return " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
