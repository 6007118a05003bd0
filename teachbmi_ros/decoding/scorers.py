"""Fitted decoders as plain arrays and a formula. Model files store exactly these fields.

So a formula never changes: a new method that fits none of them gets a new scorer.
Each maps epochs of shape (n_trials, n_channels, n_times) to scores that rise with error.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import ClassVar

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.decoding.matrices import TINY, of_eigenvalues, shrink


@dataclass(frozen=True, eq=False)
class Scorer(ABC):
    kind: ClassVar[str]

    def __post_init__(self) -> None:
        # One type and memory order, so that a reloaded model sums in the same order.
        for field in fields(self):
            array = np.array(getattr(self, field.name), dtype=np.float64, order="C")
            array.flags.writeable = False
            object.__setattr__(self, field.name, array)

    @abstractmethod
    def __call__(self, epochs: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class LinearScorer(Scorer):
    """A weighted sum of an epoch's samples, for `EpochClassifier.fit_scorer` to return.

    Called with epochs of shape (n_trials, n_channels, n_times), it gives a score for each.

    Parameters
    ----------
    weights : ndarray, shape (n_channels, n_times)
        Per microvolt.
    bias : float
        Added to the sum.

    Examples
    --------
    >>> import numpy as np
    >>> LinearScorer(weights=np.array([[1.0, -1.0]]), bias=0.5)(np.array([[[3.0, 1.0]]]))
    array([2.5])
    """

    kind = "linear"
    weights: Floats
    bias: Floats | float

    def __call__(self, epochs: Floats) -> Floats:
        return np.asarray(flat(epochs) @ self.weights.ravel() + self.bias)


@dataclass(frozen=True, eq=False)
class AdaptiveScorer(Scorer):
    """LDA whose class means follow new labelled trials (Iturrate's thesis, eq. 3.3)."""

    kind = "adaptive"
    whitening: Floats
    """Shape (n_channels * n_times, n_components): to features of unit covariance."""
    means: Floats
    """Shape (2, n_components): correct, then error."""
    rate: Floats | float
    separation: Floats | float
    """Squared distance of the means before they moved."""

    def __call__(self, epochs: Floats) -> Floats:
        centred = flat(epochs) @ self.whitening - self.means.mean(axis=0)
        weights = self.means[1] - self.means[0]
        # Moving averages are noisy, which lengthens the weights and adds no evidence.
        trust = min(1.0, float(self.separation / (weights @ weights + TINY)))
        return np.asarray(trust * (centred @ weights))

    def adapted(self, epochs: Floats, is_error: Bools) -> "AdaptiveScorer":
        means = self.means.copy()
        for epoch, row in zip(epochs, is_error.astype(int), strict=True):
            means[row] += self.rate * (epoch.ravel() @ self.whitening - means[row])
        return replace(self, means=means)


@dataclass(frozen=True, eq=False)
class NormalisedScorer(Scorer):
    """A weighted sum that counts for less in a noisy epoch."""

    kind = "normalised"
    filters: Floats
    """Shape (n_components, n_channels)."""
    centre: Floats
    weights: Floats
    """Like `centre`, of shape (n_components, n_times)."""
    whitening: Floats
    """Shape (n_times, n_times)."""
    floor: Floats | float

    def __call__(self, epochs: Floats) -> Floats:
        centred = self.filters @ epochs - self.centre
        power = ((centred @ self.whitening) ** 2).mean(axis=(1, 2))
        return np.asarray(flat(centred) @ self.weights.ravel() / np.sqrt(power + self.floor))


@dataclass(frozen=True, eq=False)
class TangentScorer(Scorer):
    """A linear function of an epoch's covariance with prototypes, in a tangent space."""

    kind = "tangent"
    filters: Floats
    """Shape (n_components, n_channels)."""
    whitening: Floats
    """Shape (n_times, n_times)."""
    centre: Floats
    """Shape (n_components, n_times)."""
    prototypes: Floats
    """Shape (n_prototypes, n_times)."""
    shrinkage: Floats | float
    transport: Floats
    """Inverse square root of the reference covariance."""
    weights: Floats
    """Square like `transport`, of side n_prototypes + n_components."""
    bias: Floats | float

    def __call__(self, epochs: Floats) -> Floats:
        components = self.filters @ epochs @ self.whitening - self.centre
        covariances = prototype_covariances(components, self.prototypes, float(self.shrinkage))
        tangents = of_eigenvalues(np.log, self.transport @ covariances @ self.transport)
        return np.asarray(flat(tangents) @ self.weights.ravel() + self.bias)


@dataclass(frozen=True, eq=False)
class KernelScorer(Scorer):
    """A sum of Gaussian kernels on band powers and samples."""

    kind = "kernel"
    sinusoids: Floats
    """Shape (n_terms, n_times, n_frequencies); a power is the sum of the squared terms."""
    picks: Floats
    """Shape (n_times, n_samples_kept)."""
    scale: Floats
    support: Floats
    """Shape (n_support, n_features), in scaled features."""
    weights: Floats
    bias: Floats | float

    def __call__(self, epochs: Floats) -> Floats:
        features = powers_and_samples(epochs, self.sinusoids, self.picks) * self.scale
        distances = (features**2).sum(axis=1, keepdims=True) - 2 * features @ self.support.T
        distances += np.einsum("ij,ij->i", self.support, self.support)
        return np.asarray(np.exp(-np.maximum(distances, 0)) @ self.weights + self.bias)


SCORERS: dict[str, type[Scorer]] = {
    scorer.kind: scorer
    for scorer in (LinearScorer, AdaptiveScorer, NormalisedScorer, TangentScorer, KernelScorer)
}


def flat(epochs: Floats) -> Floats:
    """Shape (n_trials, n_channels * n_times)."""
    return epochs.reshape(len(epochs), epochs.shape[1] * epochs.shape[2])


def prototype_covariances(components: Floats, prototypes: Floats, shrinkage: float) -> Floats:
    """Covariance over time of each trial's rows, stacked below the prototypes."""
    repeated = np.broadcast_to(prototypes, (len(components), *prototypes.shape))
    rows = np.concatenate([repeated, components], axis=1)
    rows -= rows.mean(axis=2, keepdims=True)
    return shrink(rows @ rows.swapaxes(1, 2) / rows.shape[2], shrinkage)


def powers_and_samples(epochs: Floats, sinusoids: Floats, picks: Floats) -> Floats:
    powers = np.sum([(epochs @ term) ** 2 for term in sinusoids], axis=0)
    return flat(np.concatenate([powers, epochs @ picks], axis=2))
