"""Labelled trials from any recordings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.common.settings import parse_settings
from teachbmi_ros.eeg.channels import find_channels, standard_name
from teachbmi_ros.eeg.epochs import EpochLayout, Trials
from teachbmi_ros.eeg.files.copies import COPIED, shares_trials
from teachbmi_ros.eeg.files.cutting import FilteredCutter, make_cutter
from teachbmi_ros.eeg.files.events import label_events
from teachbmi_ros.eeg.files.reader import read_recordings
from teachbmi_ros.eeg.files.recording import ReadyMadeTrials, Recording
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.preprocessing import InvalidEpoch, Preprocessing

_BAD_CHANNEL_SHARE = 1 / 3
_MOST_HINTED = 2
_TRIALS_PROBED = 60
_NOT_A_CHANNELS_FAULT = ("gap in the EEG", "edge of the recording")

_Marked = list[tuple[Recording, dict[int, bool]]]
"""Each recording, and whether the trial at each of its marked samples is an error."""


@dataclass
class _Cut:
    layout: EpochLayout | None = None
    epochs: list[Floats] = field(default_factory=list)
    is_error: list[bool] = field(default_factory=list)
    faults: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    rows: list[tuple[str, slice]] = field(default_factory=list)
    """Each recording's name, and its part of `epochs`."""
    ready_made: list[str] = field(default_factory=list)
    """Names of the recordings whose stored epochs were taken as they are."""

    @property
    def spoilt_share(self) -> float:
        spoilt = sum(n for fault, n in self.faults.items() if fault not in _NOT_A_CHANNELS_FAULT)
        return spoilt / max(1, spoilt + len(self.epochs))


def load_trials(
    paths: Sequence[Path | str] | Path | str,
    *,
    error: str = "",
    correct: str = "",
    preprocessing: Preprocessing | None = None,
    **reading: Any,
) -> Trials:
    """The valid trials of files, bags or folders of them, pooled in order.

    Parameters
    ----------
    paths
        One recording or folder, or several.
    error, correct
        The events that mark the two classes; guessed only where one reading is possible.
    preprocessing
        How epochs are filtered, cut and rejected.
    **reading
        How the files are read, as the `files` keys of a config: `stream`, `channels`, `montage`,
        `eog`, `exclude`, `unit`, `rate_hz`, `time_column`, `time_unit`, `trigger`, `trigger_mask`,
        `markers`, `marker_field`, `event_pattern`, `events_file`, `marker_offset_s` and
        `bad_spans`. What is left out is taken from what each file declares.

    Returns
    -------
    Trials
        `data_uv` has shape (n_trials, n_channels, n_times). `notes` say what was dropped.

    Raises
    ------
    InputError
        If a file cannot be read, can be read in two ways, or has no valid trial of a class.

    Examples
    --------
    >>> import mne, numpy as np
    >>> volts = np.random.default_rng(0).normal(0, 1e-5, (2, 1280))
    >>> raw = mne.io.RawArray(volts, mne.create_info(["FCz", "Cz"], 128, "eeg"), verbose=False)
    >>> _ = raw.set_annotations(mne.Annotations([3, 5, 7], 0, ["hit", "miss", "hit"]))
    >>> _ = raw.save("run-raw.fif", verbose=False)
    >>> trials = load_trials("run-raw.fif", error="miss", correct="hit")
    >>> trials.data_uv.shape, trials.is_error.tolist()
    ((3, 2, 52), [False, True, False])
    """
    recordings = read_recordings(
        [paths] if isinstance(paths, Path | str) else paths,
        parse_settings(FileReading, reading, "load_trials"),
    )
    return cut_trials(recordings, error=error, correct=correct, preprocessing=preprocessing)


