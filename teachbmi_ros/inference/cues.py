"""What is read from a trial beside its match with the ErrP, each of about unit spread."""

import math

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.matrices import TINY
from teachbmi_ros.inference.matched_filters import MatchedFilters

_SOURCES = 3
# Alertness moves the power slowly, and a run of like labels must not take the credit.
_LEVEL_TRIALS = 30
_SPREAD_TRIALS = 50
_USUAL_LOG_POWER_VARIANCE = 0.2
_USUAL_RATIO_VARIANCE = 2.0
_LARGEST_DEVIATIONS = 3.0
_WEAKEST_CLAIM = 0.2


class RunningMean:
    """Of all values at first, and then of about the last `memory`."""

    def __init__(self, memory: float, start: float = 0.0, count: float = 0.0) -> None:
        self._memory, self.value, self.count = memory, start, count

    def add(self, value: float) -> None:
        self.count = min(self.count + 1, self._memory)
        self.value += (value - self.value) / self.count


class PowerCue:
    """Errors often raise the theta band's power (Omedes 2013, ch. 2)."""

    def __init__(self, envelope: Floats) -> None:
        self._envelope = envelope
        self._level = RunningMean(_LEVEL_TRIALS)
        self._variance = RunningMean(_SPREAD_TRIALS, _USUAL_LOG_POWER_VARIANCE, count=5)

    def read(self, trial: Floats, filters: MatchedFilters) -> float:
        """The log power of the ErrP's sources, in standard deviations from its running mean."""
        sources, sizes, _ = np.linalg.svd(
            filters.whitening(filters.error_wave), full_matrices=False
        )
        sizes = sizes[:_SOURCES] / (np.linalg.norm(sizes[:_SOURCES]) + TINY)
        spatial = (sources[:, :_SOURCES] * sizes).T @ filters.whitening.spatial
        # Differences in time take out the slow background, and leave mostly theta.
        slopes, along = (
            (np.diff(spatial @ epoch) * self._envelope[1:]).ravel()
            for epoch in (trial, filters.error_wave)
        )
        # The part along the ErrP counts elsewhere.
        power = slopes @ slopes - (slopes @ along) ** 2 / (along @ along + TINY)
        log_power = math.log(max(power, TINY))
        if not self._level.count:
            self._level.add(log_power)
        spread = math.sqrt(self._variance.value + TINY)
        limit = _LARGEST_DEVIATIONS * spread
        deviation = min(max(log_power - self._level.value, -limit), limit)
        self._level.add(self._level.value + deviation)
        self._variance.add(deviation**2)
        return deviation / spread


class DecoderCue:
    """A calibrated decoder's log-likelihood ratio, whose offset and scale may have gone stale."""

    def __init__(self) -> None:
        self._variance = RunningMean(_SPREAD_TRIALS, _USUAL_RATIO_VARIANCE, count=2)

    @property
    def claimed_separation(self) -> float:
        """The d' at which true ratios would spread as these do: their variance is d² + d⁴ / 4."""
        return max(math.sqrt(2 * (math.sqrt(1 + self._variance.value) - 1)), _WEAKEST_CLAIM)

    def read(self, centred_ratio: float) -> float:
        self._variance.add(centred_ratio**2)
        return centred_ratio / self.claimed_separation
