"""Logistic regression that learns only from detected errors (Llera 2014, ch. 2)."""

import numpy as np
from scipy import special
from sklearn.linear_model import LogisticRegression

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.paradigms.imagery.decoding.base import AdaptiveClassifier
from teachbmi_ros.paradigms.imagery.decoding.gaussians import responsibilities, signal_likelihoods


class GatedLogistic(AdaptiveClassifier):
    """Eq. 2.5. With more than two classes, the target is the output's probability shared out."""

    reads_signal = True

    def __init__(self, rate: float = 0.05) -> None:
        self.rate = rate

    def _fit(self, features: Floats, labels: Ints) -> None:
        fitted = LogisticRegression(max_iter=1000).fit(features, labels)
        weights = np.column_stack([fitted.intercept_, fitted.coef_])
        self.weights_ = np.vstack([-weights, weights]) / 2 if len(weights) == 1 else weights
        """Shape (n_classes, 1 + n_features), with the bias first."""

    def _scores(self, features: Floats) -> Floats:
        return np.asarray(features @ self.weights_[:, 1:].T + self.weights_[:, 0])

    def _probabilities(self, features: Floats) -> Floats:
        return np.asarray(special.softmax(self._scores(features), axis=-1))

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        if p_error > 0.5:
            others = signal_likelihoods(output, 1.0, len(self.classes_))
            miss = responsibilities(self._scores(x), others) - self._probabilities(x)
            # The thesis's weights are the difference of two rows, and each takes half the step.
            self.weights_ = self.weights_ + self.rate / 2 * np.outer(miss, np.append(1.0, x))
