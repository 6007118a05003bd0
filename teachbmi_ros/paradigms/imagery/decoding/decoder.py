"""The command decoder: covariances in, classes out, and adaptation by a named method."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.settings import parse_settings
from teachbmi_ros.paradigms.imagery.decoding.base import (
    AdaptiveClassifier,
    all_or_nothing,
    check_labels,
)
from teachbmi_ros.paradigms.imagery.decoding.features import check_covariances, fit_features
from teachbmi_ros.paradigms.imagery.decoding.logistic import GatedLogistic
from teachbmi_ros.paradigms.imagery.decoding.mixture import WindowEm
from teachbmi_ros.paradigms.imagery.decoding.pairwise import Eblda, Mlda, Mpmlda
from teachbmi_ros.paradigms.imagery.decoding.sequential import Cmac, Csem, Pmean, PmeanGcov, Sem
from teachbmi_ros.paradigms.imagery.decoding.tracker import ErrpTracker
from teachbmi_ros.paradigms.imagery.settings import ImagerySettings

CLASSIFIERS: dict[str, type[AdaptiveClassifier]] = {
    "errp": ErrpTracker,
    "static": Mlda,
    "mpmlda": Mpmlda,
    "dsa": Mlda,
    "eblda": Eblda,
    "logistic": GatedLogistic,
    "pmean": Pmean,
    "pmean-gcov": PmeanGcov,
    "sem": Sem,
    "csem": Csem,
    "em": WindowEm,
    "cmac": Cmac,
}
_DSA_TRIALS = 30


class CommandDecoder(ClassifierMixin, BaseEstimator):
    """A scikit-learn classifier of imagined movements, which adapts while it is used.

    A call that raises `InputError` leaves the decoder as it was.

    Parameters
    ----------
    method : str
        How it adapts, as `imagery.method`: `errp` by the person's ErrPs, `static` not at all, or
        a method of Llera 2014 such as `mpmlda`.
    features : str
        What it reads from a covariance, as `imagery.features`.
    rate : float or None
        From 0 to 1. Replaces the learning rate of a method that has one.

    Examples
    --------
    >>> import numpy as np
    >>> labels = np.tile(["left", "right"], 20)
    >>> eeg = np.random.default_rng(0).normal(size=(40, 3, 200))
    >>> eeg[labels == "left", 0] *= 0.5
    >>> covariances = eeg @ eeg.transpose(0, 2, 1) / 200
    >>> decoder = CommandDecoder().fit(covariances[:30], labels[:30])
    >>> decoder.predict(covariances[30:32]).tolist()
    ['left', 'right']
    >>> decoder.update(covariances[30], "left", p_error=0.1)
    """

    def __init__(
        self, method: str = "errp", features: str = "tangent", rate: float | None = None
    ) -> None:
        self.method, self.features, self.rate = method, features, rate

    def fit(self, X: ArrayLike, y: ArrayLike) -> "CommandDecoder":
        """Train on labelled trials.

        Parameters
        ----------
        X : array-like, shape (n_trials, n_channels, n_channels)
            The covariance of each trial's band-passed EEG.
        y : array-like, shape (n_trials,)
            The class of each.

        Returns
        -------
        CommandDecoder
            Itself.

        Raises
        ------
        InputError
            If a setting is unknown, or the covariances or labels cannot be used.
        """
        names = {"method": self.method, "features": self.features}
        settings = parse_settings(ImagerySettings, names, "The command decoder")
        classifier = _classifier(settings.method, self.rate)
        covariances, labels = check_covariances(X), np.asarray(y)
        check_labels(labels, len(covariances))
        with all_or_nothing(self):
            self.features_ = fit_features(settings.features, covariances, labels)
            self.classifier_ = classifier.fit(self.features_.transform(covariances), labels)
            self.classes_, self.mean_covariance_ = classifier.classes_, covariances.mean(axis=0)
            # The window of data space adaptation (4.6.2), full of what training saw.
            self.recent_ = [self.mean_covariance_] * _DSA_TRIALS if settings.method == "dsa" else []
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """Compute the features that the classifier sees.

        Parameters
        ----------
        X : array-like, shape (n_trials, n_channels, n_channels)
            The covariance of each trial's band-passed EEG.

        Returns
        -------
        ndarray, shape (n_trials, n_features)

        Raises
        ------
        InputError
            If these are no covariances of the training's channels.
        """
        check_is_fitted(self)
        covariances = check_covariances(X)
        if covariances.shape[1:] != self.mean_covariance_.shape:
            raise InputError(
                f"The trial has {covariances.shape[1]} channels, and the decoder was trained on "
                f"{len(self.mean_covariance_)}. Use the same channels."
            )
        if self.recent_:
            mapping = _power(np.mean(self.recent_, axis=0), -0.5) @ _power(
                self.mean_covariance_, 0.5
            )
            covariances = mapping.T @ covariances @ mapping
        return np.asarray(self.features_.transform(covariances))

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Give the probability of each class.

        Parameters
        ----------
        X : array-like, shape (n_trials, n_channels, n_channels)
            The covariance of each trial's band-passed EEG.

        Returns
        -------
        ndarray, shape (n_trials, n_classes)
            In the order of `classes_`.

        Raises
        ------
        InputError
            If these are no covariances of the training's channels.
        """
        features = self.transform(X)
        return self.classifier_.predict_proba(features)

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Give the likeliest class.

        Parameters
        ----------
        X : array-like, shape (n_trials, n_channels, n_channels)
            The covariance of each trial's band-passed EEG.

        Returns
        -------
        ndarray, shape (n_trials,)

        Raises
        ------
        InputError
            If these are no covariances of the training's channels.
        """
        features = self.transform(X)
        return self.classifier_.predict(features)

    def update(self, covariance: ArrayLike, output: Any, p_error: float = 0.5) -> None:
        """Learn from one trial whose true class is unknown.

        Parameters
        ----------
        covariance : array-like, shape (n_channels, n_channels)
            Of the trial.
        output : label
            The class that was shown to the person.
        p_error : float
            The chance that this was wrong, by their ErrP; 0.5 if nothing is known.

        Raises
        ------
        InputError
            If these are no covariances of the training's channels.
        """
        features = self.transform(np.expand_dims(covariance, 0))[0]
        self.classifier_.update(features, output, p_error)
        if self.recent_:
            self.recent_ = [*self.recent_[1:], np.array(covariance, dtype=float)]


def _classifier(method: str, rate: float | None) -> AdaptiveClassifier:
    classifier = CLASSIFIERS[method]()
    if rate is None:
        return classifier
    having = [name for name, each in CLASSIFIERS.items() if "rate" in each().get_params()]
    if method not in having or not 0 <= rate <= 1:
        raise InputError(
            f"{method} cannot learn at the rate {rate:g}. Give a rate from 0 to 1, "
            f"and only for {', '.join(having)}."
        )
    classifier.set_params(rate=rate)
    return classifier


def _power(covariance: Floats, exponent: float) -> Floats:
    values, axes = linalg.eigh(covariance)
    return np.asarray(axes * values**exponent @ axes.T)
