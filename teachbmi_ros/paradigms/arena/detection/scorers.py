"""Fitted detectors as plain arrays and a formula, which never changes: files store these fields."""

from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.matrices import TINY
from teachbmi_ros.decoding.scorers import Scorer, flat, powers_and_samples


@dataclass(frozen=True, eq=False)
class MatchedScorer(Scorer):
    """The best match of a template at several shifts, plus theta power."""

    kind = "matched"
    filters: Floats
    """Shape (n_sources, n_channels)."""
    templates: Floats
    """Shape (n_shifts, n_sources, n_times)."""
    theta: Floats
    """Shape (n_times, n_terms): the first source's theta power is the sum of the squares."""
    ceiling: Floats | float
    """A window whose other sources have more power than this counts for less."""
    gains: Floats
    """Of the match and of the theta power."""

    def __call__(self, epochs: Floats) -> Floats:
        return np.asarray(self.terms(epochs) @ self.gains)

    def terms(self, epochs: Floats) -> Floats:
        sources = self.filters @ epochs
        match = (flat(sources) @ flat(self.templates).T).max(axis=1)
        theta = ((sources[:, 0] @ self.theta) ** 2).sum(axis=1)
        noise = np.maximum(1, (sources[:, 1:] ** 2).mean(axis=(1, 2)) / (self.ceiling + TINY))
        return np.asarray(np.column_stack([match, theta]) / noise[:, np.newaxis])


@dataclass(frozen=True, eq=False)
class SpatialKernelScorer(Scorer):
    """A sum of Gaussian kernels on a projection of band powers and samples of spatial filters."""

    kind = "spatial-kernel"
    filters: Floats
    """Shape (n_sources, n_channels)."""
    sinusoids: Floats
    picks: Floats
    """As in `KernelScorer`."""
    projection: Floats
    """Shape (n_features, n_projected)."""
    support: Floats
    weights: Floats

    def __call__(self, epochs: Floats) -> Floats:
        features = powers_and_samples(self.filters @ epochs, self.sinusoids, self.picks)
        projected = features @ self.projection
        squares = (projected**2).sum(axis=1, keepdims=True) + (self.support**2).sum(axis=1)
        distances = np.maximum(squares - 2 * projected @ self.support.T, 0)
        return np.asarray(np.exp(-distances) @ self.weights)


SCORERS: dict[str, type[Scorer]] = {
    scorer.kind: scorer for scorer in (MatchedScorer, SpatialKernelScorer)
}
