"""A decoder: shrinkage LDA on each channel's mean in a few windows (Blankertz et al. 2011)."""

from typing import Annotated

import numpy as np
from pydantic import Field
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from teachbmi_ros import EpochClassifier, LinearScorer


class WindowMeans(EpochClassifier):
    """A parameter with a plain default is a setting, such as `decoder.options.window_s`.

    Training fills in `sfreq`, the epochs' rate in Hz.
    """

    def __init__(
        self,
        window_s: Annotated[float, Field(gt=0, description="Length of each window.")] = 0.06,
        sfreq: float = 64.0,
    ) -> None:
        self.window_s = window_s
        self.sfreq = sfreq

    def fit_scorer(self, epochs: np.ndarray, is_error: np.ndarray) -> LinearScorer:
        """`epochs` has the shape (n_trials, n_channels, n_times), in µV."""
        n_trials, n_channels, n_times = epochs.shape
        windows = np.arange(n_times) // max(1, round(self.window_s * self.sfreq))
        averaging = np.eye(windows[-1] + 1)[windows] / np.bincount(windows)
        lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto", priors=[0.5, 0.5])
        lda.fit((epochs @ averaging).reshape(n_trials, -1), is_error)
        # As weights of the samples, the model also runs where this package is not installed.
        weights = lda.coef_.reshape(n_channels, -1) @ averaging.T
        return LinearScorer(weights, bias=lda.intercept_[0])
