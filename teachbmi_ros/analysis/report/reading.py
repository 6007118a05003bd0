"""Reads a source once, and reduces it to an entry. The raw EEG is not kept."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np

from teachbmi_ros.analysis.erp import central_row
from teachbmi_ros.analysis.report.design import Source
from teachbmi_ros.analysis.report.document import Badge
from teachbmi_ros.analysis.report.entry import Cut, Entry, direction_of
from teachbmi_ros.analysis.spectra import background_spectrum, response_spectrum
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.installed import InstalledDecoder
from teachbmi_ros.decoding.loading import load_most_trials
from teachbmi_ros.decoding.settings import decoder_choice
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.files.cutting import ContinuousCutter, make_cutter
from teachbmi_ros.eeg.files.events import label_events
from teachbmi_ros.eeg.files.reader import read_recordings
from teachbmi_ros.eeg.files.recording import Recording
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.preprocessing import InvalidEpoch, Preprocessing
from teachbmi_ros.recording.as_eeg import raw_recording
from teachbmi_ros.recording.session import Session, TrialRecord, read_session

_SHOWN_S = (-0.2, 1.0)
_SHOWN_HZ = 128


@dataclass(frozen=True)
class FileSettings:
    """How plain files are read. A bag carries its own settings."""

    error: str = ""
    correct: str = ""
    decoder: str | InstalledDecoder = "auto"
    preprocessing: Preprocessing = field(default_factory=Preprocessing)
    reading: FileReading = field(default_factory=FileReading)


class Mark(NamedTuple):
    sample: int
    is_error: bool
    direction: str = ""


def read_entry(source: Source, settings: FileSettings) -> Entry:
    return _read_bag(source) if source.is_bag else _read_files(source, settings)


def _read_bag(source: Source) -> Entry:
    session = read_session(source.paths[0])
    recording, onsets = raw_recording(session)
    raw_uv = np.vstack([recording.data_uv, *recording.other_channels.values()])
    recording = replace(recording, data_uv=session.stream.eeg(raw_uv))
    decoder = decoder_choice(session.config["decoder"])
    entry = Entry(source, _bag_badges(session), session.preprocessing, decoder, session)
    entry.notes += [*recording.notes, *session.paradigm.notes(session)]
    marks = [
        Mark(onsets[trial.trial], trial.is_error, direction_of(session, trial))
        for trial in session.trials
        if trial.goal >= 0 and trial.trial in onsets and _is_time_locked(session, trial)
    ]
    if not entry.is_event_locked:
        entry.why_no_trials = "There is no scripted trial, and only those have an onset to cut at."
    elif session.trials and all(trial.goal < 0 for trial in session.trials):
        entry.why_no_trials = "Only the person knew the goal, so no trial has a label."
    _reduce(entry, [(recording, marks)])
    return entry


def _read_files(source: Source, settings: FileSettings) -> Entry:
    entry = Entry(source, [_file_badge(source.paths[0])], settings.preprocessing, settings.decoder)
    events = {"error": settings.error, "correct": settings.correct}
    try:
        trials, preprocessing = load_most_trials(
            source.paths, settings.preprocessing, reading=settings.reading, **events
        )
    except InputError as refusal:
        if settings.error or settings.correct:
            raise
        entry.why_no_trials, trials = str(refusal), None
    recordings, labels = read_recordings(source.paths, settings.reading), {}
    if trials is None:
        entry.notes += [note for recording in recordings for note in recording.notes]
    else:
        entry.notes += trials.notes
        entry.preprocessing = preprocessing.model_copy(update={"channels": trials.layout.channels})
        names = sorted({event.name for recording in recordings for event in recording.events})
        labels = entry.labels = label_events(names, settings.error, settings.correct, source.name)
    _reduce(entry, [(recording, _marks(recording, labels)) for recording in recordings])
    return entry


def _marks(recording: Recording, labels: dict[str, bool]) -> list[Mark]:
    marks = {Mark(sample, labels[name]) for sample, name in recording.events if name in labels}
    return sorted(mark for mark in marks if mark._replace(is_error=not mark.is_error) not in marks)


def _reduce(entry: Entry, marked: Sequence[tuple[Recording, list[Mark]]]) -> None:
    first, settings = marked[0][0], entry.preprocessing
    entry.channels, entry.sfreq = first.channels, first.sfreq
    entry.background = background_spectrum(first)
    if first.epochs is None:
        entry.duration_s = 0.0
        for recording, _ in marked:
            entry.gaps_s += [entry.duration_s + at / recording.sfreq for at in recording.breaks]
            entry.duration_s += recording.duration_s
    if not (marked := [(recording, marks) for recording, marks in marked if marks]):
        return
    window_s = min(_SHOWN_S[0], settings.window_s[0]), max(_SHOWN_S[1], settings.window_s[1])
    finer_hz = max(settings.rate_hz, first.sfreq / max(1, round(first.sfreq / _SHOWN_HZ)))
    wide = {"window_s": window_s, "rate_hz": settings.rate_hz if first.epochs else finer_hz}
    share = entry.session.max_dead_share if entry.session else 0.0
    entry.cut, _, filled = _cut(marked, settings, share)
    entry.wide_cut, kept, _ = _cut(marked, settings.model_copy(update=wide), share)
    entry.notes += [
        f"{name} was dead in {count} of {len(entry.cut.trials)} valid trials, and is filled in "
        "there from the other electrodes."
        for name, count in filled.items()
    ]
    channels = entry.cut.trials.layout.channels
    for (recording, _), marks in zip(marked, kept, strict=True):
        row = [*map(str.casefold, recording.channels)].index(
            channels[central_row(channels)].casefold()
        )
        for label, spectra in entry.responses.items():
            onsets = [mark.sample for mark in marks if mark.is_error == label]
            if recording.sfreq == first.sfreq and (
                one := response_spectrum(recording, onsets, row)
            ):
                spectra.append(one)


def _cut(
    marked: Sequence[tuple[Recording, list[Mark]]], settings: Preprocessing, max_dead_share: float
) -> tuple[Cut, list[list[Mark]], Counter[str]]:
    """Also each recording's marks that gave a valid epoch, and how often a channel was filled."""
    cutters = [make_cutter(recording, settings, max_dead_share) for recording, _ in marked]
    layout, epochs = cutters[0].layout, []
    kept: list[list[Mark]] = [[] for _ in marked]
    faults: Counter[str] = Counter()
    filled: Counter[str] = Counter()
    for cutter, (_, marks), valid in zip(cutters, marked, kept, strict=True):
        for mark in marks:
            try:
                if cutter.layout.n_times != layout.n_times:
                    raise InvalidEpoch("stored with another length")
                epochs.append(cutter(mark.sample))
                valid.append(mark)
                if isinstance(cutter, ContinuousCutter) and cutter.dead:
                    filled.update(cutter.dead.faults.keys())
            except InvalidEpoch as fault:
                faults[str(fault).partition(" on ")[0]] += 1
    every = [mark for valid in kept for mark in valid]
    data_uv = np.reshape(epochs, (len(every), len(layout.channels), layout.n_times))
    trials = Trials(data_uv, np.array([mark.is_error for mark in every], dtype=bool), layout)
    return (
        Cut(trials, np.array([mark.direction for mark in every], dtype=str), faults),
        kept,
        filled,
    )


