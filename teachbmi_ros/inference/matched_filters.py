"""The ErrP that each hypothesis's labels imply, and the filter that matches it."""

from dataclasses import dataclass, replace

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.decoding.matrices import TINY
from teachbmi_ros.decoding.scorers import flat
from teachbmi_ros.inference.posterior import towards_consensus
from teachbmi_ros.inference.whitening import TimeBins, Whitening

# Trials are kept, so that a better whitening serves the old ones too. Older ones are summed.
_KEPT_TRIALS = 256
_MEMORY_TRIALS = 300
# Products with the kept trials are most of a step's time, and single precision halves it.
_SINGLE = np.float32
# The whitening is fitted anew once this share of its trials is new, or so many are.
_REFIT_SHARE, _REFIT_TRIALS = 0.1, 20
_RECENT_TRIALS = 20
_SHARE_KEPT_AFTER_CHANGE = 0.05
# The response to every trial hints at the ErrP's sources. It weighs at most this many times
# the noise in the ErrP, so it guides while trials are few.
_COMMON_RESPONSE_WEIGHT = 4.0
# An earlier model's ErrP counts as much as 200 trials with a fifth of errors.
_EARLIER_PRECISION = 32.0


@dataclass(frozen=True, eq=False)
class MatchedFilters:
    whitening: Whitening
    weights: Floats
    """Shape (n_hypotheses, n_channels, n_waveforms). Whitened noise scores with variance 1."""
    precisions: Floats
    """Of each hypothesis's ErrP, in units of one trial's; a quarter of the trials at most."""
    error_wave: Floats
    """Shape (n_channels, n_bins): error minus correct, as the likely hypotheses label them."""


