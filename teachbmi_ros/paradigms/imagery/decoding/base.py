"""What the adaptive classifiers share: their interface and their checks."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.imagery.decoding.gaussians import solve

_FEWEST_TRIALS = 3
"""Of each class, for training."""
_Self = TypeVar("_Self", bound="AdaptiveClassifier")


class AdaptiveClassifier(ClassifierMixin, BaseEstimator):
    """Trained once on labels; then `update` follows each output that the person has seen.

    A call that raises leaves the model as it was. For that a subclass binds new arrays to
    its attributes, and never writes into the old ones.
    """

    reads_signal: ClassVar[bool] = False
    """Whether `update` uses `p_error`."""

    def fit(self: _Self, X: ArrayLike, y: ArrayLike) -> _Self:
        """`X` has shape (n_trials, n_features); `y` holds labels of any kind."""
        features = _finite_features(X)
        classes, indices = check_labels(y, len(features))
        if np.allclose(features, features[0], rtol=1e-9, atol=0):
            raise InputError("The trials are all alike. Check that they hold EEG.")
        with all_or_nothing(self):
            self.classes_, self.n_features_in_ = classes, features.shape[1]
            self._fit(features, indices)
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Shape (n_trials, n_classes), in the order of `classes_`."""
        return self._probabilities(self._checked(X))

    def predict(self, X: ArrayLike) -> np.ndarray:
        best = self.predict_proba(X).argmax(axis=1)
        return np.asarray(self.classes_[best])

    def update(self, x: ArrayLike, output: Any, p_error: float = 0.5) -> None:
        """Learn from a trial's features, the class that was shown, and the ErrP's verdict.

        `p_error` is the probability, at equal priors, that `output` was wrong: 0.5 says nothing.
        """
        features = self._checked(np.expand_dims(x, 0))[0]
        if output not in self.classes_.tolist():
            raise InputError(
                f"The decoder has no class {output} (it has {', '.join(map(str, self.classes_))}). "
                "Train it with trials of that class."
            )
        if not 0 <= p_error <= 1:
            raise InputError(f"p_error is {p_error}. Give a probability, or 0.5 for no evidence.")
        with all_or_nothing(self):
            self._update(features, self.classes_.tolist().index(output), float(p_error))

    def _fit(self, features: Floats, labels: Ints) -> None:
        raise NotImplementedError

    def _probabilities(self, features: Floats) -> Floats:
        raise NotImplementedError

    def _update(self, x: Floats, output: int, p_error: float) -> None:
        raise NotImplementedError

    def _checked(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        features = _finite_features(X)
        if features.shape[1] != self.n_features_in_:
            raise InputError(
                f"The trial has {features.shape[1]} features, and the decoder was trained on "
                f"{self.n_features_in_}. Use the channels that it was trained on."
            )
        return features


class LinearDiscriminant(AdaptiveClassifier):
    """Gaussian classes that share one covariance: for two, eqs. 3.2 to 3.5 of Llera 2014."""

    means_: Floats
    weights_: Floats
    """Shape (n_features, n_classes), for features less the mean of `means_`."""

    def _solve(self, covariance: Floats) -> None:
        offsets = self.means_ - self.means_.mean(axis=0)
        self.weights_ = solve(covariance, offsets.T)

    def _scores(self, features: Floats) -> Floats:
        """Log-likelihoods, less a term that all classes share."""
        centre = self.means_.mean(axis=0)
        halves = np.einsum("kd,dk->k", self.means_ - centre, self.weights_) / 2
        return np.asarray((features - centre) @ self.weights_ - halves)

    def _probabilities(self, features: Floats) -> Floats:
        return np.asarray(special.softmax(self._scores(features), axis=-1))


@contextmanager
def all_or_nothing(model: object) -> Iterator[None]:
    """Restores the model's attributes if the block fails, and explains a numerical failure."""
    before = dict(vars(model))
    try:
        with np.errstate(over="raise", invalid="raise"):
            yield
    except BaseException as error:
        model.__dict__ = before
        if isinstance(error, linalg.LinAlgError | FloatingPointError):
            raise InputError(
                "The covariance of the features is singular or overflows. Check that the trials "
                "differ from one another, and share one unit."
            ) from None
        raise


def check_labels(y: ArrayLike, n_trials: int) -> tuple[np.ndarray, Ints]:
    """The classes, and the index of each trial's class."""
    labels = np.asarray(y)
    if labels.shape != (n_trials,):
        raise InputError(f"There are {n_trials} trials and {labels.size} labels. Label each once.")
    classes, indices, counts = np.unique(labels, return_inverse=True, return_counts=True)
    if len(classes) < 2 or counts.min() < _FEWEST_TRIALS:
        found = ", ".join(f"{n} of {name}" for name, n in zip(classes[:12], counts, strict=False))
        raise InputError(
            f"Training needs two classes or more, with {_FEWEST_TRIALS} trials of each "
            f"(found: {found or 'none'}). Add trials of the missing class."
        )
    return classes, indices


def _finite_features(X: ArrayLike) -> Floats:
    features = np.asarray(X, dtype=float)
    if features.ndim != 2 or not features.size:
        raise InputError(f"The features have shape {features.shape}. Give (trials, features).")
    if not np.isfinite(features).all():
        raise InputError("The features hold NaN or infinity. Leave out the trials that do.")
    return features
