"""From a stream to detections: the same class live, in replay and in simulation."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from teachbmi_ros.decoding.model import with_local
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.paradigms.arena.detection.detector import Detector
from teachbmi_ros.paradigms.arena.detection.frames import (
    FAULTS,
    FRAME_HZ,
    GAP,
    HOP_FRAMES,
    FrameFilter,
    Frames,
)

DEAF_WINDOWS = 15
"""After a detection: for so long the same ErrP could cross the threshold again."""
_RECENT_FRAMES = round(2 * FRAME_HZ)
_KEPT_FRAMES = round(2 * 3600 * FRAME_HZ)


class Window(NamedTuple):
    number: int
    cause_s: float
    """When the motion that it judges was seen: its end, less the detector's delay."""
    p_error: float
    """NaN when it is invalid."""
    detected: bool
    listening: bool
    """Whether a new ErrP could have been detected in it."""
    reason: str = ""


class SlidingDetector:
    """Scores a window every 62.5 ms. Until `stop_keeping`, it keeps the signal for training."""

    def __init__(
        self,
        stream: StreamInfo,
        preprocessing: Preprocessing,
        detector: Detector | None = None,
        *,
        onset_offset_s: float = 0.0,
    ) -> None:
        if detector:
            preprocessing = with_local(detector.preprocessing, preprocessing)
        self._filter = FrameFilter(stream, preprocessing)
        self.preprocessing = preprocessing.model_copy(update={"channels": self._filter.channels})
        self.detector = detector
        self.last_window = 0
        self.newest_s = -math.inf
        """The time of the last frame."""
        self.has_signal = False
        self._onset_offset_s = onset_offset_s
        self._recent: Frames | None = None
        self._deaf_until = -1
        self._kept: deque[Frames] | None = None if detector else deque()

    def add(self, chunk: Chunk) -> list[Window]:
        return self.slide(self._filter.add(chunk))

    def slide(self, new: Frames) -> list[Window]:
        """Over frames that are filtered already."""
        if not len(new):
            return []
        # The rig's latency, which makes every onset later, makes the EEG earlier by as much.
        new = Frames(new.first, new.data_uv, new.times_s - self._onset_offset_s, new.faults)
        self._keep(new)
        recent = self._recent
        follows = recent and recent.first + len(recent) == new.first
        frames = Frames.joined([recent, new]) if recent and follows else new
        self._recent, self.newest_s = frames[-_RECENT_FRAMES:], float(new.times_s[-1])
        self.has_signal |= bool((new.faults < GAP).any())
        numbers = np.arange(-(-new.first // HOP_FRAMES), -(-(new.first + len(new)) // HOP_FRAMES))
        if not len(numbers):
            return []
        self.last_window = int(numbers[-1])
        return self._judge(self.detector, frames, numbers) if self.detector else []

    def kept(self) -> Frames:
        """The signal of the last two hours at most."""
        none = Frames(0, np.zeros((len(self._filter.channels), 1)), np.zeros(1), np.ones(1, int))
        return Frames.joined(list(self._kept or [none]))

    def stop_keeping(self) -> None:
        self._kept = None

    def _keep(self, new: Frames) -> None:
        if self._kept is not None:
            self._kept.append(new)
            while new.first - self._kept[0].first > _KEPT_FRAMES:
                self._kept.popleft()

    def _judge(self, detector: Detector, frames: Frames, numbers: np.ndarray) -> list[Window]:
        ends = numbers * HOP_FRAMES - frames.first
        starts = ends + 1 - detector.window_frames
        faults = frames.faults_in(starts, detector.window_frames)
        log_odds = np.full(len(ends), np.nan)
        if (valid := faults == 0).any():
            log_odds[valid] = detector.log_odds(
                frames.windows(starts[valid], detector.window_frames)
            )
        causes_s = frames.times_s[ends] - detector.rates.delay_s
        windows = []
        for number, cause_s, odds, fault in zip(
            numbers.tolist(), causes_s.tolist(), log_odds.tolist(), faults.tolist(), strict=True
        ):
            listening = not fault and number > self._deaf_until
            if detected := listening and odds > detector.threshold:
                self._deaf_until = number + DEAF_WINDOWS
            p_error = 0.5 * (1 + math.tanh(odds / 2))
            windows.append(Window(number, cause_s, p_error, detected, listening, FAULTS[fault]))
        return windows
