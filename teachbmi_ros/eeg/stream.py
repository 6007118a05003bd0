"""A live or recorded EEG stream, as plain data."""

from dataclasses import dataclass

from teachbmi_ros.arrays import Floats


@dataclass(frozen=True, eq=False)
class StreamInfo:
    name: str
    sfreq: float
    channels: tuple[str, ...]
    eog_channels: tuple[str, ...] = ()
    eog_weights: Floats | None = None
    """Shape (n_channels, n_eog_channels): the share of each EOG channel in each EEG channel."""

    def eeg(self, raw_uv: Floats) -> Floats:
        """The EEG rows of a chunk's data, with the EOG regressed out."""
        eeg, eog = raw_uv[: len(self.channels)], raw_uv[len(self.channels) :]
        return eeg if self.eog_weights is None else eeg - self.eog_weights @ eog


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
