"""Sufficient statistics of the trials under each goal's labels, which slowly forget."""

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats


class TrialSums:
    """Only the error class's count and sum differ between goals."""

    def __init__(self, n_goals: int, n_features: int) -> None:
        self.count = 0.0
        self.total = np.zeros(n_features)
        self.products = np.zeros((n_features, n_features))
        self.error_counts = np.zeros(n_goals)
        self.error_totals = np.zeros((n_goals, n_features))

    def add(self, trial: Floats, is_error: Bools, *, weight: float, kept: float) -> None:
        """One trial, after the earlier ones have faded to `kept` of their weight."""
        self.count = kept * self.count + weight
        for statistic in (self.total, self.products, self.error_counts, self.error_totals):
            statistic *= kept
        self.total += weight * trial
        self.products += np.outer(weight * trial, trial)
        self.error_counts += weight * is_error
        self.error_totals[is_error] += weight * trial

    def confirm(self, goal: int) -> None:
        """Give every goal the labels of this one."""
        self.error_counts[:] = self.error_counts[goal]
        self.error_totals[:] = self.error_totals[goal]

    @property
    def mean(self) -> Floats:
        return self.total / self.count

    @property
    def covariance(self) -> Floats:
        """Of both classes together."""
        return (self.products - np.outer(self.total, self.mean)) / (self.count - 1)

    def error_share(self, belief: Floats) -> float:
        return float(belief @ self.error_counts / self.count)

    def difference(self, belief: Floats) -> Floats:
        """Mean error minus mean correct trial, as the likely goals label them."""
        share = self.error_share(belief)
        contrast = belief @ self.error_totals - share * self.total
        return np.asarray(contrast / max(self.count * share * (1 - share), 1.0))
