"""A recording as a live LSL stream."""

import time
import uuid
from collections import deque
from collections.abc import Generator, Iterator
from itertools import pairwise

import numpy as np
import pylsl

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.files.recording import Recording
from teachbmi_ros.eeg.live.lsl import buffer_s

_SPEEDS = (0.1, 100.0)
_CHUNK_S = 1 / 32
_BREAK_S = 0.5
_SETTLE_S = 0.5


class Playback:
    """An EEG outlet and a marker outlet that pace the recording by LSL's clock.

    A break in the recording is a gap in the stream, so a reader sees it for what it is.
    """

    def __init__(self, recording: Recording, name: str, *, speed: float = 1.0) -> None:
        if not _SPEEDS[0] <= speed <= _SPEEDS[1]:
            raise InputError(
                f"Cannot play at speed {speed:g}. Give {_SPEEDS[0]:g} to {_SPEEDS[1]:g}."
            )
        self._recording, self._speed = recording, speed
        self.marker_name = f"{name}-markers"
        # A fresh id each time, lest a reader take another file for this stream come back.
        source_id = f"teachbmi-play-{uuid.uuid4().hex}"
        info = _describe(recording, name, source_id)
        self._eeg = pylsl.StreamOutlet(info, max_buffered=buffer_s(speed))
        self._markers = pylsl.StreamOutlet(
            pylsl.StreamInfo(self.marker_name, "Markers", 1, 0, "string", f"{source_id}-markers")
        )

    def wait_for_reader(self) -> None:
        while not self._eeg.wait_for_consumers(0.2):  # In short waits, for Ctrl-C to be heard.
            pass
        self._markers.wait_for_consumers(2 * _SETTLE_S)

    def play(self, *, loop: bool = False) -> Iterator[int]:
        """Send each chunk when its last sample is due, and yield its number of samples."""
        start_s = yield from self._play_once(pylsl.local_clock())
        while loop:
            start_s = yield from self._play_once(start_s)
        time.sleep(_SETTLE_S)  # An outlet drops what it has not sent when it closes.

    def _play_once(self, start_s: float) -> Generator[int, None, float]:
        recording = self._recording
        period_s = 1 / (recording.sfreq * self._speed)
        chunk = max(1, round(_CHUNK_S / period_s))
        stored = recording.epochs
        # A stored epoch's marker belongs at its time zero, which may lie in the gap before it.
        lead_s = stored.start_s / self._speed if stored else 0.0
        events = deque(recording.events)
        for first, end in pairwise((0, *recording.breaks, recording.n_samples)):
            start_s += max(0.0, lead_s)
            for start in range(first, end, chunk):
                stop = min(start + chunk, end)
                stamps_s = start_s + period_s * np.arange(start - first, stop - first)
                time.sleep(max(0.0, stamps_s[-1] - pylsl.local_clock()))
                while events and events[0].sample < stop:
                    sample, name = events.popleft()
                    self._markers.push_sample([name], stamps_s[sample - start] - lead_s)
                others = [values[start:stop] for values in recording.other_channels.values()]
                rows = np.vstack([recording.data_uv[:, start:stop], *others], dtype=np.float32)
                self._eeg.push_chunk(np.ascontiguousarray(rows.T), stamps_s.tolist())
                yield stop - start
            start_s += period_s * (end - first) + _BREAK_S / self._speed
        return start_s


def _describe(recording: Recording, name: str, source_id: str) -> pylsl.StreamInfo:
    others = list(recording.other_channels)
    n_channels = len(recording.channels) + len(others)
    info = pylsl.StreamInfo(name, "EEG", n_channels, recording.sfreq, "float32", source_id)
    info.set_channel_labels([*recording.channels, *others])
    info.set_channel_types(
        ["EEG"] * len(recording.channels)
        + ["EOG" if other in recording.eog_channels else "Misc" for other in others]
    )
    info.set_channel_units("microvolts")
    return info
