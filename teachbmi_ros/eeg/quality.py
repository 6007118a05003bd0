"""How good each electrode's signal is, and whether the amplitudes can be those of EEG."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.units import MICROVOLTS_PER, microvolts_per

Verdict = Literal["good", "missing", "flat", "railed", "mains", "noisy"]

WINDOW_S = 2.0

# Faster signals are averaged down to about this rate, which costs a 60 Hz hum 2% of its size.
_ENOUGH_HZ = 600
_EEG_BAND_HZ = (2.0, 40.0)
FLAT_UV = 0.1
RAILED_FRACTION = 0.1
_MAINS_UV = 50.0
_NOISY_UV = 75.0
# Scalp EEG has 3 to 50 uV in that band; a unit that is off by a thousand falls outside these.
_PLAUSIBLE_UV = (0.2, 2000.0)
_TYPICAL_UV = 10.0


@dataclass(frozen=True)
class ChannelQuality:
    name: str
    verdict: Verdict
    amplitude_uv: float
    """Root mean square from 2 to 40 Hz."""
    mains_uv: float
    """Root mean square within 2 Hz of the mains frequency."""


class RecentSamples:
    """The last seconds of unbroken signal. One thread may add while another looks."""

    def __init__(self, n_samples: int) -> None:
        self._n_wanted = n_samples
        self._parts: deque[Floats] = deque()
        self._n_samples = 0

    def add(self, data_uv: Floats) -> None:
        self._parts.append(data_uv)
        self._n_samples += data_uv.shape[1]
        while self._n_samples - self._parts[0].shape[1] >= self._n_wanted:
            self._n_samples -= self._parts.popleft().shape[1]

    def clear(self) -> None:
        self._parts.clear()
        self._n_samples = 0

    def window(self) -> Floats | None:
        """Shape (n_channels, n_samples), or None until there are enough."""
        parts = list(self._parts)
        if sum(part.shape[1] for part in parts) < self._n_wanted:
            return None
        return np.hstack(parts)[:, -self._n_wanted :]


def spectrum(data_uv: Floats, sfreq: float) -> tuple[Floats, np.ndarray]:
    """Frequencies, and coefficients whose squares sum to each row's variance, less its trend."""
    if (factor := _thinning(sfreq)) > 1:
        runs = data_uv.T[: data_uv.shape[1] // factor * factor].reshape(-1, factor, len(data_uv))
        data_uv, sfreq = runs.mean(axis=1, dtype=float).T, sfreq / factor
    n_samples = data_uv.shape[1]
    ramp = np.linspace(-1, 1, n_samples)
    signal = np.where(np.isfinite(data_uv).all(axis=1, keepdims=True), data_uv, 0).astype(float)
    signal -= signal.mean(axis=1, keepdims=True)
    signal -= np.outer(signal @ ramp / (ramp @ ramp), ramp)
    taper = np.hanning(n_samples)
    signal *= taper * np.sqrt(2 / (n_samples * (taper @ taper)))
    return np.fft.rfftfreq(n_samples, 1 / sfreq), np.fft.rfft(signal)


def _thinning(sfreq: float) -> int:
    return max(1, int(sfreq // _ENOUGH_HZ))


def assess_channels(
    data_uv: Floats, names: Sequence[str], sfreq: float, mains_hz: float
) -> list[ChannelQuality]:
    """Judge a second or two of raw (n_channels, n_samples) signal."""
    frequencies_hz, coefficients = spectrum(data_uv, sfreq)
    is_mains = (np.abs(frequencies_hz - mains_hz) <= 2) & (mains_hz > 0)
    is_eeg = (frequencies_hz >= _EEG_BAND_HZ[0]) & (frequencies_hz <= _EEG_BAND_HZ[1]) & ~is_mains
    amplitude_uv = np.linalg.norm(coefficients[:, is_eeg], axis=1)
    mains_uv = np.linalg.norm(coefficients[:, is_mains], axis=1)
    faults: dict[Verdict, Any] = {
        "missing": np.any(~np.isfinite(data_uv), axis=1),
        "flat": amplitude_uv + mains_uv < FLAT_UV,
        "railed": fraction_at_rail(data_uv[:, :: _thinning(sfreq)]) > RAILED_FRACTION,
        "mains": mains_uv > np.maximum(amplitude_uv, _MAINS_UV),
        "noisy": amplitude_uv > _NOISY_UV,
    }
    return [
        ChannelQuality(
            name,
            next((verdict for verdict, rows in faults.items() if rows[row]), "good"),
            float(amplitude_uv[row]),
            float(mains_uv[row]),
        )
        for row, name in enumerate(names)
    ]


def fraction_at_rail(data_uv: Floats) -> Floats:
    """How much of each row lies exactly at its highest value, or at its lowest."""
    top, bottom = data_uv.max(axis=1, keepdims=True), data_uv.min(axis=1, keepdims=True)
    return np.asarray(np.maximum((data_uv == top).mean(axis=1), (data_uv == bottom).mean(axis=1)))


def describe_faults(channels: Sequence[ChannelQuality]) -> str:
    """Such as `flat: Cz; mains: C1, C2`; empty when all are good."""
    names: dict[str, list[str]] = {}
    for channel in channels:
        if channel.verdict != "good":
            names.setdefault(channel.verdict, []).append(channel.name)
    return "; ".join(
        f"{verdict}: {', '.join(bad[:8])}" + (f" and {len(bad) - 8} more" if len(bad) > 8 else "")
        for verdict, bad in names.items()
    )


def likely_unit(channels: Sequence[ChannelQuality], unit: str) -> str:
    """The unit that makes these channels, which were read as `unit`, most like EEG."""
    alive_uv = [one.amplitude_uv for one in channels if one.amplitude_uv > 0]
    raw = float(np.median(alive_uv or [_TYPICAL_UV])) / microvolts_per(unit)
    return min(MICROVOLTS_PER, key=lambda key: abs(np.log(raw * MICROVOLTS_PER[key] / _TYPICAL_UV)))


def amplitude_fault(channels: Sequence[ChannelQuality], unit: str, source: str) -> str:
    """Why these cannot be EEG, if so. They were read as `unit`, or as microvolts for a blank."""
    alive_uv = [one.amplitude_uv for one in channels if one.amplitude_uv > 0]
    if not alive_uv:
        return f"{source} is flat or missing on every channel. Check the amplifier and the cap."
    amplitude_uv = float(np.median(alive_uv))
    if _PLAUSIBLE_UV[0] <= amplitude_uv <= _PLAUSIBLE_UV[1]:
        return ""
    likely = likely_unit(channels, unit)
    reading = f"Read in {unit}" if unit else "It declares no known unit; read in uV"
    return (
        f"{source} does not look like EEG. {reading}, its amplitude is {amplitude_uv:.2g} uV, "
        f"where 3 to 50 is usual. If its samples are in {likely}, set eeg.unit to {likely}; "
        "otherwise check the cap, the reference and the ground."
    )