class LabelledTrials:
    """Recent trials, with the label that each hypothesis gives them.

    Trials and labels come without their running means, so their products sum to an ErrP.
    """

    def __init__(
        self, n_hypotheses: int, n_channels: int, bins: TimeBins, earlier_wave: Floats | None
    ) -> None:
        self._bins = bins
        self._trials = np.zeros((_KEPT_TRIALS, n_channels, len(bins.times_s)), _SINGLE)
        self._labels: Floats = np.zeros((n_hypotheses, _KEPT_TRIALS))
        self._relevance = np.zeros(_KEPT_TRIALS)
        """Falls with a trial's age, and is low if the person may have been absent."""
        self._quality = np.zeros(_KEPT_TRIALS)
        """Low for a noisy trial."""
        self._count = self._fitted_at = 0
        self._older_precision = 0.0 if earlier_wave is None else _EARLIER_PRECISION
        self._older_sum = np.zeros(self._trials.shape[1:])
        if earlier_wave is not None:
            self._older_sum += _EARLIER_PRECISION * earlier_wave
        self._whitening: Whitening | None = None
        self._white: Floats = np.empty(0)
        # Of the whitened background. Shrinkage leaves it coloured, above all while trials are few.
        self._source_covariance: Floats = np.empty(0)
        self._waveform_covariance: Floats = np.empty(0)
        self.recent_power = 1.0
        """The background's, as a multiple of that of the trials before."""

    def add(
        self, trial: Floats, labels: Floats, belief: Floats, *, relevance: float, quality: float
    ) -> None:
        slot = self._count % _KEPT_TRIALS
        label, weight = belief @ self._labels[:, slot], self._weights[slot]
        self._older_sum += weight * label * self._trials[slot]
        self._older_precision += weight * label**2
        self._fade(1 - 1 / _MEMORY_TRIALS)
        self._trials[slot], self._labels[:, slot] = trial, labels
        self._relevance[slot], self._quality[slot] = relevance, quality
        self._count += 1
        if self._count - self._fitted_at >= min(_REFIT_SHARE * self._count, _REFIT_TRIALS):
            self._refit()
        elif self._whitening:
            self._white[slot] = self._whitening(trial)

    def mix(self, belief: Floats, shares: Floats) -> None:
        self._labels = towards_consensus(self._labels, belief, shares)

    @property
    def labels(self) -> Floats:
        """Shape (n_hypotheses, n_kept_trials), each as much as its trial counts."""
        return np.asarray(self._labels * np.sqrt(self._weights))

    def inherit(self, parents: Ints) -> None:
        self._labels = self._labels[parents]

    def forget(self) -> None:
        """The response has changed, so all but the latest trials count for little."""
        recent = self._recent_slots()
        kept = self._relevance[recent]
        self._fade(_SHARE_KEPT_AFTER_CHANGE)
        self._relevance[recent] = kept

    def filters(self, belief: Floats, mean_trial: Floats) -> MatchedFilters | None:
        """None until the trials show what the background is like."""
        if not (whitening := self._whitening):
            return None
        filled = slice(min(self._count, _KEPT_TRIALS))
        labels = self._labels[:, filled]
        weighted = (labels * self._weights[filled]).astype(_SINGLE)
        precisions = (weighted * labels).sum(axis=1) + self._older_precision + TINY
        # Scaled so that their noise is that of one trial.
        waves = (weighted @ flat(self._white[filled])).reshape(-1, *self._white.shape[1:])
        waves += whitening(self._older_sum).astype(_SINGLE)
        waves /= np.sqrt(precisions, dtype=_SINGLE).reshape(-1, 1, 1)
        common = whitening(mean_trial).astype(_SINGLE)
        most = _COMMON_RESPONSE_WEIGHT * self._waveform_covariance.trace()
        common_weight = min(self._weights.sum(), most / (np.linalg.norm(common, 2) ** 2 + TINY))
        # An ErrP has few sources, so each is weighed by its power.
        weights = waves @ (waves.swapaxes(1, 2) @ waves)
        weights += _SINGLE(common_weight) * common @ (common.T @ waves)
        coloured = self._source_covariance @ weights @ self._waveform_covariance
        variances = np.einsum("ij,ij->i", flat(coloured), flat(weights))
        weights /= np.sqrt(variances + TINY).reshape(-1, 1, 1)
        total = np.tensordot(belief.astype(_SINGLE) @ weighted, self._trials[filled], 1)
        total = total + self._older_sum
        return MatchedFilters(whitening, weights, precisions, total / (belief @ precisions))

    @property
    def _weights(self) -> Floats:
        return self._relevance * self._quality

    def _fade(self, share: float) -> None:
        self._relevance *= share
        self._older_sum *= share
        self._older_precision *= share

    def _recent_slots(self) -> Ints:
        return np.arange(max(0, self._count - _RECENT_TRIALS), self._count) % _KEPT_TRIALS

    def _refit(self) -> None:
        filled = slice(min(self._count, _KEPT_TRIALS))
        trials = self._trials[filled]
        if np.count_nonzero(flat(trials).any(axis=1)) < 2:
            return
        noise = trials * np.sqrt(self._weights[filled], dtype=_SINGLE).reshape(-1, 1, 1)
        whitening = Whitening.fit(noise, self._bins, self._whitening)
        white = whitening(trials)
        powers = (white**2).mean(axis=(1, 2)) + TINY
        usual, recent = np.median(powers), np.median(powers[self._recent_slots()])
        self._quality[filled] = whitening.weight(powers / usual)
        self.recent_power = float(recent / usual)
        # The latest trials set the scale, so that scores keep theirs when the gain changes.
        self._whitening = replace(whitening, spatial=whitening.spatial / np.sqrt(recent))
        self._white = np.zeros((_KEPT_TRIALS, *white.shape[1:]), _SINGLE)
        self._white[filled] = white / np.sqrt(recent)
        white *= np.sqrt(self._weights[filled], dtype=_SINGLE).reshape(-1, 1, 1)
        self._source_covariance = _relative_covariance(white.swapaxes(1, 2))
        self._waveform_covariance = _relative_covariance(white)
        self._fitted_at = self._count


def _relative_covariance(values: Floats) -> Floats:
    """Along the last axis, scaled to a mean variance of 1."""
    rows = values.reshape(-1, values.shape[-1])
    covariance = rows.T @ rows
    return np.asarray(covariance / (covariance.diagonal().mean() + TINY))
