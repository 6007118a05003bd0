"""The EEG as a running band-passed signal, from which windows are cut."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.channels import find_channels
from teachbmi_ros.eeg.preprocessing import Preprocessing, impulse_response
from teachbmi_ros.eeg.stream import Chunk, StreamInfo

FRAME_HZ = 64.0
HOP_FRAMES = 4
HOP_S = HOP_FRAMES / FRAME_HZ
EOG_VETO_UV = 40.0
FAULTS = ("", "blink or artefact", "eye movement", "flat or railed signal", "gap in the EEG")
"""In order of gravity."""
_BLINK, _EYE_MOVEMENT, _FLAT, GAP = range(1, len(FAULTS))
_MEMORY_CYCLES = 2
_FLAT_S, _FLAT_UV = 0.1, 1e-3
_BATCH_FRAMES = 64


@dataclass(frozen=True, eq=False)
class Frames:
    """Consecutive filtered samples at `FRAME_HZ`."""

    first: int
    """Frames since the stream's first sample."""
    data_uv: Floats
    """Shape (n_channels, n_frames); zero where there is a fault."""
    times_s: Floats
    faults: Ints
    """Indices into `FAULTS`."""

    def __len__(self) -> int:
        return len(self.times_s)

    @classmethod
    def joined(cls, parts: Sequence["Frames"]) -> "Frames":
        return cls(
            parts[0].first,
            np.concatenate([part.data_uv for part in parts], axis=1),
            np.concatenate([part.times_s for part in parts]),
            np.concatenate([part.faults for part in parts]),
        )

    def __getitem__(self, span: slice) -> "Frames":
        first = self.first + span.indices(len(self))[0]
        return Frames(first, self.data_uv[:, span], self.times_s[span], self.faults[span])

    def windows(self, starts: Ints, length: int) -> Floats:
        """Shape (n_windows, n_channels, length); `starts` count from this object's first frame."""
        return self.data_uv[:, starts[:, np.newaxis] + np.arange(length)].swapaxes(0, 1)

    def faults_in(self, starts: Ints, length: int) -> Ints:
        """The gravest fault of each window. One that reaches outside has a gap."""
        indices = starts[:, np.newaxis] + np.arange(length)
        inside = (starts >= 0) & (starts + length <= len(self))
        return np.where(inside, self.faults.take(indices, mode="clip").max(axis=1), GAP)


class FrameFilter:
    """Reference, causal band-pass, EOG regression and decimation of a stream.

    The filter's response is cut off after two cycles of its lowest frequency. So a frame depends
    neither on chunk sizes nor on when a node joined, and a bad sample is soon forgotten.
    """

    def __init__(self, stream: StreamInfo, settings: Preprocessing) -> None:
        source = f'Stream "{stream.name}"'
        if settings.band_hz[1] >= min(stream.sfreq, FRAME_HZ) / 2:
            raise InputError(
                f"{source} is read at {min(stream.sfreq, FRAME_HZ):g} Hz, too slowly for a band up "
                f"to {settings.band_hz[1]:g} Hz. Lower preprocessing.band_hz."
            )
        every = range(len(stream.channels))
        rows = find_channels(settings.channels, stream.channels, source) or list(every)
        self.channels = tuple(stream.channels[row] for row in rows)
        self._rows = rows + [len(every) + row for row in range(len(stream.eog_channels))]
        self._eog_weights = None if stream.eog_weights is None else stream.eog_weights[rows]
        self._reject_uv = settings.reject_uv
        self._averages = settings.averages(len(rows))
        self._samples_per_frame = stream.sfreq / FRAME_HZ
        self._n_flat = max(3, round(_FLAT_S * stream.sfreq))
        self._taps = _taps(settings, stream.sfreq)
        self._recent: Floats = np.empty((len(self._rows), 0))
        self._last: Chunk | None = None

    def add(self, chunk: Chunk) -> Frames:
        if not (self._last and chunk.continues(self._last)):
            self._recent = np.full((len(self._rows), len(self._taps) - 1), np.nan)
        self._last = chunk
        raw = np.concatenate([self._recent, chunk.data_uv[self._rows]], axis=1)
        self._recent = raw[:, 1 - len(self._taps) :]
        first, stop = (
            math.ceil(sample / self._samples_per_frame - 1e-9)
            for sample in (chunk.first_sample, chunk.stop_sample)
        )
        samples = (np.arange(first, stop) * self._samples_per_frame + 1e-9).astype(int)
        offsets = np.clip(samples - chunk.first_sample, 0, chunk.data_uv.shape[1] - 1)
        filtered = np.empty((len(raw), len(offsets)))
        is_flat = np.empty(len(offsets), dtype=bool)
        for at in range(0, len(offsets), _BATCH_FRAMES):
            batch = slice(at, at + _BATCH_FRAMES)
            pasts = sliding_window_view(raw, len(self._taps), axis=1)[:, offsets[batch]]
            with np.errstate(invalid="ignore"):
                filtered[:, batch] = pasts @ self._taps
                ranges = np.ptp(pasts[: len(self.channels), :, -self._n_flat :], axis=2)
            is_flat[batch] = (ranges < _FLAT_UV).any(axis=0)
        data_uv, faults = self._clean(filtered, is_flat)
        return Frames(first, data_uv, chunk.start_s + offsets * chunk.period_s, faults)

    def _clean(self, filtered: Floats, is_flat: np.ndarray) -> tuple[Floats, Ints]:
        finite = np.isfinite(filtered)
        # An eye channel that has failed corrects and vetoes nothing.
        eeg, eog = np.split(np.where(finite, filtered, 0.0), [len(self.channels)])
        if self._eog_weights is not None:
            eeg = eeg - self._eog_weights @ eog
        faults = np.zeros(filtered.shape[1], dtype=int)
        # Before the reference, which would hide a blink that all channels share.
        faults[(np.abs(eeg) > self._reject_uv).any(axis=0)] = _BLINK
        faults[(np.abs(eog) > EOG_VETO_UV).any(axis=0)] = _EYE_MOVEMENT
        faults[is_flat] = _FLAT
        faults[~finite[: len(eeg)].all(axis=0)] = GAP
        if self._averages:
            eeg = eeg - eeg.mean(axis=0)
        return eeg * (faults == 0), faults


def _taps(settings: Preprocessing, sfreq: float) -> Floats:
    """Oldest sample first. They sum to zero, so that no offset of an electrode gets through."""
    n_taps = round(_MEMORY_CYCLES * sfreq / settings.band_hz[0])
    response = impulse_response(settings, sfreq, n_taps)
    return np.ascontiguousarray((response - response.mean())[::-1])
