"""Opens each of MNE's formats. Those that need nothing but MNE's reader have no function here."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import mne
import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.channels import is_ten_ten, standard_name
from teachbmi_ros.eeg.files.binary.bci2000 import open_bci2000
from teachbmi_ros.eeg.files.binary.edf import open_edf, with_edf_header
from teachbmi_ros.eeg.files.binary.matlab import open_eeglab, open_matlab
from teachbmi_ros.eeg.files.binary.opened import Opened
from teachbmi_ros.eeg.files.binary.vision import open_vision, vision_units

_BIDS_NAME = re.compile(r"sub-.+_eeg\.(vhdr|edf|bdf|set)")
_LARGEST_EEG_V = 1e-2


def open_with_mne(path: Path, opener: str, scratch: Path) -> Opened:
    """`scratch` is an empty folder that lasts until the samples are read."""
    notes = []
    if _BIDS_NAME.fullmatch(path.name) and path.absolute().parent.name == "eeg":
        with suppress(Exception):  # If the fault lies in the file itself, it comes up again below.
            return _open_bids(path)
        notes.append("Its BIDS tables cannot be read, so only the file's own events are used.")
    if opener in _OPENERS:
        opened = _OPENERS[opener](path, scratch)
    elif hasattr(mne.io, opener):
        opened = Opened(getattr(mne.io, opener)(path))
    else:
        raise InputError(f"{path} needs a later MNE than {mne.__version__}: pip install -U mne")
    opened.notes[:0] = notes
    return opened


def _open_bids(path: Path) -> Opened:
    """Its tables hold the names of the events, the channel types and the bad channels."""
    import mne_bids  # Slow to import.

    named = mne_bids.get_bids_path_from_fname(path.absolute())
    opened = Opened(mne_bids.read_raw_bids(named))
    if table := named.find_matching_sidecar(suffix="events", extension=".tsv", on_error="ignore"):
        opened.events_source, opened.events_table = "events.tsv", Path(table)
    if path.suffix in (".edf", ".bdf"):
        with_edf_header(opened, path)
    elif path.suffix == ".vhdr":
        opened.units = vision_units(opened.instance)
    return opened


def _open_fif(path: Path, _: Path) -> Opened:
    with suppress(ValueError):
        return Opened(mne.io.read_raw_fif(path), ("V", 1))
    try:
        return Opened(mne.read_epochs(path, proj=False, preload=False), ("V", 1))
    except Exception:
        if (what := mne.what(path)) in ("unknown", "raw", "epochs"):
            raise
    raise InputError(
        f"{path} holds MNE's {what}, and no single trials. Name the raw or epochs file."
    )


def _open_neuroscan(path: Path, _: Path) -> Opened:
    with suppress(RuntimeError):
        return Opened(mne.io.read_raw_cnt(path))
    # Its header does not say how wide a sample is. Two narrow ones read as one are huge.
    with suppress(Exception):
        raw = mne.io.read_raw_cnt(path, data_format="int32")
        first = raw.get_data(stop=min(raw.n_times, 1000))
        if np.median(first.std(axis=1)) < _LARGEST_EEG_V:
            return Opened(raw, notes=["It is read as 32-bit, which gives amplitudes like EEG's."])
    raw = mne.io.read_raw_cnt(path, data_format="int16")
    return Opened(raw, notes=["It is read as 16-bit, as 32 bits give no amplitudes like EEG's."])


def _open_egi(path: Path, _: Path) -> Opened:
    raw = mne.io.read_raw_egi(path, events_as_annotations=True)
    types = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    # MNE gives each kind of event as a channel as well.
    return Opened(raw, unused=[name for name, kind in types if kind == "stim"])


def _open_nihon(path: Path, _: Path) -> Opened:
    raw = mne.io.read_raw_nihon(path)
    # MNE takes any label with a Z for no electrode, and so loses FZ, CZ and PZ.
    placed = [name for name in raw.ch_names if is_ten_ten(standard_name(name))]
    return Opened(raw.set_channel_types(dict.fromkeys(placed, "eeg"), on_unit_change="ignore"))


def _open_nicolet(path: Path, _: Path) -> Opened:
    return Opened(mne.io.read_raw_nicolet(path, ch_type="eeg"))


def _open_neuralynx(path: Path, _: Path) -> Opened:
    return Opened(mne.io.read_raw_neuralynx(path.parent))


_OPENERS: dict[str, Callable[[Path, Path], Opened]] = {
    "open_bci2000": open_bci2000,
    "open_edf": open_edf,
    "open_eeglab": open_eeglab,
    "open_egi": _open_egi,
    "open_fif": _open_fif,
    "open_matlab": open_matlab,
    "open_neuralynx": _open_neuralynx,
    "open_neuroscan": _open_neuroscan,
    "open_nicolet": _open_nicolet,
    "open_nihon": _open_nihon,
    "open_vision": open_vision,
}
