"""Epochs for the averages, in a paradigm whose decoder has no trigger and so publishes none."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress

from teachbmi_ros.eeg.epoching import EpochCutter
from teachbmi_ros.eeg.epochs import Epoch
from teachbmi_ros.eeg.preprocessing import InvalidEpoch, Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo

# A scripted event is announced when its trial is over.
_KEEP_S = 60.0


class ScriptedEpochs:
    """Cuts an epoch at each scripted event."""

    def __init__(self, stream: StreamInfo, preprocessing: Preprocessing) -> None:
        self._cutter = EpochCutter(stream, preprocessing, keep_s=_KEEP_S)
        self._events: deque[tuple[int, float]] = deque(maxlen=8)

    def add_event(self, trial: int, onset_s: float) -> None:
        self._events.append((trial, onset_s))

    def add_chunk(self, chunk: Chunk) -> Iterator[tuple[int, Epoch]]:
        """The valid epochs that are now complete, each with its trial."""
        self._cutter.add(chunk)
        while self._events:
            trial, onset_s = self._events[0]
            with suppress(InvalidEpoch):
                if (epoch := self._cutter.cut(onset_s)) is None:
                    return
                yield trial, epoch
            self._events.popleft()
