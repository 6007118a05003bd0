"""Labelled imagery trials, from recordings or from files of covariances."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.common.storage import read_arrays, read_bytes
from teachbmi_ros.eeg.files.cutting import ContinuousCutter, UnfilteredCutter
from teachbmi_ros.eeg.files.reader import find_recordings, read_recording
from teachbmi_ros.eeg.files.recording import Recording
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.preprocessing import InvalidEpoch, Preprocessing
from teachbmi_ros.paradigms.imagery.decoding.events import EventRule, tasks_of_events
from teachbmi_ros.paradigms.imagery.decoding.features import (
    check_covariances,
    covariance_of,
    default_channels,
)
from teachbmi_ros.paradigms.imagery.settings import ImagerySettings

_LAYOUT = "covariances (trials, channels, channels), and labels and day (one for each trial)"


@dataclass(frozen=True, eq=False)
class ImageryTrials:
    """In the order in which they were recorded."""

    covariances: Floats
    """Shape (n_trials, n_channels, n_channels)."""
    labels: np.ndarray
    """The name of each trial's task."""
    sessions: Ints
    """Rises with each day or file."""
    notes: tuple[str, ...] = ()

    @property
    def tasks(self) -> list[str]:
        return sorted(set(self.labels.tolist()))

    def subset(self, rows: np.ndarray) -> "ImageryTrials":
        return ImageryTrials(
            self.covariances[rows], self.labels[rows], self.sessions[rows], self.notes
        )


def load_imagery(
    paths: Sequence[Path | str],
    settings: ImagerySettings | None = None,
    *,
    events: Sequence[str] = (),
    tasks: Sequence[str] = (),
    reading: FileReading | None = None,
) -> ImageryTrials:
    """The valid trials of recordings, or of `.npz` files of covariances.

    `events` holds rules such as `T1=left,T2=right@run4`; `tasks` keeps only some of the tasks.
    """
    files, settings = [Path(path).expanduser() for path in paths], settings or ImagerySettings()
    holds_arrays = [file.suffix.lower() == ".npz" for file in files]
    if not any(holds_arrays):
        parts = _from_recordings(find_recordings(files), settings, events, reading)
    elif all(holds_arrays):
        cutting = settings.model_fields_set & {"channels", "band_hz", "window_s", "reject_uv"}
        if events or cutting or len({file.resolve() for file in files}) < len(files):
            raise InputError(
                f"{files[0]} holds finished covariances. Name each such file once, and give no "
                "events, channels, band, window or rejection limit."
            )
        parts = [_from_arrays(file) for file in files]
    else:
        raise InputError(
            f"{files[holds_arrays.index(True)]} holds covariances, which cannot be pooled with "
            "recordings. Name files of one kind."
        )
    trials = _joined(parts, files[0])
    if unknown := sorted(set(tasks) - set(trials.tasks)):
        raise InputError(
            f"{files[0]} has no task {list_names(unknown)} (found: {list_names(trials.tasks)}). "
            "Choose among those."
        )
    return trials.subset(np.isin(trials.labels, tasks)) if tasks else trials


def _joined(parts: list[ImageryTrials], source: Path) -> ImageryTrials:
    if len(sizes := {part.covariances.shape[1] for part in parts}) > 1:
        raise InputError(
            f"{source} and the files after it differ in their channels ({sorted(sizes)}). "
            "Use files of one montage."
        )
    firsts = itertools.accumulate((part.sessions.max() + 1 for part in parts), initial=0)
    return ImageryTrials(
        np.concatenate([part.covariances for part in parts]),
        np.concatenate([part.labels for part in parts]),
        np.concatenate([part.sessions + n for part, n in zip(parts, firsts, strict=False)]),
        tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )


def _from_arrays(path: Path) -> ImageryTrials:
    content = read_bytes(path, "covariance file")
    try:
        arrays = read_arrays(content, only=("covariances", "labels", "day"))
        if missing := sorted({"covariances", "labels"} - arrays.keys()):
            raise ValueError(f"{missing[0]} is not a file in the archive")
        covariances = check_covariances(arrays["covariances"])
        # MATLAB has no flat arrays, so its labels come as a row or a column.
        labels = arrays["labels"].squeeze()
        days = arrays["day"].squeeze() if "day" in arrays else np.zeros(len(covariances))
        if not labels.shape == days.shape == (len(covariances),):
            raise ValueError("the arrays differ in length")
        if any(each.dtype.kind == "f" and np.isnan(each).any() for each in (labels, days)):
            raise ValueError("a label or day is NaN")
        labels = np.char.decode(labels, "utf-8") if labels.dtype.kind == "S" else labels.astype(str)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, TypeError) as error:
        raise InputError(f"Cannot use {path} ({error}). Save plain arrays: {_LAYOUT}.") from None
    # Days count in the order of their first trial, whatever they are called.
    _, first_rows, sessions = np.unique(days, return_index=True, return_inverse=True)
    return ImageryTrials(covariances, labels, first_rows.argsort().argsort()[sessions])


def _from_recordings(
    files: list[Path], settings: ImagerySettings, events: Sequence[str], reading: FileReading | None
) -> list[ImageryTrials]:
    rules = [EventRule.parse(text, files) for text in events]
    parts, channels = [], settings.channels
    for file in files:
        recording = read_recording(file, reading)
        notes = [f"{file}: {note}" for note in recording.notes]
        if not channels:
            channels = default_channels(recording.channels)
            if channels != recording.channels:
                notes.append(f"Using the {len(channels)} channels over the sensorimotor cortex.")
        tasks = tasks_of_events(file, list(recording.event_counts()), rules, notes)
        part = _cut(recording, tasks, settings.preprocessing(channels))
        parts.append(replace(part, notes=(*notes, *part.notes)))
    return parts


def _cut(recording: Recording, tasks: dict[str, str], settings: Preprocessing) -> ImageryTrials:
    stored = recording.epochs
    cut = (
        UnfilteredCutter(recording, stored, settings)
        if stored
        else ContinuousCutter(recording, settings)
    )
    covariances, labels = [], []
    faults: Counter[str] = Counter()
    for sample, name in (event for event in recording.events if event.name in tasks):
        try:
            covariances.append(covariance_of(cut(sample)))
            labels.append(tasks[name])
        except InvalidEpoch as fault:
            faults[str(fault)] += 1
    causes = "; ".join(f"{fault}: {count}" for fault, count in faults.most_common(3))
    if not labels:
        raise InputError(
            f"{recording.source} has no valid trial ({causes}). "
            "Leave out bad channels with --channels, or change --reject-uv or --window."
        )
    notes = list(cut.notes)
    if faults:
        notes.append(f"Dropped {faults.total()} trial(s) ({causes}).")
    return ImageryTrials(
        np.array(covariances),
        np.array(labels),
        np.zeros(len(labels), dtype=int),
        tuple(f"{recording.source}: {note}" for note in notes),
    )
