"""What takes the place of assessments in the arena, where the decoder has no trigger."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from teachbmi_ros.eeg.epoching import EpochCutter
from teachbmi_ros.eeg.epochs import Epoch
from teachbmi_ros.eeg.preprocessing import InvalidEpoch, Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo

SHOWN_S = 20.0

_MOST_WINDOWS = 400
# A scripted turn is announced when its trial is over.
_KEEP_S = 60.0


class Detections:
    """The detector's latest windows, and epochs cut here at the scripted events."""

    def __init__(self, stream: StreamInfo, preprocessing: Preprocessing) -> None:
        self.windows: deque[tuple[float, float, bool]] = deque(maxlen=_MOST_WINDOWS)
        """The time that each judges, its p(error), and whether it is a detection."""
        self._cutter = EpochCutter(stream, preprocessing, keep_s=_KEEP_S)
        self._events: deque[tuple[int, float]] = deque(maxlen=8)

    def add_windows(self, message: Any) -> None:
        self.windows.extend(zip(message.cause_s, message.p_error, message.detected, strict=True))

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


def detector_view(detections: Detections) -> str:
    """p(error) over time, broken where windows were invalid, with a line at each detection."""
    if not detections.windows:
        return ""
    newest_s, pen, line, marks = detections.windows[-1][0], "M", [], []
    for time_s, p_error, detected in detections.windows:
        x = round(1000 * (1 - (newest_s - time_s) / SHOWN_S))
        if x < 0 or math.isnan(p_error):
            pen = "M"
            continue
        line.append(f"{pen}{x} {100 * (1 - p_error):.0f}")
        marks += [f"M{x} 0v100"] * bool(detected)
        pen = "L"
    return (
        '<svg viewBox="0 -1 1000 102" preserveAspectRatio="none">'
        '<path class="rule" d="M0 0h1000M0 50h1000M0 100h1000"/>'
        f'<path d="{"".join(line)}"/><path class="detection" d="{"".join(marks)}"/></svg>'
    )
