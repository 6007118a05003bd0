"""Learns how much of the eye channels reaches each EEG channel (Iturrate thesis, 5.2.1)."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.quality import spectrum

_BAND_HZ = (1.0, 10.0)
_WINDOW_S = 2.0
# Root mean square in that band. Quieter windows hold only brain activity, which must stay,
# and louder ones a transient or a loose electrode.
_EYE_ACTIVITY_UV = (20.0, 1000.0)
# The eyes' field has three directions: horizontal, vertical and radial.
_MOST_DIRECTIONS = 3
_WEAKEST_DIRECTION = 0.02


class EogRegression:
    """Least squares of EEG on EOG, over the windows in which the eyes moved."""

    def __init__(self, n_eeg: int, sfreq: float) -> None:
        self._n_eeg, self._sfreq = n_eeg, sfreq
        self._n_window = round(_WINDOW_S * sfreq)
        self._parts: list[Floats] = []
        self._active: list[np.ndarray] = []
        self.seen_s = 0.0

    def add(self, data_uv: Floats, *, after_break: bool = False) -> None:
        """Take raw (n_eeg + n_eog, n_samples) samples."""
        self._parts = [data_uv] if after_break else [*self._parts, data_uv]
        self.seen_s += data_uv.shape[1] / self._sfreq
        while sum(part.shape[1] for part in self._parts) >= self._n_window:
            held = np.hstack(self._parts)
            self._learn(held[:, : self._n_window])
            # Windows overlap, because each is blind at its tapered edges.
            self._parts = [held[:, self._n_window // 2 :]]

    def weights(self) -> Floats | None:
        """Shape (n_eeg, n_eog), or None if the eyes never moved."""
        if not self._active:
            return None
        coefficients = np.hstack(self._active)
        eog = coefficients[self._n_eeg :]
        covariance = (coefficients @ eog.conj().T).real
        variances, directions = np.linalg.eigh(covariance[self._n_eeg :])
        kept = np.flatnonzero(variances > _WEAKEST_DIRECTION * variances[-1])[-_MOST_DIRECTIONS:]
        inverse = directions[:, kept] / variances[kept] @ directions[:, kept].T
        # Exactly zero for a dead eye channel, so that its values never reach the EEG.
        return np.asarray(covariance[: self._n_eeg] @ inverse * eog.any(axis=1))

    def _learn(self, window_uv: Floats) -> None:
        frequencies_hz, coefficients = spectrum(window_uv, self._sfreq)
        band = coefficients[:, (frequencies_hz >= _BAND_HZ[0]) & (frequencies_hz <= _BAND_HZ[1])]
        amplitude_uv = np.linalg.norm(band, axis=1)
        if _EYE_ACTIVITY_UV[0] < amplitude_uv[self._n_eeg :].max() < _EYE_ACTIVITY_UV[1]:
            band[amplitude_uv > _EYE_ACTIVITY_UV[1]] = 0
            self._active.append(band)
