"""Hypotheses that label the trials alike share a model of the signal, so thousands stay cheap."""

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.decoding.matrices import TINY

MOST_MODELS = 128
# Keeps a group whose members have all but vanished from dividing by zero.
_FLOOR = 1e-300


class Groups:
    """Which model serves each hypothesis. Up to `MOST_MODELS` hypotheses have one each.

    A model only ever predicts from earlier trials, so sharing one blunts the evidence for a
    hypothesis and cannot flatter it.
    """

    def __init__(self, n_hypotheses: int) -> None:
        self.count = min(n_hypotheses, MOST_MODELS)
        self.are_shared = n_hypotheses > MOST_MODELS
        self.of: Ints = np.arange(n_hypotheses)
        """The group of each hypothesis."""
        self.join()

    def join(self) -> None:
        """The hypotheses agree on all earlier trials."""
        if self.are_shared:
            self.of = np.zeros_like(self.of)

    def total(self, values: Floats) -> Floats:
        """Sums over each group's members, which lie along the last axis."""
        if not self.are_shared:
            return values
        if values.ndim > 1:
            return np.array([self.total(row) for row in values])
        return np.asarray(np.bincount(self.of, values, self.count), dtype=float)

    def mean(self, values: Floats, belief: Floats) -> Floats:
        if not self.are_shared:
            return values
        return self.total(belief * values) / (self.total(belief) + _FLOOR)

    def split(self, wrong: Floats, belief: Floats, labels: Floats) -> Ints:
        """Part the members that label a trial differently. Returns each new group's parent.

        The likeliest parts go on. Each of the others joins the one whose labels are most like its
        own; `labels` has a row of the earlier ones for each group.
        """
        parts = 2 * self.of + (wrong > 0.5)
        masses = np.bincount(parts, belief + _FLOOR, 2 * self.count)
        kept = np.argsort(-masses, kind="stable")[: self.count]
        points = np.column_stack([labels.repeat(2, axis=0), np.tile([0, 1], self.count)])
        distances = (points[kept] ** 2).sum(axis=1) - 2 * points @ points[kept].T
        distances[:, masses[kept] == 0] = 1 / TINY
        nearest = distances.argmin(axis=1)
        nearest[kept] = np.arange(self.count)
        self.of = nearest[parts]
        return np.asarray(kept // 2)
