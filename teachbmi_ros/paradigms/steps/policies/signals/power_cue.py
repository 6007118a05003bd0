"""A second cue, beside the wave: errors often raise the theta band's power (Omedes 2013, ch. 2)."""

import math

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats

# The rise, in standard deviations of the log power: small, and possibly absent.
_EXPECTED_RISE, _RISE_SPREAD = 0.25, 0.35
# Alertness moves the power slowly, and a run of like labels must not take the credit.
_LEVEL_TRIALS = 30
_USUAL_VARIANCE, _USUAL_VARIANCE_TRIALS = 0.2, 5.0
_LARGEST_DEVIATIONS = 3.0


def log_power(residual: Floats, wave: Floats) -> float:
    """Of a (n_channels, n_times) trial, without its part along the wave, which counts elsewhere.

    Differences in time take out the slow background, and leave mostly theta.
    """
    slopes, along = np.diff(residual).ravel(), np.diff(wave).ravel()
    power = slopes @ slopes - (slopes @ along) ** 2 / max(float(along @ along), 1e-30)
    return math.log(max(float(power), 1e-30))


class PowerCue:
    """Running sums of the standardised log power, under each goal's labels."""

    def __init__(self, n_goals: int) -> None:
        self._count = self._sum = self._level = self._squares = 0.0
        self._errors = np.zeros((2, n_goals))
        """The count and the sum of the trials that each goal calls errors."""

    def learn(self, log_power: float, is_error: Bools, kept: float) -> Floats:
        """Log Bayes factors, shape (2, n_goals): with the trial's own label, and with the other."""
        variance = (self._squares + _USUAL_VARIANCE * _USUAL_VARIANCE_TRIALS) / (
            self._count + _USUAL_VARIANCE_TRIALS
        )
        if not self._count:
            self._level = log_power
        limit = _LARGEST_DEVIATIONS * math.sqrt(variance)
        deviation = min(max(log_power - self._level, -limit), limit)
        value = deviation / math.sqrt(variance)
        self._count = kept * self._count + 1
        self._sum = kept * self._sum + value
        self._squares = kept * self._squares + deviation**2
        self._level += deviation / min(self._count, _LEVEL_TRIALS)
        labels = np.array([is_error, ~is_error])
        counts, sums = kept * self._errors[0] + labels, kept * self._errors[1] + value * labels
        self._errors = np.array([counts[0], sums[0]])
        precision = counts * (1 - counts / self._count) + _RISE_SPREAD**-2
        pull = sums - counts * self._sum / self._count + _EXPECTED_RISE / _RISE_SPREAD**2
        prior = (_EXPECTED_RISE / _RISE_SPREAD) ** 2 + np.log(precision * _RISE_SPREAD**2)
        return np.asarray(pull**2 / precision - prior) / 2

    def confirm(self, goal: int) -> None:
        self._errors[:] = self._errors[:, [goal]]
