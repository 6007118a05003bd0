"""Scales and covariances that stay usable when a channel is flat.

NumPy alone: the policies use these too, and scikit-learn would double their nodes' start.
"""

from collections.abc import Callable

import numpy as np

from teachbmi_ros.common.arrays import Floats

TINY = 1e-12


def safe_scale(scale: Floats) -> Floats:
    """A divisor that leaves constant features alone."""
    return np.where(scale > TINY * scale.max(), scale, 1.0)


def of_eigenvalues(function: Callable[[Floats], Floats], matrices: Floats) -> Floats:
    """A function of positive definite matrices, of shape (..., n, n)."""
    values, vectors = np.linalg.eigh(matrices)
    scaled = vectors * function(np.maximum(values, TINY))[..., np.newaxis, :]
    return np.asarray(scaled @ vectors.swapaxes(-1, -2))


def shrink(covariances: Floats, shrinkage: float) -> Floats:
    """Move covariances of shape (..., n, n) towards a sphere of the same trace."""
    size = covariances.shape[-1]
    level = np.trace(covariances, axis1=-2, axis2=-1)[..., np.newaxis, np.newaxis] / size
    return np.asarray((1 - shrinkage) * covariances + (shrinkage * level + TINY) * np.eye(size))


def inverse_root(covariance: Floats, shrinkage: float = 0.0) -> Floats:
    return of_eigenvalues(lambda values: values**-0.5, shrink(covariance, shrinkage))
