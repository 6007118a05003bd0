"""Theta power, which a change of latency between tasks leaves alone (Omedes 2013, ch. 2)."""

import numpy as np
from sklearn.svm import SVC

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.decoding.base import TimedClassifier
from teachbmi_ros.decoding.matrices import TINY, safe_scale
from teachbmi_ros.decoding.scorers import KernelScorer, powers_and_samples

FREQUENCIES_HZ = np.linspace(3.0, 9.0, 25)
"""Theta and 1 Hz to either side: the paper's 200 features on 8 channels."""
_SEGMENT_S = 0.5


class ThetaSvm(TimedClassifier):
    """An RBF support vector machine on Welch's theta power, each feature scaled to a range of 1.

    With `temporal_s`, the samples from that time on are features too.
    """

    def __init__(
        self, sfreq: float = 64.0, start_s: float = 0.0, temporal_s: float | None = None
    ) -> None:
        super().__init__(sfreq, start_s)
        self.temporal_s = temporal_s

    def fit_scorer(self, epochs: Floats, is_error: Bools) -> KernelScorer:
        first_s = np.inf if self.temporal_s is None else self.temporal_s
        picks = np.eye(epochs.shape[2])[:, self._times_s(epochs) >= first_s]
        sinusoids = welch_terms(epochs.shape[2], self.sfreq)
        features = powers_and_samples(epochs, sinusoids, picks)
        scale = 1 / safe_scale(np.ptp(features, axis=0))
        # The kernel's width is that of the cloud of trials.
        scale /= np.sqrt((features * scale).var(axis=0).sum() + TINY)
        # Weighing the errors up is the paper's oversampling without its random draw.
        machine = SVC(gamma=1.0, class_weight="balanced").fit(features * scale, is_error)
        return KernelScorer(
            sinusoids,
            picks,
            scale,
            machine.support_vectors_,
            machine.dual_coef_[0],
            machine.intercept_[0],
        )


def welch_terms(n_times: int, sfreq: float) -> Floats:
    """Cosines and sines under Hamming windows that overlap by half or more and span the epoch."""
    length = int(np.clip(round(_SEGMENT_S * sfreq), 1, n_times))
    n_segments = 1 + int(np.ceil(2 * (n_times - length) / length))
    phases = 2 * np.pi * np.outer(np.arange(length) / sfreq, FREQUENCIES_HZ)
    segment = np.stack([np.cos(phases), np.sin(phases)]) * np.hamming(length)[:, np.newaxis]
    starts = np.rint(np.linspace(0, n_times - length, n_segments)).astype(int)
    return np.concatenate(
        [np.pad(segment, ((0, 0), (start, n_times - length - start), (0, 0))) for start in starts]
    )
