"""A sampling rate, breaks and event positions from the time stamps of a whole file."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import minimum_filter1d

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.reading import Choice, Reading

_USUAL_RATES_HZ = (100, 125, 128, 160, 200, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048)
_CRYSTAL_TOLERANCE = 0.005
_RATE_TOLERANCE = 0.02
_SMALLEST_JUMP_S = 0.02
_LONGEST_BURST_S = 1.0
_STEADY_S = 20.0
_ROUGH_SPAN = 1024


@dataclass(frozen=True, eq=False)
class Timing:
    period_s: float
    times_s: Floats
    """The stamps without their jitter."""
    breaks: tuple[int, ...]
    notes: tuple[str, ...]

    @property
    def sfreq(self) -> float:
        """The rate that the device would declare: 256 for a measured 256.02."""
        measured = 1 / self.period_s
        usual = min(_USUAL_RATES_HZ, key=lambda rate: abs(rate - measured))
        is_usual = abs(usual / measured - 1) < _CRYSTAL_TOLERANCE
        return float(usual) if is_usual else float(f"{measured:.5g}")

    def samples_at(self, stamps_s: Floats) -> Ints:
        """The nearest sample to each stamp; -1 where no sample or more than one has that time."""
        samples = np.full(len(stamps_s), -1)
        claims = np.zeros(len(stamps_s), dtype=int)
        for start, stop in pairwise((0, *self.breaks, len(self.times_s))):
            times_s = self.times_s[start:stop]
            nearest = np.searchsorted(times_s, stamps_s - self.period_s / 2)
            nearest = np.minimum(nearest, len(times_s) - 1)
            inside = np.abs(times_s[nearest] - stamps_s) <= self.period_s
            samples[inside] = start + nearest[inside]
            claims += inside
        return np.where(claims == 1, samples, -1)


def fit_timing(stamps_s: Floats, source: str, *, overwrite: bool = False) -> Timing:
    """Tell lost samples and clock steps, which last, from jitter and bursts, which pass.

    `overwrite` spares a copy of the stamps, which in a long table may outweigh the samples.
    """
    first_s = stamps_s[0]
    elapsed_s = np.subtract(stamps_s, first_s, out=stamps_s if overwrite else None)
    period_s = rough_period(elapsed_s)
    if not period_s > 0:
        raise InputError(
            f"{source}: the time stamps do not rise, so the sampling rate is unknown. "
            "Save it with the samples in order, and stamps to the millisecond or better, "
            "or give the rate with --rate-hz."
        )
    for _ in range(2):
        breaks = _find_breaks(elapsed_s, period_s)
        stretches = np.split(elapsed_s, breaks)
        period_s = _shared_slope(stretches) or period_s
    for stretch in stretches:
        stretch[:] = _smooth(stretch, period_s)
    times_s = elapsed_s
    jumps_s = times_s[breaks] - times_s[breaks - 1] - period_s
    notes = []
    if (gaps := jumps_s > 0).any():
        notes.append(
            f"{jumps_s[gaps].sum():.2f} s of samples are missing, in {gaps.sum()} gap(s), "
            f"the first at {breaks[gaps][0] * period_s:.1f} s."
        )
    if (steps := ~gaps).any():
        notes.append(
            f"The clock steps back {steps.sum()} time(s), first by {-jumps_s[steps][0]:.2f} s "
            f"at {breaks[steps][0] * period_s:.1f} s."
        )
    times_s += first_s
    return Timing(period_s, times_s, tuple(breaks.tolist()), tuple(notes))


def rough_period(times_s: Floats) -> float:
    """The usual rise for each sample, over spans that are longer than a packet."""
    if len(times_s) < 2:
        return 0.0
    span = int(np.clip(len(times_s) // 4, 1, _ROUGH_SPAN))
    slopes = (times_s[span:] - times_s[:-span]) / span
    middle = np.quantile(slopes, 0.5, method="lower")
    return float(slopes[np.abs(slopes - middle) <= 0.1 * abs(middle)].mean())


def _find_breaks(times_s: Floats, period_s: float) -> Ints:
    """Where the least lateness of the next second differs from that of the last."""
    lateness_s = times_s - period_s * np.arange(len(times_s), dtype=float)
    width = int(np.clip(_LONGEST_BURST_S / period_s, 1, len(times_s))) | 1
    before_s = minimum_filter1d(lateness_s, width, mode="nearest", origin=width // 2)
    after_s = minimum_filter1d(lateness_s, width, mode="nearest", origin=-(width // 2))
    shifts_s = np.subtract(after_s[1:], before_s[:-1], out=np.empty(len(times_s) - 1, np.float32))
    np.subtract(lateness_s, np.maximum(before_s, after_s, out=after_s), out=after_s)
    jitter_s = np.quantile(after_s, 0.99, overwrite_input=True)
    del before_s, after_s
    steps_s = np.diff(lateness_s)
    del lateness_s
    smallest_s = max(_SMALLEST_JUMP_S, 0.75 * period_s)
    breaks: list[int] = []
    for sign in (1, -1):
        # Near an end, too few stamps lie on one side for their least lateness to be sure.
        allowed_s = np.full(len(shifts_s), smallest_s)
        allowed_s[slice(-width, None) if sign > 0 else slice(width)] += jitter_s
        suspects = np.flatnonzero(sign * shifts_s > allowed_s)
        usual_s = np.quantile(sign * steps_s, 0.995, overwrite_input=True)
        for run in np.split(suspects, np.flatnonzero(np.diff(suspects) > 1) + 1):
            if len(run):
                sizes_s = sign * steps_s[run]
                stands_out = (sizes_s == sizes_s.max()) | (sizes_s > usual_s + smallest_s)
                # Within a burst the stamps stand still, which is no step back.
                breaks.extend(run[stands_out & (sizes_s > smallest_s / 2 + period_s / 2)] + 1)
    return np.unique(np.array(breaks, dtype=int))


def _shared_slope(stretches: list[Floats]) -> float:
    """Least squares with one slope, and an intercept for each stretch."""
    covariance = variance = 0.0
    for stretch in stretches:
        index = np.arange(len(stretch)) - (len(stretch) - 1) / 2
        covariance += float(index @ (stretch - stretch[0]))
        variance += float(index @ index)
    return covariance / variance if covariance > 0 else 0.0


def _smooth(stretch: Floats, period_s: float) -> Floats:
    line_s = period_s * np.arange(len(stretch))
    lateness_s = stretch - line_s
    # A burst is stamped when it arrives, so only its last sample is on time.
    in_bursts = len(stretch) > 1 and np.median(np.diff(stretch)) < period_s / 2
    # A crystal's rate wanders with temperature, so one straight line will not do for an hour.
    n_blocks = max(1, int(len(stretch) * period_s / _STEADY_S))
    middles_s = [block.mean() for block in np.array_split(line_s, n_blocks)]
    share = 0.01 if in_bursts else 0.5
    levels_s = [np.quantile(block, share) for block in np.array_split(lateness_s, n_blocks)]
    line_s += np.interp(line_s, middles_s, levels_s)
    return line_s


def choose_rate(
    reading: Reading, declared_hz: float | None, timing: Timing, notes: list[str]
) -> tuple[float, Choice]:
    """The user's rate, or else the declared one unless the stamps belie it."""
    if reading.rate_hz:
        if not agrees(reading.rate_hz, timing):
            notes.append(f"Its stamps show {timing.sfreq:g} Hz, unlike the rate that was set.")
        return reading.rate_hz, reading.set_by_user("rate_hz", f"{reading.rate_hz:g} Hz")
    if declared_hz and agrees(declared_hz, timing):
        return declared_hz, Choice("rate_hz", f"{declared_hz:g} Hz", "declared; the stamps agree")
    if declared_hz is not None:
        notes.append(
            f"It declares {declared_hz:g} Hz; its stamps show {timing.sfreq:g} Hz, which is used."
        )
    return timing.sfreq, Choice("rate_hz", f"{timing.sfreq:g} Hz", "measured from the stamps")


def agrees(rate_hz: float, timing: Timing) -> bool:
    """Whether the stamps show this rate, as nearly as a recorder's clock allows."""
    return abs(rate_hz * timing.period_s - 1) < _RATE_TOLERANCE
