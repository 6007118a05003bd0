"""A multiclass learner for which an ErrP says only "not that class".

The class means are the state of a Kalman filter. They drift together, and more slowly apart,
by steps that are shaped like the noise of a trial. So their uncertainty is the Kronecker
product of that noise's covariance with one small matrix over the classes, and a step costs
little. The class of a trial is unknown: each one gets the share that the features and the
ErrP together leave it.
"""

import numpy as np
from scipy import optimize, special

from teachbmi_ros.arrays import Floats, Ints
from teachbmi_ros.decoding.imagery.base import (
    LinearDiscriminant,
    class_means,
    folds_in_order,
    responsibilities,
    shrunk,
    signal_likelihoods,
)

_FOLDS = 6
_SHRINKAGES = np.arange(0.1, 1, 0.1)
_GAINS = (0.01, 1.0)
# The noise's covariance forgets at the pace of this many trials.
_LONGEST_MEMORY = 1000


class ErrpTracker(LinearDiscriminant):
    """The three variances are in units of a trial's noise.

    `shared_drift` and `class_drift` are for one trial. They settle at gains near 0.03 and 0.02,
    the rates that Llera 2014 found for the mean and for the difference of classes. `first_shift`
    is for the change between training and use.
    """

    reads_signal = True

    def __init__(
        self, shared_drift: float = 1e-3, class_drift: float = 1e-4, first_shift: float = 1.0
    ) -> None:
        self.shared_drift, self.class_drift = shared_drift, class_drift
        self.first_shift = first_shift

    def _fit(self, features: Floats, labels: Ints) -> None:
        self.means_, self.noise_ = _means_and_noise(features, labels)
        self.shrinkage_, self.gain_ = _cross_validate(features, labels)
        self.uncertainty_: Floats = np.diag(1 / np.bincount(labels)) + self.first_shift
        self.n_trials_ = len(labels)
        self._solve(shrunk(self.noise_, self.shrinkage_))

    def _scores(self, features: Floats) -> Floats:
        """Tempered by what held-out trials allow, and by the doubt about the means."""
        return super()._scores(features) * self.gain_ / (1 + self.uncertainty_.diagonal().mean())

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        n_classes = len(self.means_)
        shares = responsibilities(self._scores(x), signal_likelihoods(output, p_error, n_classes))
        prior = self.uncertainty_ + self.shared_drift + self.class_drift * np.eye(n_classes)
        weights, residuals = shares / (1 + prior.diagonal()), x - self.means_
        # Column k is the Kalman gain if the trial is of class k, times the chance that it is.
        gains = prior * weights
        self.means_ = self.means_ + gains @ residuals
        self.uncertainty_ = prior - gains @ prior
        self.n_trials_ += 1
        rate = 1 / min(self.n_trials_, _LONGEST_MEMORY)
        self.noise_ = (1 - rate) * self.noise_ + (residuals.T * (rate * weights)) @ residuals
        self._solve(shrunk(self.noise_, self.shrinkage_))


def _means_and_noise(features: Floats, labels: Ints) -> tuple[Floats, Floats]:
    means = class_means(features, labels)
    residuals = features - means[labels]
    return means, residuals.T @ residuals / len(residuals)


def _cross_validate(features: Floats, labels: Ints) -> tuple[float, float]:
    """The shrinkage, and the gain on the scores, with the least loss on held-out trials.

    In hundreds of dimensions the plain scores are so sure that no ErrP could overrule them.
    """
    scores = np.empty((len(_SHRINKAGES), len(labels), labels.max() + 1))
    folds = folds_in_order(labels, _FOLDS)
    for held_out in (folds == fold for fold in np.unique(folds)):
        means, noise = _means_and_noise(features[~held_out], labels[~held_out])
        variances, axes = np.linalg.eigh(noise)
        centre = means.mean(axis=0)
        offsets, tested = (means - centre) @ axes, (features[held_out] - centre) @ axes
        for index, shrinkage in enumerate(_SHRINKAGES):
            weights = offsets / ((1 - shrinkage) * variances + shrinkage * variances.mean())
            scores[index, held_out] = tested @ weights.T - (offsets * weights).sum(axis=1) / 2
    # As if one more trial had been seen of each wrong class: a faultless training proves little.
    targets = np.eye(scores.shape[2])[labels] + 1 / len(labels)

    def loss(gain: float, held_out_scores: Floats) -> float:
        return float(-(targets * special.log_softmax(gain * held_out_scores, axis=1)).sum())

    fits = [optimize.minimize_scalar(loss, bounds=_GAINS, args=(each,)) for each in scores]
    best = int(np.argmin([fit.fun for fit in fits]))
    return float(_SHRINKAGES[best]), float(fits[best].x)
