"""The decoder `auto` as one scikit-learn estimator, for pipelines and benchmarks such as MOABB."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.base import as_epochs, binary_classes
from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.epochs import EpochLayout, Trials


class AutoClassifier(ClassifierMixin, BaseEstimator):
    """The decoder `auto` as a scikit-learn classifier of epochs, such as ErrPs or P300s.

    It takes epochs that are already cut and band-passed, and rejects none. Both classes weigh
    alike, however rare one is. It draws nothing at random.

    Parameters
    ----------
    sfreq : float
        Sampling rate of the epochs in hertz. An array does not carry it, so give it.
    start_s : float
        Time of their first sample in seconds, from the event.

    Attributes
    ----------
    classes_ : ndarray, shape (2,)
        The labels, sorted. The second must be the one with the response: the error or target.
    estimate_ : Estimate
        Cross-validated on the training trials, as `Decoder.estimate`.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.model_selection import cross_val_score
    >>> y = np.arange(60) % 3 == 0
    >>> X = np.random.default_rng(0).normal(size=(60, 2, 24))
    >>> X[y, :, 8:14] += 2
    >>> scores = cross_val_score(AutoClassifier(sfreq=32), X, y, cv=2, scoring="roc_auc")
    >>> bool(scores.mean() > 0.9)
    True
    """

    def __init__(self, sfreq: float, start_s: float = 0.0) -> None:
        self.sfreq = sfreq
        self.start_s = start_s

    def fit(self, X: ArrayLike, y: ArrayLike) -> "AutoClassifier":
        """Train on labelled epochs, and calibrate the evidence by cross-validation.

        Parameters
        ----------
        X : array-like, shape (n_trials, n_channels, n_times) or (n_trials, n_times)
            Epochs in the order in which they were recorded, in any one unit.
        y : array-like, shape (n_trials,)
            Two labels, of which the later in sorted order is the error or target.

        Returns
        -------
        AutoClassifier
            Itself.

        Raises
        ------
        InputError
            If `sfreq` or `start_s` cannot be used, or a class has fewer than 5 trials.
        ValueError
            If there are not two classes, or a value is missing.
        """
        if not (0 < self.sfreq < np.inf and np.isfinite(self.start_s)):
            raise InputError(
                f"No epochs have sfreq={self.sfreq} and start_s={self.start_s}. Give their "
                "sampling rate in hertz, and the time of their first sample in seconds."
            )
        array, labels = validate_data(self, X, y, allow_nd=True, dtype=np.float64)
        self.classes_ = binary_classes(labels)
        epochs = as_epochs(array)
        # The floors that keep covariances regular suit microvolts, and would swamp volts.
        self._scale = float(epochs.std(axis=0).mean()) or 1.0
        trials = Trials(epochs / self._scale, labels == self.classes_[1], self._layout(epochs))
        self._decoder = train_decoder("auto", trials)
        self.estimate_ = self._decoder.estimate
        return self

    def decision_function(self, X: ArrayLike) -> Floats:
        """Give the evidence of each epoch.

        Parameters
        ----------
        X : array-like, shape (n_trials, n_channels, n_times) or (n_trials, n_times)
            With the channels, times and unit of the training.

        Returns
        -------
        ndarray, shape (n_trials,)
            Log-likelihood ratios of the second class against the first.
        """
        check_is_fitted(self, "estimate_")
        epochs = as_epochs(validate_data(self, X, reset=False, allow_nd=True, dtype=np.float64))
        return self._decoder.log_likelihood_ratios(epochs / self._scale, self._layout(epochs))

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Give the probability of each class, if both were equally common.

        Parameters
        ----------
        X : array-like
            As for `decision_function`.

        Returns
        -------
        ndarray, shape (n_trials, 2)
            In the order of `classes_`.
        """
        ratios = self.decision_function(X)
        return np.column_stack([special.expit(-ratios), special.expit(ratios)])

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Classify epochs.

        Parameters
        ----------
        X : array-like
            As for `decision_function`.

        Returns
        -------
        ndarray, shape (n_trials,)
            One of `classes_` for each.
        """
        is_second = self.decision_function(X) > 0
        return np.asarray(self.classes_[is_second.astype(int)])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        # The tables in scikit-learn's checks are not waveforms.
        tags.classifier_tags.poor_score = True
        tags.input_tags.three_d_array = True
        return tags

    def _layout(self, epochs: Floats) -> EpochLayout:
        names = tuple(f"E{row + 1}" for row in range(epochs.shape[1]))
        return EpochLayout(names, float(self.sfreq), float(self.start_s), epochs.shape[2])
