"""The detector of Omedes 2013: samples and theta power in an RBF support vector machine."""

import numpy as np
from scipy import linalg
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.svm import SVC

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.decoding.matrices import TINY, safe_scale, shrink
from teachbmi_ros.decoding.scorers import powers_and_samples
from teachbmi_ros.decoding.theta import FREQUENCIES_HZ, welch_terms
from teachbmi_ros.eeg.channels import FRONTO_CENTRAL, standard_name
from teachbmi_ros.paradigms.arena.detection.frames import FRAME_HZ
from teachbmi_ros.paradigms.arena.detection.scorers import SpatialKernelScorer

THRESHOLD = 0.8
WINDOW_FRAMES = {"csp": 64, "channels": 52}
"""One second in section 3.1.5, and 800 ms in section 4.1.3."""
_SAMPLES = slice(13, 52)
_PATTERNS = 2
_VARIANCE_KEPT = 0.95
# The paper gives neither. With these, its threshold gives about the false alarms of table 3.1.
# The kernel's gamma is relative to the total variance of the features.
_GAMMA, _COST = 1.5, 10.0
# The average reference leaves the covariance singular.
_CSP_SHRINKAGE = 1e-3


def fit_paper(
    errors: Floats, corrects: Floats, channels: tuple[str, ...], features: str
) -> tuple[SpatialKernelScorer, float]:
    """The scorer, and the offset that makes log odds of its scores."""
    epochs = np.concatenate([errors, corrects])
    is_error = np.arange(len(epochs)) < len(errors)
    filters = _csp(errors, corrects) if features == "csp" else _fronto_central(channels)
    sinusoids = welch_terms(epochs.shape[2], FRAME_HZ)
    picks = np.eye(epochs.shape[2])[:, _SAMPLES]
    table = powers_and_samples(filters @ epochs, sinusoids, picks)
    projection = np.eye(table.shape[1])
    if features == "channels":
        n_per_channel = table.shape[1] // len(filters)
        is_sample = np.arange(table.shape[1]) % n_per_channel >= len(FREQUENCIES_HZ)
        normalising = projection[:, is_sample] / safe_scale(table[:, is_sample].std(axis=0))
        axes = PCA(_VARIANCE_KEPT, svd_solver="full").fit(table @ normalising).components_
        projection = np.hstack([projection[:, ~is_sample], normalising @ axes.T])
    projection /= safe_scale(np.ptp(table @ projection, axis=0))
    projection *= np.sqrt(_GAMMA / ((table @ projection).var(axis=0).sum() + TINY))
    rows = _oversampled(is_error)
    points, labels = table[rows] @ projection, is_error[rows]
    machine = SVC(gamma=1.0, C=_COST)
    # Platt's sigmoid, fitted as LIBSVM fits it.
    folds = StratifiedKFold(min(5, len(rows) // 2), shuffle=True, random_state=0)
    held_out = cross_val_predict(machine, points, labels, cv=folds, method="decision_function")
    # The weight makes the penalty slight, as would `C`, which scikit-learn 1.10 deprecates.
    sigmoid = LogisticRegression().fit(held_out[:, np.newaxis], labels, sample_weight=100.0)
    machine.fit(points, labels)
    gain = float(sigmoid.coef_[0, 0])
    scorer = SpatialKernelScorer(
        filters,
        sinusoids,
        picks,
        projection,
        machine.support_vectors_,
        gain * machine.dual_coef_[0],
    )
    return scorer, float(gain * machine.intercept_[0] + sigmoid.intercept_[0])


def _oversampled(is_error: Bools) -> np.ndarray:
    classes = [np.flatnonzero(is_error), np.flatnonzero(~is_error)]
    return np.concatenate([np.resize(rows, max(map(len, classes))) for rows in classes])


def _csp(errors: Floats, corrects: Floats) -> Floats:
    """The spatial filters whose variance is most in the errors (appendix B)."""
    error, correct = (
        np.mean([each @ each.T / (np.sum(each**2) + TINY) for each in epochs], axis=0)
        for epochs in (errors, corrects)
    )
    _, filters = linalg.eigh(error, shrink(error + correct, _CSP_SHRINKAGE))
    return np.asarray(filters.T[::-1][:_PATTERNS])


def _fronto_central(channels: tuple[str, ...]) -> Floats:
    """The paper's channels if half of them are there, or else all."""
    found = np.array([standard_name(name) in FRONTO_CENTRAL for name in channels])
    return np.eye(len(channels))[found if 2 * found.sum() >= len(FRONTO_CENTRAL) else slice(None)]
