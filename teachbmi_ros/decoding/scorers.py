"""Fitted decoders as plain arrays and a formula. Model files store exactly these fields.

So a formula never changes: a new method that fits none of them gets a new scorer.
Each maps epochs of shape (n_trials, n_channels, n_times) to scores that rise with error.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import ClassVar

import numpy as np

from teachbmi_ros.arrays import Bools, Floats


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
    """A weighted sum of the samples."""

    kind = "linear"
    weights: Floats
    """Shape (n_channels, n_times)."""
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

    def __call__(self, epochs: Floats) -> Floats:
        centred = flat(epochs) @ self.whitening - self.means.mean(axis=0)
        return np.asarray(centred @ (self.means[1] - self.means[0]))

    def adapted(self, epochs: Floats, is_error: Bools) -> "AdaptiveScorer":
        means = self.means.copy()
        for epoch, row in zip(epochs, is_error.astype(int), strict=True):
            means[row] += self.rate * (epoch.ravel() @ self.whitening - means[row])
        return replace(self, means=means)


SCORERS: dict[str, type[Scorer]] = {
    scorer.kind: scorer for scorer in (LinearScorer, AdaptiveScorer)
}


def flat(epochs: Floats) -> Floats:
    """Shape (n_trials, n_channels * n_times)."""
    return epochs.reshape(len(epochs), epochs.shape[1] * epochs.shape[2])
