"""EDF, BDF, GDF, BrainVision, EEGLAB and FIF, continuous or in epochs, through MNE."""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.eeg.channel_kinds import EEG, OTHER, TRIGGER, channel_kind
from teachbmi_ros.eeg.files.assembly import assemble
from teachbmi_ros.eeg.files.limits import check_signal_size
from teachbmi_ros.eeg.files.recording import Event, Recording, StoredEpochs

_BLOCK_VALUES = 2**23
_BREAK = re.compile(r"(bad |edge )?boundary|new segment/.*|bad_acq_skip", re.I)
_BAD_SPAN = re.compile(r"bad([ _].*)?", re.I)
_BIDS_NAME = re.compile(r"sub-.+_eeg\.(vhdr|edf|bdf|set)")
_NO_BIDS_TABLES = "Its BIDS tables cannot be read, so only the file's own events are used."
_LOSSES = {
    _NO_BIDS_TABLES: _NO_BIDS_TABLES,
    "does not match the file size": "The file is not as long as its header says; "
    "the whole records in it are read.",
    "Invalid tag with only": "The file is cut short; the intact part is read.",
    "outside data range": "Some events fall outside the EEG, and are dropped.",
    "MarkerFile": "Its marker file is not where the header says; check that the events are there.",
}
_BIOSEMI_TRIGGER_BITS = 0xFFFF


def read_with_mne(path: Path) -> Recording:
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("WARNING"):
        warnings.simplefilter("always")
        # MNE also logs each warning to standard output if a log file is open.
        was_disabled, mne.utils.logger.disabled = mne.utils.logger.disabled, True
        try:
            opened = _open(path)
            read = _read_epochs if isinstance(opened, mne.BaseEpochs) else _read_raw
            recording = read(opened, path)
        finally:
            mne.utils.logger.disabled = was_disabled
    said = " ".join(str(warning.message) for warning in caught)
    losses = [note for sign, note in _LOSSES.items() if sign in said]
    return replace(recording, notes=(*losses, *recording.notes))


def fif_parts(path: Path) -> list[Path]:
    """The files over which a continuous FIF recording is split."""
    try:
        parts = mne.io.read_raw_fif(path, verbose="error").filenames
    except Exception:  # Reading it in earnest names the cause.
        return []
    return [Path(part).resolve() for part in parts]


def _open(path: Path) -> Any:
    name = path.name.lower()
    if _BIDS_NAME.fullmatch(path.name) and path.parent.name == "eeg":
        import mne_bids  # Slow to import.

        # Its tables hold the names of the events, the channel types and the bad channels.
        try:
            return mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path.absolute()))
        except Exception:  # If the fault lies in the file itself, it comes up again below.
            warnings.warn(_NO_BIDS_TABLES, stacklevel=1)
    if name.endswith((".fif", ".fif.gz")):
        try:
            return mne.io.read_raw_fif(path)
        except ValueError:
            return mne.read_epochs(path, proj=False, preload=False)
    if name.endswith(".set"):
        try:
            return mne.io.read_raw_eeglab(path)
        except TypeError:  # How MNE says that the file holds epochs.
            return mne.read_epochs_eeglab(path)
    if name.endswith((".edf", ".bdf")):
        read = mne.io.read_raw_edf if name.endswith(".edf") else mne.io.read_raw_bdf
        try:
            return read(path)
        except Exception as error:
            if not isinstance(error.__cause__, UnicodeDecodeError):
                raise
            return read(path, encoding="latin1")
    if name.endswith(".gdf"):
        return mne.io.read_raw_gdf(path)
    return mne.io.read_raw_brainvision(path)


