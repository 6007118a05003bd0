"""A bag as a recording like any other: continuous EEG, with an event at each onset."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from teachbmi_ros.eeg.files.limits import check_signal_size
from teachbmi_ros.eeg.files.recording import Event, Recording
from teachbmi_ros.eeg.stream import Chunk
from teachbmi_ros.recording.contents import CUE_PREFIX
from teachbmi_ros.recording.session import Session, TrialRecord, read_session

EVENT_CODES = {"correct": 1, "error": 2, "unlabelled": 3}


def read_bag(path: Path) -> Recording:
    """The EEG as the decoder got it, which is with the EOG regressed out if the run did that."""
    session = read_session(path)
    recording, _ = raw_recording(session, cue_events(session))
    if session.stream.eog_weights is None:
        return recording
    raw_uv = np.vstack([recording.data_uv, *recording.other_channels.values()])
    return replace(recording, data_uv=session.stream.eeg(raw_uv).astype(np.float32))


def cue_events(session: Session) -> list[tuple[float, str]]:
    """The time and the event's name of each cue of imagery."""
    return [(start_s, CUE_PREFIX + command) for start_s, command in session.paradigm.cues(session)]


def event_name(record: TrialRecord) -> str:
    if record.goal < 0:
        return "unlabelled"
    return "error" if record.is_error else "correct"


def onset_event(session: Session, record: TrialRecord) -> str:
    """A steered move may go wrong seconds after its onset, so no ErrP is locked to that."""
    is_locked = session.paradigm.is_event_locked or not record.decoded
    return event_name(record) if is_locked else "unlabelled"


def raw_recording(
    session: Session, more_events: Sequence[tuple[float, str]] = ()
) -> tuple[Recording, dict[int, int]]:
    """The samples as they were acquired, and the onset sample of each trial that has one.

    `more_events` holds the time and the name of events beside the onsets.
    """
    source, stream = str(session.path), session.stream
    chunks: list[Chunk] = []
    starts, breaks = [0], []
    for chunk in session.chunks():
        if chunks and not chunk.continues(chunks[-1]):
            breaks.append(starts[-1])
        chunks.append(chunk)
        starts.append(starts[-1] + chunk.data_uv.shape[1])
        check_signal_size(source, len(chunk.data_uv), starts[-1])
    onsets_s = {record.trial: record.onset_s for record in session.trials}
    more_s = {index: time_s for index, (time_s, _) in enumerate(more_events)}
    onsets, more = (
        _onset_samples(times_s, session.onset_offset_s, chunks, starts, set(breaks))
        for times_s in (onsets_s, more_s)
    )
    notes = session.notes
    if breaks:
        notes.append(f"The EEG has {len(breaks)} gap(s) or clock step(s).")
    if n_lost := len(session.trials) - len(onsets):
        notes.append(f"{n_lost} trial(s) have no EEG at their onset.")
    events = [
        Event(onsets[t.trial], onset_event(session, t)) for t in session.trials if t.trial in onsets
    ]
    events += [Event(sample, more_events[index][1]) for index, sample in more.items()]
    data_uv, n_eeg = np.hstack([chunk.data_uv for chunk in chunks]), len(stream.channels)
    recording = Recording(
        source,
        stream.channels,
        stream.sfreq,
        data_uv[:n_eeg],
        events=tuple(sorted(events)),
        breaks=tuple(breaks),
        notes=tuple(notes),
        other_channels=dict(zip(stream.eog_channels, data_uv[n_eeg:], strict=True)),
        eog_channels=stream.eog_channels,
    )
    return recording, onsets


def _onset_samples(
    times_s: Mapping[int, float],
    offset_s: float,
    chunks: list[Chunk],
    starts: list[int],
    breaks: set[int],
) -> dict[int, int]:
    """The samples that `EpochCutter` takes for the onsets, so the epochs are the live ones."""
    reached_s = np.maximum.accumulate([chunk.stop_s - chunk.period_s / 2 for chunk in chunks])
    onsets = {}
    for key, time_s in times_s.items():
        onset_s = time_s + offset_s
        index = int(np.searchsorted(reached_s, onset_s, side="right"))
        if index < len(chunks):
            offset = round((onset_s - chunks[index].start_s) / chunks[index].period_s)
            if offset >= 0 or (index and starts[index] not in breaks):
                onsets[key] = starts[index] + offset
    return onsets
