"""The marginal likelihood of a labelling, in a space where noise and prior are both diagonal."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.paradigms.steps.policies.signals.errp_prior import Expectation

_MOST_DIRECTIONS = 32
# Sizes are Mahalanobis distances between the classes: 0.8 gives 66% accuracy and 2.5 gives 89%.
_TYPICAL_SIZES = (0.7, 1.2, 1.8)
_UNLIKE_TYPICAL_SIZE = 0.9
_ANY_SHAPE_SIZES = (1.2, 2.4)
_CORRECT_SIZE = 1.5
# The prior probability of a response unlike the literature's, and of one like the earlier model's.
_ANY_SHAPE_SHARE = 0.2
_EARLIER_SHARE = 0.8
# An earlier wave counts as this precise, as after about 250 calibration trials.
_EARLIER_PRECISION = 40.0
_EARLIER_CHANGE_SIZE = 0.6


@dataclass(frozen=True, eq=False)
class _Family:
    """Gaussian priors on the ErrP that share their variances, and so most of the work."""

    variances: Floats
    means: Floats
    log_weights: Floats


class Basis:
    """One factorisation of the covariance, which serves all goals."""

    def __init__(self, covariance: Floats, expected: Expectation) -> None:
        root = linalg.cholesky(covariance, lower=True, check_finite=False)
        factor = linalg.solve_triangular(root, expected.factor, lower=True, check_finite=False)
        variances, rotation = np.linalg.eigh(factor.T @ factor)
        kept = np.flatnonzero(variances > 1e-4 * variances[-1])[-_MOST_DIRECTIONS:]
        directions = factor @ rotation[:, kept] / np.sqrt(variances[kept])
        self.projection: Floats = linalg.solve_triangular(root, directions, lower=True, trans="T")
        """Shape (n_features, n_directions). Projected trials have unit covariance."""
        self.patterns: Floats = root @ directions
        """The same shape: what each direction looks like in the features."""
        self._shares = variances[kept] / variances[kept].sum()
        """Of an ErrP's squared size, expected in each direction."""
        self._families = self._make_families(expected)

    def _make_families(self, expected: Expectation) -> list[_Family]:
        shares = self._shares
        rest = 1 - _EARLIER_SHARE * len(expected.earlier)
        any_shape = rest * (_ANY_SHAPE_SHARE if len(expected.typical) else 1)
        families = [
            _Family(size**2 * shares, np.zeros((1, len(shares))), np.log([any_shape / 2]))
            for size in _ANY_SHAPE_SIZES
        ]
        if len(expected.typical):
            waves = expected.typical @ self.projection
            lengths = np.linalg.norm(waves, axis=1)
            waves /= expected.typical_weights @ lengths
            weights = (rest - any_shape) * expected.typical_weights / len(_TYPICAL_SIZES)
            families.append(
                _Family(
                    _UNLIKE_TYPICAL_SIZE**2 * shares,
                    np.vstack([size * waves for size in _TYPICAL_SIZES]),
                    np.log(np.tile(weights, len(_TYPICAL_SIZES))),
                )
            )
        if len(expected.earlier):
            # The earlier wave is itself a noisy mean, so it is shrunk as any estimate would be.
            before = _ANY_SHAPE_SIZES[-1] ** 2 * shares
            trust = before / (before + 1 / _EARLIER_PRECISION)
            variances = trust / _EARLIER_PRECISION + _EARLIER_CHANGE_SIZE**2 * shares
            means = trust * (expected.earlier @ self.projection)
            families.append(_Family(variances, means, np.log([_EARLIER_SHARE])))
        return families

    def weigh(
        self, count: float, mean: Floats, error_counts: Floats, error_sums: Floats
    ) -> tuple[Floats, Floats]:
        """Each labelling's log Bayes factor against "no ErrP", and the ErrP that it implies.

        `mean` is of all `count` projected trials. A labelling calls `error_counts` of them errors,
        whose sums are `error_sums`, of shape (n_labellings, n_directions).
        """
        share = (error_counts / count)[:, np.newaxis]
        # The mean is the correct response plus this share of the ErrP. The former is
        # expected to be the smaller, which hints at which class is which.
        spread = (self._shares + self._shares.mean()) / 2
        size = max(_CORRECT_SIZE**2, np.mean(mean**2 / (spread + 1 / count)))
        from_mean = share / (size * spread + 1 / count)
        precision = count * share * (1 - share) + share * from_mean
        contrast = error_sums + (from_mean - count * share) * mean
        log_factors, waves = [], []
        for family in self._families:
            kept = 1 / (1 + precision * family.variances)
            pull = kept * contrast
            shared = (pull * contrast * family.variances + np.log(kept)).sum(axis=1) / 2
            each = pull @ family.means.T - (kept * precision) @ family.means.T**2 / 2
            total, weights = normalise(each + family.log_weights)
            log_factors.append(shared + total)
            waves.append(kept * (weights @ family.means) + pull * family.variances)
        total, weights = normalise(np.stack(log_factors, axis=1))
        return total, np.einsum("lf,fld->ld", weights, waves)


def normalise(log_weights: Floats) -> tuple[Floats, Floats]:
    """The logarithm of the weights' sum, and the weights scaled to sum to 1, on the last axis."""
    largest = log_weights.max(axis=-1, keepdims=True)
    weights = np.exp(log_weights - largest)
    total = weights.sum(axis=-1, keepdims=True)
    return (largest + np.log(total))[..., 0], weights / total
