"""From a period of imagery to its covariance, and from covariances to features."""

import re
from collections.abc import Sequence

import numpy as np
import pyriemann
from numpy.typing import ArrayLike
from pyriemann.spatialfilters import CSP
from pyriemann.tangentspace import TangentSpace
from sklearn.base import BaseEstimator, TransformerMixin

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.pyriemann_version import check_pyriemann
from teachbmi_ros.paradigms.imagery.decoding.gaussians import shrunk

check_pyriemann(pyriemann.__version__, np.__version__)

MOST_CHANNELS = 64
_MOST_CHANNELS_UNASKED = 24
_SENSORIMOTOR = re.compile(r"(FC|C|CP)[z1-6]")
_FEWEST_SENSORIMOTOR = 3
# Just enough for EEG that has lost a dimension to an average reference or to ICA.
_LOADING = 1e-6
_SINGULAR = 1e-12
_CSP_FILTERS = 6


def default_channels(present: Sequence[str]) -> tuple[str, ...]:
    """Features grow with the square of the channels, so a dense cap gives its central rows."""
    central = tuple(name for name in present if _SENSORIMOTOR.fullmatch(name))
    is_dense = len(present) > _MOST_CHANNELS_UNASKED and len(central) >= _FEWEST_SENSORIMOTOR
    return central if is_dense else tuple(present)


def covariance_of(epoch_uv: Floats) -> Floats:
    """Of a band-passed epoch of shape (n_channels, n_times)."""
    return shrunk(np.atleast_2d(np.cov(epoch_uv)), _LOADING)


def check_channel_count(n_channels: int) -> None:
    if not 2 <= n_channels <= MOST_CHANNELS:
        raise InputError(
            f"Imagery is decoded from 2 to {MOST_CHANNELS} channels, and there are {n_channels}. "
            "Choose channels over the sensorimotor cortex, with --channels or imagery.channels."
        )


def check_covariances(covariances: ArrayLike) -> Floats:
    """Refuses all but symmetric positive-definite matrices, of shape (n_trials, n, n)."""
    matrices = np.asarray(covariances, dtype=float)
    if matrices.ndim != 3 or matrices.shape[1] != matrices.shape[2] or not len(matrices):
        raise InputError(
            f"The covariances have shape {matrices.shape}. Give (trials, channels, channels)."
        )
    check_channel_count(matrices.shape[1])
    _refuse(~np.isfinite(matrices).all(axis=(1, 2)), "holds NaN or infinity. Leave that trial out")
    skew = np.abs(matrices - matrices.swapaxes(1, 2)).max(axis=(1, 2))
    _refuse(skew > 1e-5 * np.abs(matrices).max(axis=(1, 2)), "is not symmetric. Compute it anew")
    values = np.linalg.eigvalsh(matrices)
    _refuse(
        values[:, 0] <= _SINGULAR * values[:, -1],
        "is singular. Leave out a flat or repeated channel, or any one after an average reference",
    )
    return matrices


def _refuse(is_bad: np.ndarray, fault_and_mend: str) -> None:
    if is_bad.any():
        which = f" of trial {is_bad.argmax() + 1}" if len(is_bad) > 1 else ""
        raise InputError(f"The covariance{which} {fault_and_mend}.")


class CspLogVariance(TransformerMixin, BaseEstimator):
    """The log of the normalised variance behind six CSP filters (Llera 2014, 3.5), centred."""

    def fit(self, X: Floats, y: np.ndarray) -> "CspLogVariance":
        self.csp_ = CSP(min(_CSP_FILTERS, X.shape[1]), log=True).fit(X, y)
        self.centre_ = self._log_shares(X).mean(axis=0)
        return self

    def transform(self, X: Floats) -> Floats:
        return np.asarray(self._log_shares(X) - self.centre_)

    def _log_shares(self, covariances: Floats) -> Floats:
        logs = self.csp_.transform(covariances)
        return np.asarray(logs - np.logaddexp.reduce(logs, axis=1, keepdims=True))


def fit_features(name: str, covariances: Floats, labels: np.ndarray) -> TransformerMixin:
    """The transformer from covariances to `tangent` (eq. 4.3) or `csp` features."""
    return (CspLogVariance() if name == "csp" else TangentSpace()).fit(covariances, labels)