def _read_raw(raw: Any, path: Path) -> Recording:
    check_signal_size(str(path), len(raw.ch_names), raw.n_times)
    kinds, scales, notes = _describe_channels(raw)
    data = np.empty((len(kinds), raw.n_times), dtype=np.float32)
    block = max(1, _BLOCK_VALUES // len(kinds))
    for start in range(0, raw.n_times, block):
        data[:, start : start + block] = scales * raw.get_data(start=start, stop=start + block)
    if path.suffix.lower() == ".bdf":
        # The upper bits of BioSemi's status channel tell of the battery and the like.
        for row in (row for row, kind in enumerate(kinds) if kind == TRIGGER):
            data[row] = data[row].astype(int) & _BIOSEMI_TRIGGER_BITS
    sfreq, marks = raw.info["sfreq"], raw.annotations
    events, breaks, n_bad = [], [], 0
    for onset_s, duration_s, name in zip(
        marks.onset - raw.first_time, marks.duration, marks.description, strict=True
    ):
        sample = round(onset_s * sfreq)
        if _BREAK.fullmatch(name):
            breaks.append(sample)
        if _BAD_SPAN.fullmatch(name) and duration_s > 0:
            data[:, max(0, sample) : round((onset_s + duration_s) * sfreq)] = np.nan
            n_bad += 1
        elif not _BREAK.fullmatch(name):
            events.append(Event(sample, str(name)))
    if n_bad:
        notes.append(f"{n_bad} stretch(es) that the file marks as bad count as missing.")
    return assemble(
        str(path), raw.ch_names, kinds, sfreq, data, events=events, breaks=breaks, notes=notes
    )


def _read_epochs(epochs: Any, path: Path) -> Recording:
    n_times, sfreq = len(epochs.times), epochs.info["sfreq"]
    if not len(epochs.events):
        raise InputError(f"{path} holds no epochs. Save it again with some left in.")
    check_signal_size(str(path), len(epochs.ch_names), len(epochs.events) * n_times)
    kinds, scales, notes = _describe_channels(epochs)
    data = np.hstack(epochs.get_data() * scales, dtype=np.float32)
    starts = range(0, data.shape[1], n_times)
    by_code = {code: name for name, code in epochs.event_id.items()}
    names = [str(by_code.get(code, code)) for code in epochs.events[:, 2]]
    if path.suffix.lower() == ".set":
        at_zero = _eeglab_events_at_time_zero(path, n_times, sfreq, epochs.tmin)
        names = [at_zero.get(index, name) for index, name in enumerate(names)]
    return assemble(
        str(path),
        epochs.ch_names,
        kinds,
        sfreq,
        data,
        events=map(Event, starts, names),
        breaks=starts,
        notes=notes,
        epochs=StoredEpochs(float(epochs.tmin), n_times, min(epochs.info["lowpass"], sfreq / 2)),
    )


def _eeglab_events_at_time_zero(
    path: Path, n_times: int, sfreq: float, start_s: float
) -> dict[int, str]:
    """By epoch. MNE's own name for an epoch joins all its events, even the next trial's."""
    marks = mne.read_annotations(path)
    names: dict[int, dict[str, None]] = {}
    for onset_s, name in zip(marks.onset, marks.description, strict=True):
        position = (onset_s + start_s) * sfreq
        index = round(position / n_times)
        if abs(position - index * n_times) < 1:
            names.setdefault(index, {})[str(name)] = None
    return {index: "/".join(found) for index, found in names.items()}


def _describe_channels(opened: Any) -> tuple[list[str], np.ndarray, list[str]]:
    """Each channel's kind, a column of factors to microvolts, and notes."""
    kinds, scales, bad = [], [], []
    for channel, declared in zip(opened.info["chs"], opened.get_channel_types(), strict=True):
        kind = channel_kind(channel["ch_name"], declared)
        if kind == EEG and channel["ch_name"] in opened.info["bads"]:
            kind = OTHER
            bad.append(channel["ch_name"])
        is_voltage = kind != TRIGGER and channel["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V
        kinds.append(kind)
        scales.append([1e6 if is_voltage else 1.0])
    notes = [f"The file marks {list_names(bad)} as bad; left out."] if bad else []
    return kinds, np.array(scales), notes
