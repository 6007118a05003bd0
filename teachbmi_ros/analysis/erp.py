"""The shape of the error-related potential: its averages, its peaks and its r²."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import signal

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.base import class_means
from teachbmi_ros.decoding.matrices import safe_scale
from teachbmi_ros.eeg.epochs import Trials

PEAK_NAMES = ("N2", "P3", "N4")
_NEAREST_TO_FCZ = ("FCz", "Cz", "Fz", "FC1", "FC2", "CPz")
_SEARCH_S = (0.15, 0.7)
_P3_S = (0.25, 0.5)
_SINGLE_TRIAL_S = (0.32, 0.6)


class Peak(NamedTuple):
    sample: int
    latency_s: float
    amplitude_uv: float


def difference_uv(trials: Trials) -> Floats:
    """Shape (n_channels, n_times): the mean error less the mean correct trial."""
    correct, error = class_means(trials.data_uv, trials.is_error)
    return np.asarray(error - correct)


def central_row(channels: Sequence[str]) -> int:
    """FCz, or its nearest neighbour, or the first. A choice by the labels would bias the tests."""
    return next((channels.index(name) for name in _NEAREST_TO_FCZ if name in channels), 0)


def find_peaks(wave_uv: Floats, times_s: Floats) -> dict[str, Peak]:
    """The P3 of a difference wave, and the deepest troughs before and after it, if it has them."""

    def extreme(sign: int, start_s: float, end_s: float) -> Peak | None:
        samples = signal.find_peaks(sign * wave_uv)[0]
        samples = samples[(times_s[samples] >= start_s) & (times_s[samples] <= end_s)]
        if not len(samples):
            return None
        best = int(samples[np.argmax(sign * wave_uv[samples])])
        return Peak(best, float(times_s[best]), float(wave_uv[best]))

    if (p3 := extreme(1, *_P3_S)) is None:
        return {}
    peaks = extreme(-1, _SEARCH_S[0], p3.latency_s), p3, extreme(-1, p3.latency_s, _SEARCH_S[1])
    return {name: peak for name, peak in zip(PEAK_NAMES, peaks, strict=True) if peak}


def signed_r_squared(trials: Trials) -> Floats:
    """Shape (n_channels, n_times): squared correlation with the label; positive for errors."""
    r = difference_uv(trials) * trials.is_error.std() / safe_scale(trials.data_uv.std(axis=0))
    return np.asarray(r * np.abs(r))


def by_latency(waves_uv: Floats, times_s: Floats) -> Floats:
    """Single trials in order of their minimum from 320 to 600 ms (Iturrate's thesis, 3.2.3)."""
    searched = (times_s >= _SINGLE_TRIAL_S[0]) & (times_s <= _SINGLE_TRIAL_S[1])
    if not searched.any():
        return waves_uv
    return np.asarray(waves_uv[np.argsort(waves_uv[:, searched].argmin(axis=1), kind="stable")])
