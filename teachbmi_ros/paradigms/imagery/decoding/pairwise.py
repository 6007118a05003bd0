"""The multiclass learners of Llera 2014, ch. 4: one discriminant for each pair of classes."""

import numpy as np
from scipy import linalg, special
from sklearn.linear_model import BayesianRidge

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.paradigms.imagery.decoding.base import AdaptiveClassifier
from teachbmi_ros.paradigms.imagery.decoding.gaussians import class_covariances, class_means


class _Pairwise(AdaptiveClassifier):
    @property
    def pairs_(self) -> Ints:
        """Shape (n_pairs, 2): classes i < j."""
        return np.column_stack(np.triu_indices(len(self.classes_), 1))

    def _second_wins(self, features: Floats) -> Floats:
        """Shape (n_trials, n_pairs): the probability of j against i."""
        raise NotImplementedError

    def _probabilities(self, features: Floats) -> Floats:
        """Eq. 4.9."""
        wins = self._second_wins(features)
        first, second = np.eye(len(self.classes_))[self.pairs_.T]
        return np.asarray(((1 - wins) @ first + wins @ second) / wins.shape[1])


class Mlda(_Pairwise):
    """Eqs. 4.4 to 4.9, on shrunk class covariances. It never adapts."""

    def _fit(self, features: Floats, labels: Ints) -> None:
        means, (covariances, _) = class_means(features, labels), class_covariances(features, labels)
        factors = [linalg.cho_factor(covariances[pair].mean(axis=0)) for pair in self.pairs_]
        differences = np.diff(means[self.pairs_], axis=1)[:, 0]
        self.weights_ = np.array(list(map(linalg.cho_solve, factors, differences)))
        self.midpoints_ = means[self.pairs_].mean(axis=1)

    def _second_wins(self, features: Floats) -> Floats:
        # Eq. 4.8 gives the sigmoid to class i, against the rule that D > 0 means j.
        biases = -(self.weights_ * self.midpoints_).sum(axis=1)
        return np.asarray(special.expit(features @ self.weights_.T + biases))

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        pass


class Mpmlda(Mlda):
    """Algorithm 2: each pair's midpoint follows the trials that are likely to be of that pair."""

    def __init__(self, rate: float = 0.03) -> None:
        self.rate = rate

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        relevance = self._probabilities(x[np.newaxis])[0, self.pairs_].sum(axis=1, keepdims=True)
        self.midpoints_ = self.midpoints_ + self.rate * relevance * (x - self.midpoints_)


class Eblda(_Pairwise):
    """Section 4.6.1: Bayesian LDA that adds confident trials to its training set.

    The two precisions stay as training estimated them, so retraining is an exact rank-one step.
    """

    def __init__(self, threshold: float = 0.9) -> None:
        self.threshold = threshold

    def _fit(self, features: Floats, labels: Ints) -> None:
        fitted = []
        for pair in self.pairs_:
            rows = np.isin(labels, pair)
            design, targets = _with_ones(features[rows]), np.where(labels[rows] == pair[1], 1, -1)
            evidence = BayesianRidge().fit(features[rows], targets)
            prior = np.diag([0, *[evidence.lambda_] * features.shape[1]])
            covariance = np.linalg.inv(prior + evidence.alpha_ * design.T @ design)
            weights = evidence.alpha_ * covariance @ design.T @ targets
            fitted.append((weights, covariance, 1 / evidence.alpha_))
        self.weights_, self.covariances_, self.noise_ = map(np.array, zip(*fitted, strict=True))

    def _second_wins(self, features: Floats) -> Floats:
        design = _with_ones(features)
        variances = self.noise_ + ((design @ self.covariances_) * design).sum(axis=2).T
        return np.asarray(special.ndtr(design @ self.weights_.T / np.sqrt(variances)))

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        wins, design = self._second_wins(x[np.newaxis])[0], np.append(1.0, x)
        weights, covariances = self.weights_.copy(), self.covariances_.copy()
        for index in np.flatnonzero((self.pairs_ == output).any(axis=1)):
            is_second = self.pairs_[index, 1] == output
            if (wins[index] if is_second else 1 - wins[index]) > self.threshold:
                spread = covariances[index] @ design
                gain = spread / (self.noise_[index] + design @ spread)
                weights[index] += gain * ((1 if is_second else -1) - design @ weights[index])
                covariances[index] -= np.outer(gain, spread)
        self.weights_, self.covariances_ = weights, covariances


def _with_ones(features: Floats) -> Floats:
    return np.column_stack([np.ones(len(features)), features])
