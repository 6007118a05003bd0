"""A live or recorded EEG stream, as plain data."""

from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.quality import fraction_at_rail

_STUCK_S = 0.1
_STUCK_UV = 1e-3
_STUCK_FRACTION = 0.02


@dataclass(frozen=True, eq=False)
class StreamInfo:
    name: str
    sfreq: float
    channels: tuple[str, ...]
    eog_channels: tuple[str, ...] = ()
    eog_weights: Floats | None = None
    """Shape (n_channels, n_eog_channels): the share of each EOG channel in each EEG channel."""

    def eeg(self, raw_uv: Floats) -> Floats:
        """The EEG rows of raw samples, with the EOG regressed out.

        A flat or railed row stays as it is: the correction would make it look alive. So does
        every row when an eye channel that is in use is mostly missing, and the EEG is not.
        """
        eeg, eog = raw_uv[: len(self.channels)], raw_uv[len(self.channels) :]
        if self.eog_weights is None or not eeg.size:
            return eeg
        used = self.eog_weights.any(axis=0)
        if np.isfinite(eog[used]).all(axis=0).sum() < np.isfinite(eeg).any(axis=0).sum() / 2:
            return eeg
        latest = eeg[:, -max(2, round(_STUCK_S * self.sfreq)) :]
        is_flat = np.isclose(latest, latest[:, :1], rtol=0, atol=_STUCK_UV).all(axis=1)
        is_railed = fraction_at_rail(eeg) > max(_STUCK_FRACTION, 3 / eeg.shape[1])
        weights = self.eog_weights[:, used] * ~(is_flat | is_railed)[:, np.newaxis]
        return np.asarray(eeg - weights @ eog[used])


@dataclass(frozen=True, eq=False)
class Chunk:
    data_uv: Floats
    """Shape (n_channels + n_eog_channels, n_samples)."""
    first_sample: int
    segment: int
    """Rises at every break in the signal."""
    start_s: float
    period_s: float

    @property
    def stop_sample(self) -> int:
        return self.first_sample + int(self.data_uv.shape[1])

    @property
    def stop_s(self) -> float:
        return self.start_s + self.data_uv.shape[1] * self.period_s

    def continues(self, earlier: "Chunk") -> bool:
        return self.segment == earlier.segment and self.first_sample == earlier.stop_sample