def cut_trials(
    recordings: Sequence[Recording],
    *,
    error: str = "",
    correct: str = "",
    preprocessing: Preprocessing | None = None,
) -> Trials:
    """`load_trials` for recordings that are in memory."""
    settings = preprocessing or Preprocessing()
    others = f" (with {len(recordings) - 1} more)" if len(recordings) > 1 else ""
    source = recordings[0].source + others
    notes = [f"{one.source}: {note}" for one in recordings for note in one.notes]
    names = sorted({event.name for one in recordings for event in one.events})
    hints = [hint for one in recordings[:_MOST_HINTED] for hint in one.hints]
    labels = label_events(names, str(error), str(correct), source, hints)
    marked = [(one, _mark(one, labels, notes)) for one in recordings]
    marked = [(_with_named(one, settings.channels), onsets) for one, onsets in marked if onsets]
    channels = settings.channels or _shared_channels([one for one, _ in marked], notes)
    cut = _cut(marked, settings, channels)
    if not settings.channels and cut.spoilt_share > _BAD_CHANNEL_SHARE:
        bad = _bad_channels(marked, settings, channels)
        if 0 < len(bad) < len(channels):
            notes.append(f"Left out for spoiling over a third of the trials: {list_names(bad)}.")
            cut = _cut(marked, settings, [name for name in channels if name not in bad])
    faults = ", ".join(f"{fault}: {count}" for fault, count in cut.faults.most_common())
    if cut.layout is None or len(set(cut.is_error)) < 2:
        raise InputError(
            f"{source} has no valid {'correct' if any(cut.is_error) else 'error'} trial "
            f"({faults or 'each is marked as both classes'}). Check the recording's unit, "
            "choose preprocessing.channels, or raise preprocessing.reject_uv."
        )
    if settings.reference == "average" and len(cut.layout.channels) == 1 and not cut.ready_made:
        raise InputError(
            f"{source} gives one channel, of which an average reference leaves nothing. "
            "Set the reference to none."
        )
    if cut.faults:
        n_invalid = cut.faults.total()
        notes.append(f"Dropped {n_invalid} of {n_invalid + len(cut.epochs)} trials ({faults}).")
    if cut.faults["blink or artefact"] > len(cut.epochs) / 2:
        notes.append(f"Raise preprocessing.reject_uv from {settings.reject_uv:g} to keep more.")
    if 0 < len(cut.ready_made) < len(marked):
        notes.append(f"{cut.ready_made[0]}: Its epochs were filtered elsewhere, unlike the others.")
    data_uv = np.array(cut.epochs)
    notes += [
        f"{name}: It repeats an earlier file, {COPIED}"
        for name, rows in cut.rows
        if shares_trials(data_uv[rows], data_uv[: rows.start])
    ]
    kind = ReadyMadeTrials if cut.ready_made else Trials
    return kind(data_uv, np.array(cut.is_error), cut.layout, (*cut.notes, *notes))


def _with_named(recording: Recording, wanted: Sequence[str]) -> Recording:
    """A channel that the user names is EEG, such as an electrode on an AUX input."""
    keys = {standard_name(name).casefold() for name in wanted}
    named = {name: row for name, row in recording.other_channels.items() if name.casefold() in keys}
    if not named:
        return recording
    data_uv = np.vstack([recording.data_uv, *named.values()])
    return replace(recording, channels=(*recording.channels, *named), data_uv=data_uv)


def _mark(recording: Recording, labels: dict[str, bool], notes: list[str]) -> dict[int, bool]:
    onsets: dict[int, bool] = {}
    in_doubt = set()
    for sample, name in recording.events:
        if name in labels and onsets.setdefault(sample, labels[name]) != labels[name]:
            in_doubt.add(sample)
    if in_doubt:
        notes.append(f"{recording.source}: Dropped {len(in_doubt)} trial(s) with both labels.")
    if not onsets:
        notes.append(f"{recording.source}: It has neither event, and adds no trial.")
    return {sample: label for sample, label in onsets.items() if sample not in in_doubt}


def _shared_channels(recordings: Sequence[Recording], notes: list[str]) -> list[str]:
    shared = list(recordings[0].channels) if recordings else []
    for recording in recordings[1:]:
        present = {name.casefold() for name in recording.channels}
        if not any(name.casefold() in present for name in shared):
            find_channels(shared, recording.channels, recording.source)
        shared = [name for name in shared if name.casefold() in present]
    kept = {name.casefold() for name in shared}
    lost = {
        name: None for one in recordings for name in one.channels if name.casefold() not in kept
    }
    if lost:
        notes.append(f"Left out for not being in every file: {list_names(list(lost))}.")
    return shared


def _cut(marked: _Marked, settings: Preprocessing, channels: Sequence[str]) -> _Cut:
    cut = _Cut()
    settings = settings.model_copy(update={"channels": tuple(channels)})
    for recording, onsets in marked:
        cutter = make_cutter(recording, settings)
        cut.layout = cut.layout or cutter.layout
        if _timing(cutter.layout) != _timing(cut.layout):
            raise InputError(
                f"{recording.source} gives epochs of {_timing(cutter.layout)}, and "
                f"{marked[0][0].source} of {_timing(cut.layout)}, so they cannot be pooled. "
                "Use them apart, or set preprocessing.window_s and rate_hz to suit both."
            )
        cut.notes += [f"{recording.source}: {note}" for note in cutter.notes]
        if isinstance(cutter, FilteredCutter):
            cut.ready_made.append(recording.source)
        first = len(cut.epochs)
        for sample, is_error in onsets.items():
            try:
                cut.epochs.append(cutter(sample))
                cut.is_error.append(is_error)
            except InvalidEpoch as fault:
                cut.faults[str(fault).partition(" on ")[0]] += 1
        cut.rows.append((recording.source, slice(first, len(cut.epochs))))
    return cut


def _timing(layout: EpochLayout) -> str:
    return f"{layout.n_times} samples at {layout.sfreq:g} Hz from {layout.start_s + 0.0:.3f} s"


def _bad_channels(marked: _Marked, settings: Preprocessing, channels: Sequence[str]) -> list[str]:
    """Those that alone spoil many trials. Labels play no part, so nothing leaks into a test."""
    stride = max(1, sum(len(onsets) for _, onsets in marked) // _TRIALS_PROBED)
    probed = [(one, dict(list(onsets.items())[::stride])) for one, onsets in marked]
    return [
        name
        for name in channels
        if _cut(probed, settings, [name]).spoilt_share > _BAD_CHANNEL_SHARE
    ]
