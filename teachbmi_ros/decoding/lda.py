"""Linear discriminants on the samples of an epoch."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.decoding.base import EpochClassifier, class_means, residuals, stratified_folds
from teachbmi_ros.decoding.matrices import TINY, safe_scale, shrink
from teachbmi_ros.decoding.scorers import AdaptiveScorer, LinearScorer, flat

_LEAST_SHRINKAGE = 1e-6
_SELECTION_FOLDS = 10

_Ranking = Callable[[Floats, Bools], np.ndarray]
"""The columns of labelled features, best first."""


class ShrinkageLda(EpochClassifier):
    """LDA on standardised samples, with the covariance shrinkage of Ledoit and Wolf."""

    def fit_scorer(self, epochs: Floats, is_error: Bools) -> LinearScorer:
        noise = residuals(flat(epochs), is_error)
        scale = safe_scale(noise.std(axis=0))
        means = class_means(epochs, is_error)
        difference = (means[1] - means[0]).ravel() / scale
        weights = _solve(shrunk_covariance(noise / scale), difference)
        return between_means(weights / scale, means)


class ToeplitzLda(EpochClassifier):
    """LDA with a block-Toeplitz covariance: the background depends on the lag alone."""

    def fit_scorer(self, epochs: Floats, is_error: Bools) -> LinearScorer:
        noise, means = residuals(epochs, is_error), class_means(epochs, is_error)
        scale = safe_scale(noise.std(axis=(0, 2)))[:, np.newaxis]
        weights = solve_toeplitz(noise / scale, (means[1] - means[0]) / scale)
        return between_means(weights / scale, means)


class PcaLda(EpochClassifier):
    """The decoder of Iturrate 2015: normalisation, PCA, selection by r², regularised LDA.

    PCA keeps the share `variance`; a ten-fold cross-validation chooses how many components stay.
    """

    def __init__(self, variance: float = 0.95) -> None:
        self.variance = variance

    def fit_scorer(self, epochs: Floats, is_error: Bools) -> LinearScorer | AdaptiveScorer:
        whitening = self._whitening(flat(epochs), is_error, _by_r_squared)
        means = class_means(epochs, is_error)
        return between_means(whitening @ ((means[1] - means[0]).ravel() @ whitening), means)

    def _whitening(self, features: Floats, is_error: Bools, rank: _Ranking) -> Floats:
        """From the samples to selected components of unit covariance within a class."""
        scale = safe_scale(features.std(axis=0))
        normalised = (features - features.mean(axis=0)) / scale
        axes = _principal_axes(normalised, self.variance)
        components = normalised @ axes
        kept = rank(components, is_error)[: _best_count(components, is_error, rank)]
        whitening = _inverse_root(residuals(components[:, kept], is_error))
        return np.asarray(axes[:, kept] @ whitening / scale[:, np.newaxis])


class AdaptiveLda(PcaLda):
    """`PcaLda` whose class means move by `rate` towards each new labelled trial.

    Iturrate's thesis, section 3.2.4, which ranks components by a robust Fisher score.
    `scorer_.adapted` takes the new trials.
    """

    def __init__(self, variance: float = 0.95, rate: float = 0.05) -> None:
        self.variance = variance
        self.rate = rate

    def fit_scorer(self, epochs: Floats, is_error: Bools) -> AdaptiveScorer:
        whitening = self._whitening(flat(epochs), is_error, _by_robust_fisher_score)
        means = class_means(flat(epochs), is_error) @ whitening
        return AdaptiveScorer(whitening, means, self.rate, ((means[1] - means[0]) ** 2).sum())


def shrunk_covariance(noise: Floats) -> Floats:
    """Ledoit-Wolf covariance of centred rows, positive definite whatever their rank.

    scikit-learn's gives the same, but multiplies the data out three times instead of once.
    """
    covariance = noise.T @ noise / len(noise)
    size = (covariance**2).sum()
    uncertainty = (((noise**2).sum(axis=1) ** 2).mean() - size) / len(noise)
    distance = size - np.trace(covariance) ** 2 / len(covariance)
    shrinkage = uncertainty / distance if distance > max(uncertainty, 0) else 1.0
    return shrink(covariance, max(shrinkage, _LEAST_SHRINKAGE))


def solve_toeplitz(noise: Floats, wave: Floats) -> Floats:
    """Inverse covariance times `wave`, for stationary noise of shape (n_trials, *wave.shape).

    The blocks at each lag are averaged, and tapered linearly with the lag.
    """
    n_channels, n_times = wave.shape
    blocks = shrunk_covariance(flat(noise)).reshape(n_channels, n_times, n_channels, n_times)
    by_lag = np.stack([np.trace(blocks, lag, 1, 3) for lag in range(1 - n_times, n_times)])
    lags = np.arange(n_times) - np.arange(n_times)[:, np.newaxis]
    covariance = (by_lag / n_times)[lags + n_times - 1].transpose(2, 0, 3, 1)
    return _solve(covariance.reshape(wave.size, wave.size), wave.ravel()).reshape(wave.shape)


def _solve(covariance: Floats, vector: Floats) -> Floats:
    return np.asarray(linalg.cho_solve(linalg.cho_factor(covariance), vector))


def between_means(weights: Floats, means: Floats) -> LinearScorer:
    """The scorer with these weights that is zero midway between the class means."""
    weights = weights.reshape(means.shape[1:])
    return LinearScorer(weights, -float((weights * means.mean(axis=0)).sum()))


def _principal_axes(centred: Floats, variance: float) -> Floats:
    wide = centred.shape[1] > len(centred)
    powers, vectors = np.linalg.eigh(centred @ centred.T if wide else centred.T @ centred)
    count = np.searchsorted(np.cumsum(powers[::-1]), variance * powers.sum()) + 1
    vectors = vectors[:, ::-1][:, :count]
    axes = centred.T @ vectors if wide else vectors
    return np.asarray(axes / safe_scale(np.linalg.norm(axes, axis=0)))


def _inverse_root(noise: Floats) -> Floats:
    """Upper triangular, so its first k columns whiten the first k features alone."""
    root = np.linalg.cholesky(shrunk_covariance(noise))
    return np.asarray(linalg.solve_triangular(root, np.eye(len(root)), lower=True).T)


def _by_r_squared(features: Floats, is_error: Bools) -> np.ndarray:
    correct, error = class_means(features, is_error)
    return np.argsort(-np.abs(error - correct) / safe_scale(features.std(axis=0)), kind="stable")


def _by_robust_fisher_score(features: Floats, is_error: Bools) -> np.ndarray:
    """Equation 3.1 of the thesis."""
    classes = features[~is_error], features[is_error]
    medians = [np.median(values, axis=0) for values in classes]
    deviations = [np.median(np.abs(v - m), axis=0) for v, m in zip(classes, medians, strict=True)]
    scores = np.abs(medians[1] - medians[0]) / safe_scale(deviations[0] + deviations[1])
    return np.argsort(-scores, kind="stable")


def _best_count(features: Floats, is_error: Bools, rank: _Ranking) -> int:
    """How many of the best features separate held-out trials most; ranked anew in each fold."""
    folds = stratified_folds(is_error, _SELECTION_FOLDS)
    if len(folds) < 2:
        return features.shape[1]
    scores = np.empty_like(features)
    for held_out in folds:
        labels = is_error[~held_out]
        ranked = features[:, rank(features[~held_out], labels)]
        white = ranked @ _inverse_root(residuals(ranked[~held_out], labels))
        means = class_means(white[~held_out], labels)
        terms = (white[held_out] - means.mean(axis=0)) * (means[1] - means[0])
        scores[held_out] = terms.cumsum(axis=1)
    correct, error = class_means(scores, is_error)
    return int(np.argmax((error - correct) / (residuals(scores, is_error).std(axis=0) + TINY))) + 1
