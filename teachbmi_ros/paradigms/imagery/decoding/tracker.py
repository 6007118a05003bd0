"""A multiclass learner for which an ErrP says only "not that class".

The class means are the state of a Kalman filter. They drift together, and more slowly apart,
by steps that are shaped like the noise of a trial. So their uncertainty is the Kronecker
product of that noise's covariance with one small matrix over the classes, and a step costs
little. The class of a trial is unknown: each one gets the share that the features and the
ErrP together leave it.

Nobody knows beforehand how fast the EEG will drift, nor whether the ErrP decoder understates
its evidence. So several filters run side by side, each weighted by how well it has foreseen
the ErrPs.
"""

import itertools

import numpy as np
from scipy import optimize, special

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.decoding.base import folds_in_order
from teachbmi_ros.paradigms.imagery.decoding.base import AdaptiveClassifier
from teachbmi_ros.paradigms.imagery.decoding.gaussians import (
    class_means,
    responsibilities,
    shrunk,
    signal_likelihoods,
    solve,
)

# Each filter's pace of drift, and the power to which it raises the odds of the ErrP.
_PACES, _TRUSTS = np.array(list(itertools.product((1, 10, 100), (1, 2)))).T
# The filters' credits and the classes' frequencies are those of the last 30 trials or so.
_FORGETTING = 0.03
# Keeps a command learnable that has not been given for long.
_LEAST_EVEN = 0.05
_FOLDS = 6
_SHRINKAGES = np.arange(0.1, 1, 0.1)
_GAINS = (0.01, 1.0)
# The noise's covariance forgets at the pace of this many trials.
_LONGEST_MEMORY = 1000


class ErrpTracker(AdaptiveClassifier):
    """The three variances are in units of a trial's noise.

    `shared_drift` and `class_drift` are for one trial, in the slowest filter. They settle at
    gains near 0.03 and 0.02, the rates that Llera 2014 found for the mean and for the difference
    of classes. `first_shift` is for the change between training and use.
    """

    reads_signal = True

    def __init__(
        self, shared_drift: float = 1e-3, class_drift: float = 1e-4, first_shift: float = 1.0
    ) -> None:
        self.shared_drift, self.class_drift = shared_drift, class_drift
        self.first_shift = first_shift

    def _fit(self, features: Floats, labels: Ints) -> None:
        means, noise = _means_and_noise(features, labels)
        self.shrinkage_, self.gain_ = _cross_validate(features, labels)
        self.means_: Floats = np.array([means] * len(_PACES))
        """Shape (n_filters, n_classes, n_features)."""
        uncertainty = np.diag(1 / np.bincount(labels)) + self.first_shift
        self.uncertainties_: Floats = np.array([uncertainty] * len(_PACES))
        self.credits_: Floats = np.zeros(len(_PACES))
        """The logarithm of each filter's weight."""
        self.frequencies_: Floats = np.full(len(means), 1 / len(means))
        self.unevenness_ = 0.0
        """The log-odds that those frequencies hold, and not equal ones."""
        self.n_trials_ = len(labels)
        self._set_noise(noise)

    def _probabilities(self, features: Floats) -> Floats:
        chances = np.exp(self._log_chances(features))
        return np.asarray(np.tensordot(special.softmax(self.credits_), chances, axes=1))

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        n_classes, log_chances = len(self.classes_), self._log_chances(x[np.newaxis])[:, 0]
        sharpened = special.expit(_TRUSTS * special.logit(p_error))
        signal = np.array([signal_likelihoods(output, each, n_classes) for each in sharpened])
        shares = self._weigh_by_frequency(responsibilities(log_chances, signal))
        foresight = special.logsumexp(log_chances, b=signal, axis=1)
        self.credits_ = (1 - _FORGETTING) * self.credits_ + foresight - foresight.max()

        drift = self.shared_drift + self.class_drift * np.eye(n_classes)
        priors = self.uncertainties_ + np.multiply.outer(_PACES, drift)
        weights, residuals = shares / (1 + priors.diagonal(axis1=1, axis2=2)), x - self.means_
        # Column k is the Kalman gain if the trial is of class k, times the chance that it is.
        gains = priors * weights[:, np.newaxis]
        self.means_ = self.means_ + gains @ residuals
        self.uncertainties_ = priors - gains @ priors

        self.n_trials_ += 1
        rate, best = 1 / min(self.n_trials_, _LONGEST_MEMORY), self.credits_.argmax()
        scatter = (residuals[best].T * (rate * weights[best])) @ residuals[best]
        self._set_noise((1 - rate) * self.noise_ + scatter)

    def _weigh_by_frequency(self, even_shares: Floats) -> Floats:
        """Or a command given again and again would draw the other classes' means towards it.

        The frequencies shape what is learned, and never the output.
        """
        n_classes, credits = len(self.classes_), special.softmax(self.credits_)
        relative = _LEAST_EVEN + (1 - _LEAST_EVEN) * n_classes * self.frequencies_
        shares = even_shares * (1 + special.expit(self.unevenness_) * (relative - 1))
        shares /= shares.sum(axis=1, keepdims=True)
        evidence = np.log(credits @ even_shares @ relative)
        self.unevenness_ = (1 - _FORGETTING) * self.unevenness_ + evidence
        self.frequencies_ = self.frequencies_ + _FORGETTING * (credits @ shares - self.frequencies_)
        return np.asarray(shares)

    def _set_noise(self, noise: Floats) -> None:
        offsets = self.means_ - self.means_.mean(axis=1, keepdims=True)
        solved = solve(shrunk(noise, self.shrinkage_), np.vstack(list(offsets)).T)
        self.noise_: Floats = noise
        self.weights_: Floats = solved.T.reshape(offsets.shape)

    def _log_chances(self, features: Floats) -> Floats:
        """Shape (n_filters, n_trials, n_classes)."""
        midpoints = (self.means_ + self.means_.mean(axis=1, keepdims=True)) / 2
        biases = -(self.weights_ * midpoints).sum(axis=2)
        scores = features @ self.weights_.swapaxes(1, 2) + biases[:, np.newaxis]
        # Tempered by what held-out trials allow, and by each filter's doubt about its means.
        tempers = self.gain_ / (1 + self.uncertainties_.diagonal(axis1=1, axis2=2).mean(axis=1))
        return np.asarray(special.log_softmax(scores * tempers[:, np.newaxis, np.newaxis], axis=2))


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