def _is_time_locked(session: Session, trial: TrialRecord) -> bool:
    """A steered move may turn wrong at any moment; a scripted turn has a known one."""
    return session.paradigm.is_event_locked or (not trial.decoded and trial.assessment.valid)


def _bag_badges(session: Session) -> list[Badge]:
    config = session.config
    subject = {
        "person": Badge("Real EEG", "real"),
        "synthetic": Badge("Simulated EEG", "simulated"),
        "keyboard": Badge("Simulated EEG, from key presses", "simulated"),
    }.get(config["subject"]["source"], Badge("Simulated subject, recorded trials", "simulated"))
    if not session.robot.is_physical:
        return [subject]
    kind = "simulated" if config["hardware"] == "sim" else "real"
    return [subject, Badge(f"{kind.capitalize()} robot", kind)]


def _file_badge(path: Path) -> Badge:
    """`teachbmi export` marks simulated EEG in a FIF's description and in the BIDS sidecar."""
    description = ""
    with suppress(OSError, ValueError):
        if path.name.endswith((".fif", ".fif.gz")):
            description = mne.io.read_info(path, verbose="error")["description"] or ""
        else:
            description = path.with_suffix(".json").read_text(encoding="utf-8")
    if "SIMULATED" in description:
        return Badge("Simulated EEG", "simulated")
    return Badge("EEG file, origin not recorded", "unknown")
