"""Coordinates in which the EEG's background is about white. No label goes into them."""

import math
from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.matrices import TINY, inverse_root, safe_scale

# What holds for any ErrP: it lies within a second of the onset, is likeliest near 0.4 s, and
# its peaks are no narrower than the N2.
_WINDOW_S = (0.0, 1.0)
_PEAK_S, _PEAK_SPREAD_S = 0.4, 0.3
_SMOOTHNESS_S = 0.03
_RATE_HZ = 30
_FEWEST_BINS = 3
_MOST_WAVEFORMS = 10
# Divided by the number of trials.
_SPATIAL_SHRINKAGE = 0.5
# High, since an ErrP's spectrum falls much as the background's does: whitening in full would
# raise the fast noise, and drown a slow response.
_TEMPORAL_SHRINKAGE = 0.75
_SIGNAL_TO_NOISE = 0.2
# A trial counts for less once its power is this many standard deviations above the usual.
_OUTLIER_DEVIATIONS = 5.0


class TimeBins:
    """Short, overlapping means of an epoch's samples, and where in them an ErrP is expected."""

    def __init__(self, times_s: Floats) -> None:
        sfreq = (len(times_s) - 1) / (np.ptp(times_s) + TINY)
        step = max(1, int(sfreq / _RATE_HZ))
        centres = np.flatnonzero((times_s >= _WINDOW_S[0]) & (times_s <= _WINDOW_S[1]))[::step]
        if len(centres) < _FEWEST_BINS:
            centres = np.arange(len(times_s))[::step]
        triangles = np.maximum(0, step - np.abs(np.arange(len(times_s))[:, np.newaxis] - centres))
        self.matrix: Floats = triangles / triangles.sum(axis=0)
        """Shape (n_times, n_bins)."""
        self.times_s: Floats = times_s[centres]
        self.interpolation: Floats = np.array(
            [np.interp(times_s, self.times_s, row) for row in np.eye(len(centres))]
        )
        """Shape (n_bins, n_times)."""
        distances = (self.times_s - _PEAK_S) / _PEAK_SPREAD_S
        self.envelope: Floats = np.maximum(np.exp(-(distances**2) / 4), 0.01)
        gaps = (self.times_s - self.times_s[:, np.newaxis]) / _SMOOTHNESS_S
        self.covariance: Floats = np.exp(-(gaps**2) / 2) * np.outer(self.envelope, self.envelope)
        """Of an ErrP's bins, before any has been seen."""


@dataclass(frozen=True, eq=False)
class Whitening:
    """From binned epochs to sources by waveforms, with the waveforms of an ErrP weighed up."""

    spatial: Floats
    """Shape (n_channels, n_channels)."""
    temporal: Floats
    """Shape (n_bins, n_waveforms)."""

    @classmethod
    def fit(cls, noise: Floats, bins: TimeBins, earlier: "Whitening | None") -> "Whitening":
        """`noise` has shape (n_trials, n_channels, n_bins), and no mean."""
        rows = _channel_rows(noise @ earlier.temporal if earlier else noise)
        covariance = (rows @ rows.T).astype(float)
        scale = safe_scale(np.sqrt(covariance.diagonal()))
        shrinkage = _SPATIAL_SHRINKAGE / len(noise)
        spatial = inverse_root(covariance / np.outer(scale, scale), shrinkage) / scale
        spatial = spatial.astype(noise.dtype)
        series = (spatial @ noise).reshape(-1, noise.shape[2])
        over_time = (series.T @ series).astype(float)
        root = inverse_root(over_time / (over_time.diagonal().mean() + TINY), _TEMPORAL_SHRINKAGE)
        powers, shapes = np.linalg.eigh(root @ bins.covariance @ root)
        powers = np.maximum(powers, 0) / powers.mean()
        # Half of a Wiener filter: a trial and the ErrP that it is matched with each pass one half.
        temporal = root @ shapes * np.sqrt(powers / (1 + _SIGNAL_TO_NOISE * powers))
        return cls(spatial, temporal[:, -_MOST_WAVEFORMS:].astype(noise.dtype))

    def __call__(self, binned: Floats) -> Floats:
        return np.asarray(self.spatial @ (binned @ self.temporal))

    def weight(self, relative_power: Floats | float) -> Floats:
        """What a trial with so many times the usual power counts for, up to 1."""
        n_values = len(self.spatial) * self.temporal.shape[1]
        limit = 1 + _OUTLIER_DEVIATIONS * math.sqrt(2 / n_values)
        return np.asarray(limit / np.maximum(relative_power, limit))


def _channel_rows(epochs: Floats) -> Floats:
    return epochs.swapaxes(0, 1).reshape(epochs.shape[1], -1)
