"""What is known of a person's ErrP before any trial: from the literature, or an earlier model."""

from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.channels import standard_name
from teachbmi_ros.eeg.epochs import Epoch
from teachbmi_ros.paradigms.steps.policies.signals.features import Features, steps_from_errp

# Time (s), width (s) and height of the N2, P3 and N4 of the error-minus-correct wave.
# The times follow Iturrate's thesis, 5.3.1.
_PEAKS = ((0.25, 0.03, -0.5), (0.35, 0.045, 1.0), (0.50, 0.06, -1.0))
_SHIFTS_S = np.linspace(-0.2, 0.2, 17)
_SHIFT_SPREAD_S = 0.08
_SCALP_SPREAD_STEPS = 1.8
# Any other response is taken to be a sum of smooth bumps, likeliest in mid-epoch.
_BUMP_WIDTH_S = 0.035
_BUMP_TIME_S = 0.4
_BUMP_SPREAD_S = 0.22
_MOST_SPATIAL, _MOST_TEMPORAL = 6, 10
_TOPOGRAPHY_SHARE = 0.5


def _bump(times_s: Floats, peak_s: Floats | float, width_s: float) -> Floats:
    return np.asarray(np.exp(-0.5 * ((times_s - peak_s) / width_s) ** 2))


def _leading_factor(covariance: Floats, most: int) -> Floats:
    variances, directions = np.linalg.eigh(covariance)
    return np.asarray((directions * np.sqrt(np.maximum(variances, 0)))[:, -most:])


@dataclass(frozen=True, eq=False)
class Expectation:
    """Waves of shape (n_waves, n_features), at an arbitrary scale unless they are a person's."""

    factor: Floats
    """Shape (n_features, rank): a square root of the covariance of possible ErrPs."""
    typical: Floats
    """The literature's wave at each latency; none if no channel is known to show it."""
    typical_weights: Floats
    earlier: Floats
    """The person's earlier wave, if there is one."""


class ErrpPrior:
    def __init__(self, features: Features, earlier: Epoch | None = None) -> None:
        times_s = features.times_s
        shifted_s = times_s - _SHIFTS_S[:, np.newaxis]
        self._waves = sum(height * _bump(shifted_s, at, width) for at, width, height in _PEAKS)
        self._weights = _bump(_SHIFTS_S, 0.0, _SHIFT_SPREAD_S)
        self._weights /= self._weights.sum()
        places_s = np.arange(0.0, 0.9, 0.01)
        bumps = _bump(times_s[:, np.newaxis], places_s, _BUMP_WIDTH_S)
        bumps *= np.sqrt(_bump(places_s, _BUMP_TIME_S, _BUMP_SPREAD_S))
        self._temporal = _leading_factor(bumps @ bumps.T, _MOST_TEMPORAL)
        self._features = features
        steps = steps_from_errp(features.layout.channels)
        self._scalp = np.nan_to_num(_bump(steps, 0.0, _SCALP_SPREAD_STEPS))
        self._earlier: Floats = np.empty((0, len(features.rows) * len(times_s)))
        if earlier is not None and (wave := _resample(earlier, features)).any():
            self._earlier = wave.reshape(1, -1)

    @property
    def knows_person(self) -> bool:
        return len(self._earlier) > 0

    def expectation(self, spatial_noise: Floats, average_referenced: bool) -> Expectation:
        """Sources of an ErrP project onto the scalp much as those of the background do."""
        spatial = spatial_noise / spatial_noise.trace()
        scalp = (self._scalp - average_referenced * self._scalp.mean())[self._features.rows]
        known = np.abs(scalp).max() > 0.2
        if known:
            spatial = spatial + _TOPOGRAPHY_SHARE * np.outer(scalp, scalp) / (scalp @ scalp)
        typical = np.kron(scalp, self._waves) if known else self._earlier[:0]
        factor = np.kron(_leading_factor(spatial, _MOST_SPATIAL), self._temporal)
        return Expectation(factor, typical, self._weights[: len(typical)], self._earlier)


def _resample(wave: Epoch, features: Features) -> Floats:
    """The wave on the features' channels and times; zero where it has none."""
    rows = {standard_name(name).casefold(): row for row, name in enumerate(wave.layout.channels)}
    result = np.zeros(features.shape)
    for index, channel in enumerate(features.channels):
        if (row := rows.get(standard_name(channel).casefold())) is not None:
            samples = np.interp(
                features.layout.times_s, wave.layout.times_s, wave.data_uv[row], 0, 0
            )
            result[index] = samples @ features.bins
    return result
