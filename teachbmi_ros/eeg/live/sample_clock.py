"""Dates every sample of a stream whose stamps are late, bunched or broken."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from teachbmi_ros.common.arrays import Floats

_LONGEST_BURST_S = 0.25
_BLOCK_S = 0.5
_BLOCKS_FOR_RATE = 64
_BLOCKS_FOR_OFFSET = 8
_LARGEST_RATE_ERROR = 0.03
_PAIRS_FOR_A_VERDICT = 6
# How far stamps may stray before a break is suspected: from the stream's own jitter, within these.
_TOLERANCE_S = (0.003, 0.05)
_FIRST_TOLERANCE_S = 0.025
_PATIENCE_S = 10.0
_MOST_BREAKS = 6


@dataclass(frozen=True, eq=False)
class Stretch:
    """Consecutive samples, evenly spaced in time."""

    values: Floats
    """Shape (n_samples, n_channels)."""
    start_s: float
    period_s: float
    step_s: float = 0.0
    """How far time jumps just before the first sample; 0 when the signal is unbroken."""
    fault: str = ""
    """What the step was, once that is known."""

    @property
    def stop_s(self) -> float:
        return self.start_s + len(self.values) * self.period_s

    def after(self, n_samples: int) -> "Stretch":
        start_s = self.start_s + n_samples * self.period_s
        return Stretch(self.values[n_samples:], start_s, self.period_s)


class SampleClock:
    """Fits a line, time against sample count, under the stamps.

    An app stamps a sample when it gets it, so stamps can only be late and the earliest ones
    tell the truth. Samples that are stamped on time pass at once. Late ones wait, because a
    stalled app and lost samples look alike at first: after a stall the stamps come back to
    the line, and after a gap they stay off it.
    """

    def __init__(self, sfreq: float) -> None:
        self._nominal_s = self.period_s = 1 / sfreq
        self.jitter_s = 0.0
        """The spread of the stamps' delays within half a second, typically."""
        self._n_burst = max(2, round(_LONGEST_BURST_S * sfreq))
        self._n_block = max(4, round(_BLOCK_S * sfreq))
        self._n_patience = round(_PATIENCE_S * sfreq)
        self._tolerance_s = _FIRST_TOLERANCE_S
        self._values: Floats = np.empty((0, 0))
        self._stamps: Floats = np.empty(0)
        self._count = 0
        self._next_s: float | None = None
        self._step_s = 0.0
        self._segment = 0
        self._block: list[Floats] = []
        # Of each block: its segment, its most punctual sample and that one's stamp, its jitter.
        self._blocks: deque[tuple[int, int, float, float]] = deque(maxlen=_BLOCKS_FOR_RATE)
        self._breaks: deque[tuple[int, float]] = deque(maxlen=_MOST_BREAKS)
        self._runaway_sfreq: float | None = None
        self._wrong_sfreq: float | None = None

    @property
    def erratic_sfreq(self) -> float | None:
        """The rate by the stamps, while they cannot be followed; else None."""
        if len(self._breaks) < _MOST_BREAKS or self._count - self._breaks[0][0] > self._n_patience:
            return self._runaway_sfreq or self._wrong_sfreq
        (first, first_s), (last, last_s) = self._breaks[0], self._breaks[-1]
        return _rate(last - first, last_s - first_s)

    def add(self, values: Floats, stamps: Floats) -> list[Stretch]:
        """Take (n_samples, n_channels) values and their stamps; return those that have a date."""
        stamps = np.where(np.isfinite(stamps), stamps, np.inf)
        dated: list[Stretch] = []
        # A little at a time, so that a backlog is judged as it would have been live.
        for first in range(0, len(stamps), self._n_burst):
            part = slice(first, first + self._n_burst)
            held = len(self._stamps)
            self._values = np.concatenate([self._values, values[part]]) if held else values[part]
            self._stamps = np.concatenate([self._stamps, stamps[part]]) if held else stamps[part]
            while len(self._stamps) and self._judge(dated):
                pass
        return _joined(dated)

    def _judge(self, dated: list[Stretch]) -> bool:
        """Release samples or move the line. False when more samples are needed to tell."""
        ramp_s = np.arange(len(self._stamps)) * self.period_s
        lateness_s = self._stamps - ramp_s - (self._next_s or 0.0)
        if self._next_s is None:
            return self._settle(lateness_s)
        early = np.flatnonzero(lateness_s < -self._tolerance_s)
        if len(early) and early[0] == 0:
            if len(lateness_s) < self._n_burst:
                return False
            self._move_line(float(lateness_s[: self._n_burst].min()))
            return True
        on_time = np.flatnonzero(lateness_s <= self._tolerance_s)
        if not len(on_time):
            return self._settle(lateness_s)
        self._release(int(early[0] if len(early) else on_time[-1] + 1), dated)
        return True

    def _settle(self, lateness_s: Floats) -> bool:
        """Move the line up to the stamps, unless they are still catching up with it."""
        if len(lateness_s) < 2 * self._n_burst:
            return False
        before_s, lately_s = lateness_s[: -self._n_burst].min(), lateness_s[-self._n_burst :].min()
        if not np.isfinite(before_s) or lately_s < before_s - self._tolerance_s:
            if len(lateness_s) > self._n_patience:
                span_s = float(self._stamps[-1]) - float(self._stamps[0])
                self._runaway_sfreq = _rate(len(lateness_s) - 1, span_s)
                self._drop(len(lateness_s))
            return False
        step_s = float(min(before_s, lately_s))
        self._move_line(step_s)
        # A backlog that came with the gap may lie on either side of it.
        self._drop(int(np.argmax(lateness_s - step_s <= _LONGEST_BURST_S)))
        return True

    def _move_line(self, step_s: float) -> None:
        if self._next_s is not None:
            self._step_s += step_s
            self._breaks.append((self._count, self._next_s + step_s))
        self._next_s = (self._next_s or 0.0) + step_s
        self._segment += 1
        self._block.clear()

    def _drop(self, n_samples: int) -> None:
        if self._count:
            self._step_s += n_samples * self.period_s
        self._values, self._stamps = self._values[n_samples:], self._stamps[n_samples:]
        if self._next_s is not None:
            self._next_s += n_samples * self.period_s

    def _release(self, n_samples: int, dated: list[Stretch]) -> None:
        assert self._next_s is not None
        stretch = Stretch(self._values[:n_samples], self._next_s, self.period_s, self._step_s)
        dated.append(stretch)
        self._block.append(self._stamps[:n_samples])
        self._values, self._stamps = self._values[n_samples:], self._stamps[n_samples:]
        self._count += n_samples
        self._next_s, self._step_s, self._runaway_sfreq = stretch.stop_s, 0.0, None
        if sum(map(len, self._block)) >= self._n_block:
            self._close_block()
            self._refit()

    def _close_block(self) -> None:
        stamps = np.concatenate(self._block)
        self._block.clear()
        lateness_s = stamps - np.arange(len(stamps)) * self.period_s
        best = int(lateness_s.argmin())
        lateness_s = np.minimum(lateness_s - lateness_s[best], _PATIENCE_S)
        # Samples that share one stamp only waited for the last of their burst: that is no jitter.
        ends_burst = np.diff(lateness_s) > -self.period_s / 2
        jitter_s = float(lateness_s[:-1][ends_burst].max(initial=0.0))
        sample = self._count - len(stamps) + best
        self._blocks.append((self._segment, sample, float(stamps[best]), jitter_s))

    def _refit(self) -> None:
        segments, samples, stamps, jitters_s = np.array(self._blocks).T
        # Theil-Sen: the median slope of all pairs ignores the blocks that a stall made late.
        apart = samples[:, np.newaxis] - samples
        pairs = (apart >= self._n_block) & (segments[:, np.newaxis] == segments)
        if pairs.any():
            slope_s = np.median((stamps[:, np.newaxis] - stamps)[pairs] / apart[pairs])
            limit_s = _LARGEST_RATE_ERROR * self._nominal_s
            self.period_s = self._nominal_s + min(max(slope_s - self._nominal_s, -limit_s), limit_s)
            is_wrong = (
                abs(slope_s - self._nominal_s) > limit_s and pairs.sum() >= _PAIRS_FOR_A_VERDICT
            )
            self._wrong_sfreq = _rate(1, slope_s) if is_wrong else None
        next_s = (stamps + (self._count - samples) * self.period_s)[segments == self._segment]
        self._next_s = float(next_s[-_BLOCKS_FOR_OFFSET:].min())
        self.jitter_s = float(np.median(jitters_s[-2 * _BLOCKS_FOR_OFFSET :]))
        if len(self._blocks) >= _BLOCKS_FOR_OFFSET:
            wanted_s = max(3 * self.jitter_s, 0.75 * self.period_s, _TOLERANCE_S[0])
            self._tolerance_s = min(wanted_s, _TOLERANCE_S[1])


def _rate(n_samples: int, span_s: float) -> float:
    return n_samples / span_s if span_s > 0 else float("inf")


def _joined(stretches: list[Stretch]) -> list[Stretch]:
    """As few stretches as give each sample the same time, within a tenth of a period."""
    groups: list[list[Stretch]] = []
    n_samples = 0
    for stretch in stretches:
        if groups and not stretch.step_s:
            first = groups[-1][0]
            end_s = first.start_s + (n_samples + len(stretch.values)) * first.period_s
            if abs(end_s - stretch.stop_s) < first.period_s / 10:
                groups[-1].append(stretch)
                n_samples += len(stretch.values)
                continue
        groups.append([stretch])
        n_samples = len(stretch.values)
    return [
        replace(first, values=np.concatenate([one.values for one in (first, *rest)]))
        if rest
        else first
        for first, *rest in groups
    ]
