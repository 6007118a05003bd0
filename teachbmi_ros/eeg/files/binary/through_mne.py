"""From what MNE has opened, continuous or in epochs, to a recording."""

import io
import logging
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from teachbmi_ros.common.errors import InputError, NoEeg
from teachbmi_ros.common.names import list_names, printable
from teachbmi_ros.eeg.channel_kinds import EEG, OTHER, TRIGGER, channel_kind
from teachbmi_ros.eeg.channel_plan import Channel
from teachbmi_ros.eeg.files.assembly import Assembly
from teachbmi_ros.eeg.files.binary.opened import Opened
from teachbmi_ros.eeg.files.binary.opening import open_with_mne
from teachbmi_ros.eeg.files.event_sources import Marks
from teachbmi_ros.eeg.files.formats import format_of
from teachbmi_ros.eeg.files.layouts import find_layout
from teachbmi_ros.eeg.files.limits import check_signal_size
from teachbmi_ros.eeg.files.recording import Event, Recording, StoredEpochs
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.reading import Choice

_BLOCK_VALUES = 2**23
_BREAK = re.compile(r"(bad |edge )?boundary|new segment/.*|bad_acq_skip", re.I)
_BAD_SPAN = r"bad([ _].*)?"
_LOSSES = {
    "does not match the file size": "The file is not as long as its header says; "
    "the whole records in it are read.",
    "Invalid tag with only": "The file is cut short; the intact part is read.",
    "outside data range": "Some events fall outside the EEG, and are dropped.",
}
_BIOSEMI_TRIGGER_BITS = 0xFFFF


def read_with_mne(path: Path, reading: FileReading) -> Recording:
    """Any format that has an opener."""
    with _quietly() as caught, tempfile.TemporaryDirectory() as scratch:
        opened = open_with_mne(path, format_of(path).opener, Path(scratch))
        read = _read_epochs if isinstance(opened.instance, mne.BaseEpochs) else _read_raw
        recording = read(opened, path, reading)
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


@contextmanager
def _quietly() -> Iterator[list[warnings.WarningMessage]]:
    """The libraries warn, log and print, all in words that are meant for programmers."""
    with (
        warnings.catch_warnings(record=True) as caught,
        mne.use_log_level("WARNING"),
        redirect_stdout(io.StringIO()),
    ):
        warnings.simplefilter("always")
        disabled = logging.root.manager.disable
        logging.disable(logging.CRITICAL)
        try:
            yield caught
        finally:
            logging.disable(disabled)


