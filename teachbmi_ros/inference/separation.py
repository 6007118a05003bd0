"""How far the cues tell errors from correct actions, tracked under each hypothesis."""

from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.inference.posterior import towards_consensus

# The variance that a gain acquires with each trial, as a share of that of its prior.
_DRIFT = 0.01
_NOISE_MEMORY_TRIALS, _NOISE_PRIOR_TRIALS = 100, 30
# Keeps a cue that never varies from looking infinitely precise.
_LEAST_NOISE = 0.02
# Of an ErrP's height between trials, relative to its mean. Without it, an error with a small
# ErrP is strong evidence for a right action, and a few of them declare a wrong goal.
_HEIGHT_VARIANCE = 0.25
_LARGEST_DEVIATIONS = 4.0


@dataclass(frozen=True, eq=False)
class Observation:
    """One trial's cues. Arrays have shape (n_hypotheses, n_cues)."""

    cues: Floats
    regressors: Floats
    """With a first axis of two: the mean cues at gains of 1, if it looked right and if wrong."""


class SeparationTracker:
    """A Kalman filter for each hypothesis, on the gain of each cue's expected separation.

    A trial is scored before anything has learned from it, so the gains are honest: near zero
    for labels that the EEG does not bear out. Their uncertainty widens each prediction.
    """

    def __init__(
        self, n_hypotheses: int, gains: Floats, spreads: Floats, correlations: Floats
    ) -> None:
        def for_each(values: Floats) -> Floats:
            return np.repeat(values[np.newaxis], n_hypotheses, axis=0)

        self._prior_covariance = correlations * np.outer(spreads, spreads)
        self.gains = for_each(gains)
        self._gain_covariance = for_each(self._prior_covariance)
        self.noise = for_each(correlations)
        """The cues' covariance within a class."""
        self._total = for_each(correlations + np.diag(gains**2) / 8)
        """Their covariance over all trials, which needs no labels."""
        self._count = float(_NOISE_PRIOR_TRIALS)
        self._floor = _LEAST_NOISE * np.eye(len(gains))

    def likelihoods(self, trial: Observation) -> tuple[Floats, Floats, float]:
        """If the action looked right, if it looked wrong, and if the EEG is unrelated to it.

        Relative to the cues' density without labels, as hypotheses differ in what they read.
        """
        cues = self._limited(trial.cues)
        labelled = _log_density(cues - trial.regressors * self.gains, self._covariances(trial))
        ratios = labelled - _log_density(cues, self._total)
        largest = max(ratios.max(), 0.0)
        correct, error = np.exp(ratios - largest)
        return correct, error, float(np.exp(-largest))

    def learn(self, trial: Observation, looked_wrong: Floats, relevance: float) -> None:
        cues, noise = self._limited(trial.cues), self.noise
        inverses = np.linalg.inv(self._covariances(trial))
        surprises = inverses @ (cues - trial.regressors * self.gains)[..., np.newaxis]
        shares = relevance * np.stack([1 - looked_wrong, looked_wrong])[..., np.newaxis, np.newaxis]
        cross = self._gain_covariance * trial.regressors[..., np.newaxis, :]
        self.gains = self.gains + (shares * cross @ surprises).sum(axis=0)[..., 0]
        self._gain_covariance -= (shares * cross @ inverses @ cross.swapaxes(-1, -2)).sum(axis=0)
        # Drift leads back to the prior, so that a long run without errors cannot exceed it.
        self._gain_covariance += _DRIFT * (self._prior_covariance - self._gain_covariance)
        self._count = min(self._count + relevance, _NOISE_MEMORY_TRIALS)
        # One step of expectation-maximisation, in which the noise is what the gains leave.
        excess = surprises @ surprises.swapaxes(-1, -2) - inverses
        change = (shares * noise @ excess @ noise).sum(axis=0) + relevance * self._floor
        self.noise = noise + change / self._count
        self._total += relevance * (_outer(cues) + self._floor - self._total) / self._count

    def mix(self, belief: Floats, shares: Floats) -> None:
        self.gains, self._gain_covariance, self.noise, self._total = (
            towards_consensus(values, belief, shares)
            for values in (self.gains, self._gain_covariance, self.noise, self._total)
        )

    def inherit(self, parents: Ints) -> None:
        self.gains, self._gain_covariance, self.noise, self._total = (
            values[parents]
            for values in (self.gains, self._gain_covariance, self.noise, self._total)
        )

    def _limited(self, cues: Floats) -> Floats:
        limits = _LARGEST_DEVIATIONS + np.abs(self.gains)
        return np.clip(cues, -limits, limits)

    def _covariances(self, trial: Observation) -> Floats:
        """Of the cues, shape (2, n_hypotheses, n_cues, n_cues): if it looked right, and wrong."""
        covariances = self.noise + self._gain_covariance * _outer(trial.regressors)
        height = (trial.regressors[1] - trial.regressors[0]) * self.gains
        covariances[1] += _HEIGHT_VARIANCE * _outer(height)
        return covariances


def _outer(vectors: Floats) -> Floats:
    return vectors[..., :, np.newaxis] * vectors[..., np.newaxis, :]


def _log_density(residuals: Floats, covariances: Floats) -> Floats:
    solved = np.linalg.solve(covariances, residuals[..., np.newaxis])[..., 0]
    return np.asarray(-((residuals * solved).sum(axis=-1) + np.linalg.slogdet(covariances)[1]) / 2)
