"""Gaussian classes: their statistics, and each one's share of a trial (Llera 2014, ch. 3)."""

import numpy as np
from scipy import linalg, special
from sklearn.covariance import ledoit_wolf_shrinkage

from teachbmi_ros.common.arrays import Floats, Ints

_LEAST_SHRINKAGE = 1e-6


def class_means(features: Floats, labels: Ints) -> Floats:
    return np.array([features[labels == each].mean(axis=0) for each in range(labels.max() + 1)])


def class_covariances(features: Floats, labels: Ints) -> tuple[Floats, Floats]:
    """Each class's covariance with the shrinkage of Ledoit and Wolf, and those shrinkages."""
    residuals = features - class_means(features, labels)[labels]
    parts = [residuals[labels == each] for each in range(labels.max() + 1)]
    shrinkages = np.array([ledoit_wolf_shrinkage(part, assume_centered=True) for part in parts])
    pairs = zip(parts, shrinkages, strict=True)
    return np.array([shrunk(part.T @ part / len(part), by) for part, by in pairs]), shrinkages


def shrunk(covariance: Floats, shrinkage: float) -> Floats:
    """Moved towards the sphere of the same trace. Zero stays zero, and so is found singular."""
    shrinkage = max(shrinkage, _LEAST_SHRINKAGE)
    result = (1 - shrinkage) * covariance
    result[np.diag_indices(len(result))] += shrinkage * np.trace(covariance) / len(result)
    return result


def _cholesky(covariance: Floats) -> Floats:
    """The factor is the lower triangle; the rest is left over."""
    # The transpose is the same matrix in the memory order of LAPACK, which halves the time.
    return np.asarray(linalg.cho_factor(covariance.T, lower=True, check_finite=False)[0])


def solve(covariance: Floats, columns: Floats) -> Floats:
    return np.asarray(linalg.cho_solve((_cholesky(covariance), True), columns, check_finite=False))


def log_densities(features: Floats, means: Floats, covariances: Floats) -> Floats:
    """Shape (n_trials, n_classes)."""
    columns = []
    for mean, covariance in zip(means, covariances, strict=True):
        root = _cholesky(covariance)
        white = linalg.solve_triangular(root, (features - mean).T, lower=True, check_finite=False)
        log_volume = np.log(np.sqrt(2 * np.pi) * np.diag(root)).sum()
        columns.append(-(white**2).sum(axis=0) / 2 - log_volume)
    return np.column_stack(columns)


def signal_likelihoods(output: int, p_error: float, n_classes: int) -> Floats:
    """Eq. 3.12. Beyond two classes, an error speaks equally for all but the one that was shown."""
    return np.where(np.arange(n_classes) == output, 1 - p_error, p_error)


def responsibilities(log_likelihoods: Floats, signal: Floats) -> Floats:
    """Eq. 3.15, over the last axis."""
    with np.errstate(divide="ignore"):
        return np.asarray(special.softmax(log_likelihoods + np.log(signal), axis=-1))