def _read_raw(opened: Opened, path: Path, reading: FileReading) -> Recording:
    raw = opened.instance
    if not raw.ch_names:
        names = list_names(sorted(set(map(str, raw.annotations.description)))) or "none"
        raise NoEeg(f"{path} holds no EEG, only annotations ({names}). Name the recording itself.")
    check_signal_size(str(path), len(raw.ch_names), raw.n_times)
    channels, scales, applied = _describe_channels(opened)
    data = np.empty((len(channels), raw.n_times), dtype=np.float32)
    block = max(1, _BLOCK_VALUES // len(channels))
    for start in range(0, raw.n_times, block):
        data[:, start : start + block] = scales * raw.get_data(start=start, stop=start + block)
    if path.suffix.lower() == ".bdf":
        # The upper bits of BioSemi's status channel tell of the battery and the like.
        for row in (row for row, channel in enumerate(channels) if channel.type == "stim"):
            data[row] = data[row].astype(int) & _BIOSEMI_TRIGGER_BITS
    assembly = _assembly(opened, path, channels, data, reading, applied)
    breaks, missing = _read_annotations(raw, assembly, opened.events_source)
    if opened.events_table:
        _add_other_columns(assembly, opened.events_table, raw.info["sfreq"])
    for row in assembly.plan.columns(TRIGGER):
        if opened.codes and (codes := opened.codes(row)) is not None:
            data[row] = codes * applied[row]
    assembly.read_triggers()
    for row in (row for row, kind in enumerate(assembly.plan.kinds) if kind != TRIGGER):
        for span in missing:
            data[row, span] = np.nan
    return assembly.finish(assembly.declared_rate(raw.info["sfreq"]), breaks=breaks)


def _read_annotations(raw: Any, assembly: Assembly, source: str) -> tuple[list[int], list[slice]]:
    """Adds the events, and gives the breaks and the stretches that are marked as bad."""
    sfreq, marks, reading = raw.info["sfreq"], raw.annotations, assembly.reading
    names = {str(name).casefold() for name in marks.description}
    is_bad = re.compile(reading.bad_spans or _BAD_SPAN, re.I).fullmatch
    events, breaks, missing, bad_names = [], [], [], {}
    for onset_s, duration_s, name in zip(
        marks.onset - raw.first_time, marks.duration, map(str, marks.description), strict=True
    ):
        sample = round(onset_s * sfreq)
        if _BREAK.fullmatch(name):
            breaks.append(sample)
        # Beside `good_move`, `bad_move` judges the move and not the signal.
        is_outcome = not reading.bad_spans and f"good{name[3:]}".casefold() in names
        if is_bad(name) and duration_s > 0 and not is_outcome:
            missing.append(slice(max(0, sample), max(0, round((onset_s + duration_s) * sfreq))))
            bad_names[name] = True
        elif not _BREAK.fullmatch(name):
            events.append(Event(sample, name))
    if events:
        assembly.marks.append(Marks(source, events))
    listed = list_names(list(bad_names)) or "none"
    if reading.bad_spans:
        assembly.choices.append(reading.set_by_user("bad_spans", listed))
    elif missing:
        assembly.choices.append(Choice("bad_spans", listed, "named as bad, with a duration"))
    if missing:
        assembly.notes.append(
            f"{len(missing)} stretch(es) that the file marks as bad count as missing."
        )
        assembly.hints.append(
            f"{listed} marks bad signal, and is no event; to make it one, give `none` to "
            f"{reading.how_to_set('bad_spans')}."
        )
    return breaks, missing


def _add_other_columns(assembly: Assembly, path: Path, sfreq: float) -> None:
    """mne-bids names the events by one column of events.tsv, and a user may want another."""
    from teachbmi_ros.eeg.files.tables.events_file import EventsFile  # Slow to import.

    reading = assembly.reading.model_copy(update={"marker_field": "onset", "marker_offset_s": 0})
    try:
        table = EventsFile(path, reading, Path(assembly.source))
        columns = table.timed(sfreq, assembly.data.shape[1], None, [], [])
    except InputError:  # The events that mne-bids found stand.
        return
    assembly.marks += [
        replace(marks, is_default=False) for marks in columns if marks.source != "duration"
    ]


def _read_epochs(opened: Opened, path: Path, reading: FileReading) -> Recording:
    epochs = opened.instance
    n_times, sfreq = len(epochs.times), epochs.info["sfreq"]
    if not len(epochs.events):
        raise InputError(f"{path} holds no epochs. Save it again with some left in.")
    check_signal_size(str(path), len(epochs.ch_names), len(epochs.events) * n_times)
    channels, scales, applied = _describe_channels(opened)
    data = np.hstack(epochs.get_data() * scales, dtype=np.float32)
    starts = range(0, data.shape[1], n_times)
    by_code = {code: name for name, code in epochs.event_id.items()}
    names = [str(by_code.get(code, code)) for code in epochs.events[:, 2]]
    if opened.eeglab_file:
        at_zero = _eeglab_events_at_time_zero(opened.eeglab_file, n_times, sfreq, epochs.tmin)
        names = [at_zero.get(index, name) for index, name in enumerate(names)]
    assembly = _assembly(opened, path, channels, data, reading, applied)
    assembly.marks.append(Marks("epochs", list(map(Event, starts, names))))
    for column in () if epochs.metadata is None else epochs.metadata:
        cells = zip(starts, epochs.metadata[column], epochs.metadata[column].notna(), strict=True)
        events = [Event(start, str(cell)) for start, cell, is_set in cells if is_set]
        assembly.marks.append(Marks(str(column), events, is_default=False))
    rate_hz = assembly.declared_rate(sfreq)
    stretch = sfreq / rate_hz
    lowpass_hz = min(epochs.info["lowpass"], sfreq / 2) / stretch
    stored = StoredEpochs(float(epochs.tmin) * stretch, n_times, lowpass_hz)
    return assembly.finish(rate_hz, breaks=starts, epochs=stored)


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


def _describe_channels(opened: Opened) -> tuple[list[Channel], np.ndarray, list[float]]:
    """The channels, a column of factors for MNE's values, and what these do to a stored number."""
    info, channels, scales, applied = opened.instance.info, [], [], []
    for row, declared in enumerate(opened.instance.get_channel_types()):
        label = info["ch_names"][row]
        is_voltage = info["chs"][row]["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V
        unit, volts = opened.units[row] if opened.units else opened.unit
        if declared == "stim" or not is_voltage:
            unit, volts = "", 1e-6
        channels.append(
            Channel(label, declared, unit, kind=OTHER if label in opened.unused else "")
        )
        scales.append([1e6 if is_voltage and declared != "stim" else 1.0])
        applied.append(float(f"{volts * 1e6:.9g}"))
    return channels, np.array(scales), applied


def _assembly(
    opened: Opened,
    path: Path,
    channels: list[Channel],
    data: np.ndarray,
    reading: FileReading,
    applied: list[float],
) -> Assembly:
    if layout := find_layout([channel.label for channel in channels]):
        channels = [layout.applied_to(channel) for channel in channels]
    bads = opened.instance.info["bads"]
    bad = [c.label for c in channels if c.label in bads and channel_kind(c.label, c.type) == EEG]
    channels = [replace(one, kind=OTHER) if one.label in bad else one for one in channels]
    assembly = Assembly(str(path), channels, data, reading, applied)
    assembly.notes += opened.notes
    if opened.lost_samples:
        assembly.refusal = (
            f"{path} needs another file, which is missing: its samples are in "
            f"{printable(opened.lost_samples)}. Put that beside it."
        )
    if layout:
        assembly.choices.insert(0, Choice("layout", layout.name, "by its channels' names"))
    if bad and not reading.channels:
        assembly.notes.append(f"The file marks {list_names(bad)} as bad; left out.")
    return assembly
