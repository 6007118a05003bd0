"""The scikit-learn form that all the estimators share."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from teachbmi_ros.common.arrays import Bools, Floats, Ints
from teachbmi_ros.decoding.scorers import Scorer


class EpochClassifier(ClassifierMixin, BaseEstimator, ABC):
    """The base of scikit-learn classifiers of epochs, which weigh both classes alike.

    To add a decoder, derive from it and write `fit_scorer`. `train_decoder` then calibrates it,
    and saves it as plain arrays.

    Attributes
    ----------
    classes_ : ndarray, shape (2,)
        The labels, sorted. The second is the error.
    scorer_ : LinearScorer or another scorer
        All that `fit` learned.

    Examples
    --------
    >>> import numpy as np
    >>> from teachbmi_ros import LinearScorer
    >>> class NearestMean(EpochClassifier):
    ...     def fit_scorer(self, epochs, is_error):
    ...         error, correct = epochs[is_error].mean(axis=0), epochs[~is_error].mean(axis=0)
    ...         weights = error - correct
    ...         return LinearScorer(weights, -(weights * (error + correct)).sum() / 2)
    >>> epochs = np.array([[[0.0, 1.0]], [[0.0, 5.0]]])
    >>> NearestMean().fit(epochs, ["correct", "error"]).predict([[[0.0, 4.0]]]).tolist()
    ['error']
    """

    @abstractmethod
    def fit_scorer(self, epochs: Floats, is_error: Bools) -> Scorer:
        """Learn from checked input, and leave the estimator as it was.

        Parameters
        ----------
        epochs : ndarray, shape (n_trials, n_channels, n_times)
            In microvolts, all finite.
        is_error : ndarray of bool, shape (n_trials,)
            Holds both classes.

        Returns
        -------
        LinearScorer or another scorer
            Its scores rise with error, and pass zero between the classes.
        """

    def fit(self, X: ArrayLike, y: ArrayLike) -> "EpochClassifier":
        """Train on labelled epochs.

        Parameters
        ----------
        X : array-like, shape (n_trials, n_channels, n_times) or (n_trials, n_times)
            Epochs in microvolts.
        y : array-like, shape (n_trials,)
            Two labels, of which the later in sorted order is the error.

        Returns
        -------
        EpochClassifier
            Itself.

        Raises
        ------
        ValueError
            If there are not two classes, or a value is missing.
        """
        epochs, labels = validate_data(self, X, y, allow_nd=True, dtype=np.float64)
        self.classes_ = binary_classes(labels)
        self.scorer_ = self.fit_scorer(as_epochs(epochs), labels == self.classes_[1])
        return self

    def decision_function(self, X: ArrayLike) -> Floats:
        """Score epochs.

        Parameters
        ----------
        X : array-like, shape (n_trials, n_channels, n_times) or (n_trials, n_times)
            Epochs in microvolts.

        Returns
        -------
        ndarray, shape (n_trials,)
            Positive for an error.
        """
        check_is_fitted(self)
        epochs = validate_data(self, X, reset=False, allow_nd=True, dtype=np.float64)
        return self.scorer_(as_epochs(epochs))

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Classify epochs.

        Parameters
        ----------
        X : array-like, shape (n_trials, n_channels, n_times) or (n_trials, n_times)
            Epochs in microvolts.

        Returns
        -------
        ndarray, shape (n_trials,)
            One of `classes_` for each.
        """
        is_error = self.decision_function(X) > 0
        return np.asarray(self.classes_[is_error.astype(int)])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.input_tags.three_d_array = True
        return tags


class TimedClassifier(EpochClassifier):
    """One that must know when the samples were taken, from the onset."""

    def __init__(self, sfreq: float = 32.0, start_s: float = 0.0) -> None:
        self.sfreq = sfreq
        self.start_s = start_s

    def _times_s(self, epochs: Floats) -> Floats:
        return self.start_s + np.arange(epochs.shape[2]) / self.sfreq

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        # The tables in scikit-learn's checks are not waveforms.
        tags.classifier_tags.poor_score = True
        return tags


def class_means(values: Floats, is_error: Bools) -> Floats:
    """Shape (2, ...): correct, then error."""
    return np.stack([values[~is_error].mean(axis=0), values[is_error].mean(axis=0)])


def residuals(values: Floats, is_error: Bools) -> Floats:
    """Each trial less the mean of its class."""
    return np.asarray(values - class_means(values, is_error)[is_error.astype(int)])


def folds_in_order(labels: np.ndarray, n_folds: int) -> Ints:
    """Each trial's fold. A fold is a run of each class's trials, as neighbours share noise."""
    folds = np.empty(len(labels), dtype=int)
    for label in np.unique(labels):
        count = int((labels == label).sum())
        folds[labels == label] = np.arange(count) * n_folds // count
    return folds


def stratified_folds(is_error: Bools, n_folds: int) -> list[Bools]:
    """Masks of the held-out trials of `folds_in_order`; fewer, if a class has too few trials."""
    n_folds = min(n_folds, np.bincount(is_error, minlength=2).min())
    folds = folds_in_order(is_error, n_folds)
    return [folds == index for index in range(n_folds)]


def binary_classes(labels: np.ndarray) -> np.ndarray:
    """The two labels, sorted. scikit-learn's checks look for these words in the error."""
    check_classification_targets(labels)
    classes = np.unique(labels)
    if len(classes) != 2:
        raise ValueError(
            f"Only binary classification is supported. The labels hold {len(classes)} class(es)."
        )
    return classes


def as_epochs(array: Floats) -> Floats:
    """Shape (n_trials, n_channels, n_times); a table is taken for one channel."""
    if array.ndim > 3:
        raise ValueError(f"Epochs have 2 or 3 dimensions, and these have {array.ndim}.")
    return array if array.ndim == 3 else array[:, np.newaxis]
