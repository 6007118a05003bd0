"""A Gaussian for each class under each goal's labels, over a sliding window (Grizou 2014)."""

from collections import deque

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats

_REGULARISATION = 0.5
_WINDOW_TRIALS = 250


class LabelledGaussians:
    """Arrays are indexed by goal, then by class: correct, error."""

    def __init__(self, n_goals: int, n_features: int) -> None:
        self._window: deque[tuple[Floats, Bools]] = deque()
        self._counts = np.zeros((n_goals, 2))
        self._sums = np.zeros((n_goals, 2, n_features))
        self._products = np.zeros((n_goals, 2, n_features, n_features))
        self._latest: tuple[Floats, Floats] | None = None

    def add(self, features: Floats, is_error: Bools) -> None:
        """One trial, with the label that each goal gives it."""
        self._latest = None
        self._window.append((features, is_error.copy()))
        self._count(features, is_error, 1)
        if len(self._window) > _WINDOW_TRIALS:
            self._count(*self._window.popleft(), -1)

    def transfer_labels(self, goal: int) -> None:
        """Give every goal the labels of the one that was identified."""
        self._latest = None
        for _, is_error in self._window:
            is_error[:] = is_error[goal]
        for statistic in (self._counts, self._sums, self._products):
            statistic[:] = statistic[goal]

    @property
    def fitted(self) -> Bools:
        """The goals that have the two trials of each class that a covariance needs."""
        return np.asarray(self._counts.min(axis=1) >= 2)

    @property
    def means(self) -> Floats:
        """A class without a trial has the mean of all."""
        overall = self._sums[0].sum(axis=0) / max(1, len(self._window))
        counts = self._counts[..., np.newaxis]
        return np.where(counts > 0, self._sums / np.maximum(counts, 1), overall)

    def overlaps(self) -> Floats:
        """The Bhattacharyya coefficient of each fitted goal's classes (eq. 6)."""
        means, covariances = self._fit(one_target=False)
        difference = means[:, 0] - means[:, 1]
        distance, pooled = _measure(difference, covariances.mean(axis=1))
        log_ratio = pooled - _measure(means, covariances)[1].mean(axis=1)
        return np.asarray(np.exp(-distance / 8 - log_ratio / 2))

    def log_densities(self, features: Floats) -> Floats:
        """Of each class of each fitted goal, up to a constant."""
        # A step asks twice: to report its verdict, and to learn from it.
        if self._latest is None or not np.array_equal(self._latest[0], features):
            means, covariances = self._fit(one_target=True)
            distances, log_determinants = _measure(features - means, covariances)
            self._latest = features, -(distances + log_determinants) / 2
        return self._latest[1]

    def _fit(self, *, one_target: bool) -> tuple[Floats, Floats]:
        """Eq. 5 shrinks each class towards its own mean variance; `one_target`, towards both's.

        Band-passed EEG leaves most directions empty. With a target each, every empty direction
        counts against the class of more power, and half of all errors look surely right.
        """
        fitted = self.fitted
        means = self.means[fitted]
        covariances = self._products[fitted] / self._counts[fitted][..., np.newaxis, np.newaxis]
        covariances -= means[..., :, np.newaxis] * means[..., np.newaxis, :]
        diagonal = np.einsum("...ii->...i", covariances)
        # The floor is for a class of identical trials.
        variance = np.maximum(diagonal.mean(axis=-1, keepdims=True), 1e-9)
        if one_target:
            counts = self._counts[fitted][..., np.newaxis]
            variance = np.average(variance, axis=1, weights=counts, keepdims=True)
        covariances *= 1 - _REGULARISATION  # Eq. 5.
        diagonal += _REGULARISATION * variance
        return means, covariances

    def _count(self, features: Floats, is_error: Bools, sign: int) -> None:
        cells = np.arange(len(is_error)), is_error.astype(int)
        self._counts[cells] += sign
        self._sums[cells] += sign * features
        self._products[cells] += sign * np.outer(features, features)


def _measure(vectors: Floats, covariances: Floats) -> tuple[Floats, Floats]:
    """Squared Mahalanobis lengths, and log-determinants.

    NumPy has no stacked triangular solve, but the Cholesky factor of a covariance that is
    bordered by a vector holds the whitened vector in its last row.
    """
    size = vectors.shape[-1]
    bordered = np.zeros((*vectors.shape[:-1], size + 1, size + 1))
    bordered[..., :size, :size] = covariances
    bordered[..., size, :size] = vectors
    bordered[..., size, size] = 1e100
    factors = np.linalg.cholesky(bordered)
    diagonals = np.einsum("...ii->...i", factors)[..., :size]
    return (factors[..., size, :size] ** 2).sum(axis=-1), 2 * np.log(diagonals).sum(axis=-1)
