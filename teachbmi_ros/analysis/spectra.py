"""Power spectra of unfiltered EEG."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import signal

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.files.recording import Recording

_SEGMENT_S = 2.0
_MOST_SEGMENTS = 200
_RESPONSE_S = 1.0


class Spectrum(NamedTuple):
    frequencies_hz: Floats
    power: Floats
    """Shape (n_segments, n_channels, n_frequencies), in µV²/Hz."""


def background_spectrum(recording: Recording) -> Spectrum | None:
    """Of segments spread over the whole recording."""
    length = recording.epochs.n_times if recording.epochs else round(_SEGMENT_S * recording.sfreq)
    stride = length * max(1, recording.n_samples // (length * _MOST_SEGMENTS))
    return _spectrum(recording, range(0, recording.n_samples, stride), length, slice(None))


def response_spectrum(recording: Recording, onsets: Iterable[int], row: int) -> Spectrum | None:
    """Of one channel in the second after each onset, or in each stored epoch."""
    length = recording.epochs.n_times if recording.epochs else round(_RESPONSE_S * recording.sfreq)
    return _spectrum(recording, onsets, length, slice(row, row + 1))


def _spectrum(
    recording: Recording, starts: Iterable[int], length: int, rows: slice
) -> Spectrum | None:
    segments = [
        recording.data_uv[rows, start : start + length]
        for start in starts
        if start + length <= recording.unbroken_around(start)[1]
    ]
    # A dead channel must not cost the others their spectrum.
    usable = [each for each in segments if np.isfinite(each).all(axis=1).any()]
    if not usable:
        return None
    data_uv = np.array(usable, dtype=float)
    whole = np.isfinite(data_uv).all(axis=2, keepdims=True)
    frequencies_hz, power = signal.periodogram(
        np.where(whole, data_uv, 0), recording.sfreq, "hann", detrend="linear"
    )
    return Spectrum(frequencies_hz[1:], np.where(whole, power, np.nan)[..., 1:])
