"""Cuts epochs from a stream of chunks."""

from bisect import bisect_right

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.epochs import Epoch
from teachbmi_ros.eeg.preprocessing import BegunEpoch, EpochFilter, InvalidEpoch, Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo

# An onset this much older than the newest sample has had its epoch.
_PENDING_S = 6.0


class EpochCutter:
    """An epoch depends on the chunks and the onset's time, never on which of them came first."""

    def __init__(
        self,
        stream: StreamInfo,
        preprocessing: Preprocessing,
        *,
        keep_s: float = 20.0,
        max_dead_share: float = 0.0,
    ) -> None:
        self._stream = stream
        source = f'Stream "{stream.name}"'
        self.filter = EpochFilter(
            preprocessing, stream.channels, stream.sfreq, source, max_dead_share=max_dead_share
        )
        self._keep_samples = round(keep_s * stream.sfreq) + self.filter.stop - self.filter.start
        self._chunks: list[Chunk] = []
        # The latest time reached by each chunk: sorted, even if their times overlap a little.
        self._reached_s: list[float] = []
        self._ambiguous_s = (0.0, 0.0)
        # An onset's sample, the latest chunk of its unfinished epoch, and the work done on it.
        self._begun: tuple[int, Chunk, BegunEpoch | None] | None = None

    @property
    def has_lead_in(self) -> bool:
        """Whether enough has arrived for an onset from now on to have a whole epoch."""
        return self._n_samples >= -self.filter.start and bool(self._chunks)

    @property
    def _n_samples(self) -> int:
        return self._chunks[-1].stop_sample - self._chunks[0].first_sample if self._chunks else 0

    def add(self, chunk: Chunk) -> None:
        last = self._chunks[-1] if self._chunks else None
        if last and not chunk.continues(last) and chunk.start_s < last.stop_s - last.period_s:
            # The clock stepped back: an onset in the time that passes twice could be of either.
            self._ambiguous_s = (max(chunk.start_s, last.stop_s - _PENDING_S), last.stop_s)
            earlier = bisect_right(self._reached_s, chunk.start_s)
            del self._chunks[earlier:], self._reached_s[earlier:]
        self._chunks.append(chunk)
        self._reached_s.append(max([chunk.stop_s - chunk.period_s / 2, *self._reached_s[-1:]]))
        # Counted from its first sample: one chunk of a backlog may be longer than all that is kept.
        while chunk.first_sample - self._chunks[0].stop_sample > self._keep_samples:
            del self._chunks[0], self._reached_s[0]

    def cut(self, onset_s: float) -> Epoch | None:
        """The epoch at this onset, or None until its last sample has come. Raises InvalidEpoch."""
        if self._ambiguous_s[0] <= onset_s < self._ambiguous_s[1]:
            raise InvalidEpoch("the EEG's clock stepped back")
        chunks = self._chunks
        first = last = bisect_right(self._reached_s, onset_s)
        if first == len(chunks):
            return None
        offset = round((onset_s - chunks[first].start_s) / chunks[first].period_s)
        onset = chunks[first].first_sample + offset
        stop = onset + self.filter.stop
        while chunks[last].stop_sample < stop and last + 1 < len(chunks):
            if not chunks[last + 1].continues(chunks[last]):
                raise InvalidEpoch("gap in the EEG")
            last += 1
        if (n_lacking := stop - chunks[last].stop_sample) > 0:
            # The next chunk is likely the last, and its answer need not wait for all the work.
            if n_lacking <= chunks[last].data_uv.shape[1]:
                self._begin(onset, first, last, n_lacking)
            return None
        begun, self._begun = self._begun, None
        if begun and begun[2] and last > first and begun[:2] == (onset, chunks[last - 1]):
            return self.filter.finish(begun[2], chunks[last].data_uv)
        raw = self._joined(onset, first, last)
        raw = raw[:, : max(0, raw.shape[1] + n_lacking)][:, self.filter.start - self.filter.stop :]
        return self.filter(self._stream.eeg(raw))

    def _begin(self, onset: int, first: int, last: int, n_lacking: int) -> None:
        key = (onset, self._chunks[last])
        # How the EOG is taken out depends on the last samples too.
        if self._stream.eog_weights is None and not (self._begun and self._begun[:2] == key):
            self._begun = (*key, self.filter.begin(self._joined(onset, first, last), n_lacking))

    def _joined(self, onset: int, first: int, last: int) -> Floats:
        """The chunks from the lead-in, or from a break within it, to `last`."""
        chunks = self._chunks
        while (
            first > 0
            and chunks[first].first_sample > onset + self.filter.start
            and chunks[first].continues(chunks[first - 1])
        ):
            first -= 1
        return np.concatenate([chunk.data_uv for chunk in chunks[first : last + 1]], axis=1)
