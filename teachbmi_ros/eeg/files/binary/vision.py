"""BrainVision, whose header names its other files, and goes on doing so after they are renamed."""

import errno
import re
from pathlib import Path, PureWindowsPath
from typing import Any

import mne

from teachbmi_ros.common.names import printable
from teachbmi_ros.common.textfiles import decode_leniently
from teachbmi_ros.eeg.files.binary.opened import Opened, StoredUnit
from teachbmi_ros.eeg.files.formats import in_any_case, sibling

_ENDINGS = {"DataFile": (".eeg", ".dat"), "MarkerFile": (".vmrk", ".amrk")}
_UNITS = {"1": "V", "0.001": "mV", "1e-06": "uV", "1e-09": "nV"}


def open_vision(path: Path, scratch: Path) -> Opened:
    """MNE gets a copy of the header, beside links to the files that it means."""
    header, notes = path.read_bytes(), []
    is_v_amp = path.suffix.lower() == ".ahdr"
    for key, endings in _ENDINGS.items():
        entry = re.search(rb"(?im)^" + key.encode() + rb"[ \t]*=([^\r\n]*)", header)
        if not entry or not entry[1].strip():
            continue
        written = decode_leniently(entry[1])[0].strip().replace("$b", path.stem)
        name = PureWindowsPath(written).name
        found: Path | None = path.parent / written
        if found and not found.is_file():
            found = in_any_case(path.parent / name) or sibling(path, endings)
            if found:
                notes.append(f"Its header names {printable(name)}; {found.name} is read instead.")
            elif key == "DataFile":
                raise FileNotFoundError(errno.ENOENT, "", name)
            else:
                notes.append(f"Its marker file {printable(name)} is missing, with its events.")
        elif found and (own := sibling(path, endings)) and not own.samefile(found):
            notes.append(
                f"Its header names {printable(name)}, which is read, though {own.name} lies "
                f"beside it. If that is meant, correct {key} in {path.name}."
            )
        link = scratch / f"run{'.amrk' if is_v_amp and key == 'MarkerFile' else endings[0]}"
        if found:
            link.symlink_to(found.absolute())
        line = f"{key}={link.name}".encode() if found else b""
        header = header[: entry.start()] + line + header[entry.end() :]
    if path.suffix != path.suffix.lower():
        notes.append(f"Its ending {path.suffix} is read as {path.suffix.lower()}.")
    copy = scratch / f"run{path.suffix.lower()}"
    copy.write_bytes(header)
    raw = mne.io.read_raw_brainvision(copy)
    return Opened(raw, units=vision_units(raw), notes=notes)


def vision_units(raw: Any) -> list[StoredUnit]:
    """MNE keeps a channel's unit as its range, and its resolution apart from that."""
    ranges = [float(channel["range"]) for channel in raw.info["chs"]]
    return [(_UNITS.get(f"{volts:.3g}", "V"), volts) for volts in ranges]
