"""Epochs from one recording: filtered as the live decoder does it, or as they were stored."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.channels import find_channels
from teachbmi_ros.eeg.epochs import EpochLayout
from teachbmi_ros.eeg.files.recording import Recording, StoredEpochs
from teachbmi_ros.eeg.preprocessing import EpochFilter, InvalidEpoch, Preprocessing

_DEFAULTS = Preprocessing.model_construct()
_RESTING_S = 0.1
_SLACK_S = 1e-6


class ContinuousCutter:
    """Called with an event's sample, gives (n_channels, n_times) or raises `InvalidEpoch`."""

    def __init__(
        self, recording: Recording, settings: Preprocessing, max_dead_share: float = 0.0
    ) -> None:
        self._recording = recording
        self._filter = EpochFilter(
            settings,
            recording.channels,
            recording.sfreq,
            recording.source,
            max_dead_share=max_dead_share,
        )
        self.dead = self._filter.dead
        self.layout = self._filter.layout
        self.notes: list[str] = []

    def __call__(self, sample: int) -> Floats:
        first, end = self._recording.unbroken_around(sample)
        start, stop = max(first, sample + self._filter.start), sample + self._filter.stop
        if stop > end or sample + self._filter.latest_start < first:
            at_break = end < self._recording.n_samples if stop > end else first > 0
            raise InvalidEpoch("gap in the EEG" if at_break else "edge of the recording")
        return self._filter(self._recording.data_uv[:, start:stop]).data_uv


class UnfilteredCutter:
    """For stored epochs of raw EEG, whose filter starts at rest for want of a lead-in."""

    def __init__(self, recording: Recording, stored: StoredEpochs, settings: Preprocessing) -> None:
        times_s, self.notes = _stored_window(recording, stored, settings)
        self._recording, self._n_times = recording, stored.n_times
        self._first = round(stored.start_s * recording.sfreq)
        within = settings.model_copy(update={"window_s": (times_s[0], times_s[-1])})
        self._filter = EpochFilter(within, recording.channels, recording.sfreq, recording.source)
        self.layout = self._filter.layout

    def __call__(self, sample: int) -> Floats:
        stored = self._recording.data_uv[:, sample : sample + self._n_times]
        rest = stored[:, : max(1, round(_RESTING_S * self._recording.sfreq))].mean(axis=1)
        lead_in = np.tile(rest[:, np.newaxis], max(0, self._first - self._filter.start))
        return self._filter(
            np.hstack([lead_in, stored[:, : self._filter.stop - self._first]])
        ).data_uv


class FilteredCutter:
    """For stored epochs that are ready: picks channels and samples, and changes no value."""

    def __init__(self, recording: Recording, stored: StoredEpochs, settings: Preprocessing) -> None:
        times_s, self.notes = _stored_window(recording, stored, settings)
        stride = max(1, int(recording.sfreq / settings.rate_hz + _SLACK_S))
        times_s = times_s[::stride]
        self._data_uv = recording.data_uv
        self._rows = find_channels(settings.channels, recording.channels, recording.source)
        self._offsets = np.rint((times_s - stored.start_s) * recording.sfreq).astype(int)
        # Whoever prepared the file has rejected what they saw fit.
        is_set = settings.reject_uv != _DEFAULTS.reject_uv
        self._reject_uv = settings.reject_uv if is_set else np.inf
        self.layout = EpochLayout(
            tuple(recording.channels[row] for row in self._rows),
            recording.sfreq / stride,
            float(times_s[0]),
            len(times_s),
        )
        if (settings.band_hz, settings.reference) != (_DEFAULTS.band_hz, _DEFAULTS.reference):
            self.notes.append("Its epochs are filtered already; band and reference stay as stored.")

    def __call__(self, sample: int) -> Floats:
        epoch = self._data_uv[np.ix_(self._rows, sample + self._offsets)].astype(np.float64)
        if not np.isfinite(epoch).all():
            raise InvalidEpoch("missing values")
        if np.abs(epoch).max() > self._reject_uv:
            raise InvalidEpoch("blink or artefact")
        return epoch


Cutter = ContinuousCutter | UnfilteredCutter | FilteredCutter


def make_cutter(
    recording: Recording, settings: Preprocessing, max_dead_share: float = 0.0
) -> Cutter:
    """`settings` must name the channels. Dead ones are filled in only in continuous EEG."""
    stored = recording.epochs
    if stored is None:
        return ContinuousCutter(recording, settings, max_dead_share)
    if stored.lowpass_hz <= settings.rate_hz / 2 + _SLACK_S:
        return FilteredCutter(recording, stored, settings)
    return UnfilteredCutter(recording, stored, settings)


def _stored_window(
    recording: Recording, stored: StoredEpochs, settings: Preprocessing
) -> tuple[Floats, list[str]]:
    """Times of the stored samples that lie in the window, and a note if some are lacking."""
    times_s = stored.start_s + np.arange(stored.n_times) / recording.sfreq
    start_s, end_s = settings.window_s
    inside = times_s[(times_s > start_s - _SLACK_S) & (times_s < end_s + _SLACK_S)]
    span = f"span {times_s[0]:.3g} to {times_s[-1]:.3g} s"
    if len(inside) < 2 or inside[-1] - inside[0] < 1 / settings.rate_hz:
        raise InputError(
            f"The epochs of {recording.source} {span}, outside the window of {start_s:g} to "
            f"{end_s:g} s. Set preprocessing.window_s within them."
        )
    is_short = max(inside[0] - start_s, end_s - inside[-1]) > 1 / recording.sfreq
    is_set = settings.window_s != _DEFAULTS.window_s
    return inside, [f"Its epochs {span}, which shortens the window."] if is_short and is_set else []
