"""Batch EM for Gaussian classes, with a reinforcement signal (Llera 2014, 3.3.1)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.paradigms.imagery.decoding.base import LinearDiscriminant
from teachbmi_ros.paradigms.imagery.decoding.gaussians import (
    class_covariances,
    class_means,
    log_densities,
    responsibilities,
    shrunk,
    signal_likelihoods,
)

_MOST_ITERATIONS = 500
_CONVERGED = 1e-8


@dataclass(frozen=True, eq=False)
class Mixture:
    means: Floats
    """Shape (n_classes, n_features)."""
    covariances: Floats
    """Shape (n_classes, n_features, n_features)."""


def fit_mixture(features: Floats, signals: Floats, start: Mixture) -> tuple[Mixture, list[float]]:
    """Eqs. 3.15, 3.17 and 3.18 until convergence, and the log-likelihood (3.14) at each step.

    This is the thesis's estimator for a fixed set of trials; `WindowEm` is its form for a stream.
    `signals` has shape (n_trials, n_classes): a row of `signal_likelihoods` for each trial.
    """
    mixture = start
    history: list[float] = []
    while len(history) < _MOST_ITERATIONS:
        densities = log_densities(features, mixture.means, mixture.covariances)
        history.append(float(special.logsumexp(densities, b=signals, axis=1).sum()))
        if len(history) > 1 and history[-1] - history[-2] < _CONVERGED * len(features):
            break
        shares = responsibilities(densities, signals)
        covariances = [np.cov(features.T, aweights=each, bias=True) for each in shares.T]
        means = _weighted_means(features, shares, mixture.means)
        mixture = Mixture(means, np.reshape(covariances, start.covariances.shape))
    return mixture, history


class WindowEm(LinearDiscriminant):
    """Batch EM over a sliding window as long as the training set, which it starts as.

    The classes share a shrunk covariance. Each trial takes one iteration from the last solution.
    """

    reads_signal = True

    def _fit(self, features: Floats, labels: Ints) -> None:
        covariances, shrinkages = class_covariances(features, labels)
        self.means_, self.shrinkage_ = class_means(features, labels), float(shrinkages.mean())
        self.window_: Floats = features.copy()
        self.signals_: Floats = np.eye(len(self.means_))[labels]
        self._solve(covariances.mean(axis=0))

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        signal = signal_likelihoods(output, p_error, len(self.means_))
        self.window_ = np.vstack([self.window_[1:], x])
        self.signals_ = np.vstack([self.signals_[1:], signal])
        shares = responsibilities(self._scores(self.window_), self.signals_)
        self.means_ = _weighted_means(self.window_, shares, self.means_)
        centre = self.window_.mean(axis=0)
        centred, offsets = self.window_ - centre, self.means_ - centre
        within = centred.T @ centred - (offsets.T * shares.sum(axis=0)) @ offsets
        self._solve(shrunk(within / len(centred), self.shrinkage_))


def _weighted_means(features: Floats, shares: Floats, earlier: Floats) -> Floats:
    """Eq. 3.17. A class that has less than one trial's worth keeps its earlier mean."""
    counts = shares.sum(axis=0)[:, np.newaxis]
    return np.where(counts >= 1, shares.T @ features / np.maximum(counts, 1), earlier)
