"""From raw samples around an onset to an epoch, the same way live, in replay and from files."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field, model_validator

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.settings import Settings
from teachbmi_ros.eeg.channels import find_channels
from teachbmi_ros.eeg.dead_electrodes import DeadElectrodes, name_faults
from teachbmi_ros.eeg.epochs import Epoch, EpochLayout

_FEWEST_CHANNELS_TO_AVERAGE = 8
_BAND_PASS_ORDER = 2
_LEAD_IN_PERIODS = 2
_NOTCH_QUALITY = 10.0
_FLAT_UV = 1e-3
_RAILED_FRACTION = 0.1
# Longer than an amplifier's chunk.
_TAIL_S = 0.1


class Preprocessing(Settings):
    """How raw EEG becomes epochs: the section `preprocessing` of the configuration.

    Raises
    ------
    pydantic.ValidationError
        If a value is out of range. It is a ValueError.

    Examples
    --------
    >>> Preprocessing(band_hz=(0.5, 20.0), mains_hz=60).lead_in_s
    4.0
    """

    channels: tuple[str, ...] = Field((), description="EEG channels to use; all when empty.")
    band_hz: tuple[float, float] = Field((1.0, 10.0), description="Edges of the band-pass.")
    mains_hz: float = Field(50.0, ge=0, description="Mains frequency to notch out; 0 for none.")
    reference: Literal["auto", "average", "none"] = Field(
        "auto", description="Common average reference; auto skips it below 8 channels."
    )
    window_s: tuple[float, float] = Field(
        (0.0, 0.8), description="Start and end of an epoch, from the onset."
    )
    rate_hz: float = Field(64.0, gt=0, le=1024, description="Sampling rate of an epoch.")
    reject_uv: float = Field(
        100.0, gt=0, description="An epoch whose filtered amplitude exceeds this is invalid."
    )

    @property
    def lead_in_s(self) -> float:
        """How much signal before an onset its epoch depends on."""
        return _LEAD_IN_PERIODS / self.band_hz[0] - self.window_s[0]

    def averages(self, n_channels: int) -> bool:
        """Say whether the common average reference applies.

        Parameters
        ----------
        n_channels : int
            How many EEG channels there are.

        Returns
        -------
        bool
        """
        is_enough = n_channels >= _FEWEST_CHANNELS_TO_AVERAGE
        return self.reference == "average" or (self.reference == "auto" and is_enough)

    @model_validator(mode="after")
    def _check_ranges(self) -> "Preprocessing":
        if not 0.05 <= self.band_hz[0] < self.band_hz[1] <= self.rate_hz / 2:
            raise ValueError("band_hz must rise from at least 0.05 to at most half of rate_hz")
        if not -2 <= self.window_s[0] <= self.window_s[1] - 2 / self.rate_hz < 5:
            raise ValueError("window_s must span two samples or more, between -2 and 5 s")
        return self


class InvalidEpoch(Exception):
    """The samples cannot be trusted; the message is the reason."""


class BegunEpoch(NamedTuple):
    """The work on an epoch that need not wait for its last samples."""

    raw_uv: Floats
    """Finite, and with room for those samples."""
    n_lacking: int
    head_uv: Floats
    """What the samples before the tail add to the filtered epoch."""


class EpochFilter:
    """Reference, causal notch and band-pass, and decimation of the samples around one onset.

    Each epoch is filtered afresh from a fixed lead-in, over which the filter forgets its
    start. So it depends neither on chunk sizes nor on when a node joined the stream, and a
    bad sample cannot poison later epochs. All the linear steps in time are one matrix.

    With `max_dead_share`, up to that share of the channels may be dead and are filled in. Such
    an epoch also depends on the epochs that this filter made before it.
    """

    def __init__(
        self,
        settings: Preprocessing,
        channels: Sequence[str],
        sfreq: float,
        source: str,
        *,
        max_dead_share: float = 0.0,
    ) -> None:
        if settings.band_hz[1] >= sfreq / 2:
            raise InputError(
                f"{source} is sampled at {sfreq:g} Hz, too slowly for a band up to "
                f"{settings.band_hz[1]:g} Hz. Lower preprocessing.band_hz."
            )
        self._settings = settings
        self._rows = find_channels(settings.channels, channels, source) or list(
            range(len(channels))
        )
        first = math.ceil(settings.window_s[0] * settings.rate_hz - 1e-9)
        last = math.floor(settings.window_s[1] * settings.rate_hz + 1e-9)
        self.layout = EpochLayout(
            tuple(channels[row] for row in self._rows),
            settings.rate_hz,
            first / settings.rate_hz,
            last - first + 1,
        )
        offsets = np.rint(self.layout.times_s * sfreq).astype(int)
        period = sfreq / settings.band_hz[0]
        self.start = int(offsets[0]) - round(_LEAD_IN_PERIODS * period)
        """First sample wanted, counted from the onset."""
        self.latest_start = int(offsets[0]) - round(period / 2)
        """After a gap, the lead-in may begin as late as this."""
        self.stop = int(offsets[-1]) + 1
        """One past the last sample wanted."""
        self._n_window = self.stop - int(offsets[0])
        self._n_tail = min(self._n_window, math.ceil(_TAIL_S * sfreq))
        lags = offsets[:, np.newaxis] - np.arange(self.start, self.stop)
        response = impulse_response(settings, sfreq, self.stop - self.start)
        self._weights = np.where(lags >= 0, response[np.maximum(lags, 0)], 0.0).T.copy()
        self._averages = settings.averages(len(self._rows))
        self.dead = DeadElectrodes(self.layout.channels, max_dead_share) if max_dead_share else None

    def __call__(self, raw_uv: Floats) -> Epoch:
        """Filter (n_channels, n_samples) unbroken samples that end at `stop`.

        They begin at `start`, or as early as the signal allows.
        """
        raw = raw_uv[self._rows, self.start - self.stop :]
        return self._epoch(np.ascontiguousarray(raw, dtype=np.float64))

    def begin(self, raw_uv: Floats, n_lacking: int) -> BegunEpoch | None:
        """Work ahead on samples that end `n_lacking` before `stop`. None if that would not help."""
        if n_lacking > self._n_tail or raw_uv.shape[1] + n_lacking < self.stop - self.latest_start:
            return None
        known = raw_uv[self._rows, self.start - self.stop + n_lacking :]
        if not np.isfinite(known).all():
            return None
        raw = np.zeros((len(known), known.shape[1] + n_lacking))
        raw[:, :-n_lacking] = known
        return BegunEpoch(raw, n_lacking, self._head(raw))

    def finish(self, begun: BegunEpoch, next_uv: Floats) -> Epoch:
        """The same epoch as a call gives, from the samples that follow. `begun` is used up."""
        begun.raw_uv[:, -begun.n_lacking :] = rest = next_uv[self._rows, : begun.n_lacking]
        return self._epoch(begun.raw_uv, begun.head_uv if np.isfinite(rest).all() else None)

    def _epoch(self, raw: Floats, head: Floats | None = None) -> Epoch:
        """`head` is given only with samples that are all finite."""
        needed = self.stop - self.latest_start
        if raw.shape[1] < needed:
            raise InvalidEpoch("gap in the EEG")
        is_dead = self._find_dead(raw)
        raw[is_dead] = 0.0
        if head is not None:
            head[is_dead] = 0.0
        elif not (finite := np.isfinite(raw)).all():
            self._refuse(~finite[:, -needed:].all(axis=1), "missing values")
            raw = raw[:, np.flatnonzero(~finite.all(axis=0))[-1] + 1 :]
        if self.dead is None:
            self._check_contact(raw[:, -self._n_window :])
        filtered = self._filtered(raw, head)
        # Before the reference, which would hide a blink that all channels share.
        self._refuse(np.abs(filtered).max(axis=1) > self._settings.reject_uv, "blink or artefact")
        if self.dead:
            self.dead.fill(filtered, is_dead)
        if self._averages:
            filtered -= filtered.mean(axis=0)
        return Epoch(filtered, self.layout)

    def _filtered(self, raw: Floats, head: Floats | None = None) -> Floats:
        """Always summed in the same two parts, so that working ahead changes no digit."""
        tail = (raw[:, -self._n_tail :] - raw[:, :1]) @ self._weights[-self._n_tail :]
        return np.asarray(tail + (self._head(raw) if head is None else head))

    def _head(self, raw: Floats) -> Floats:
        # Taking off the first sample starts the filter at rest, whatever the DC offset.
        at_rest = raw[:, : -self._n_tail] - raw[:, :1]
        return np.asarray(at_rest @ self._weights[-raw.shape[1] : -self._n_tail])

    def _find_dead(self, raw: Floats) -> Bools:
        if self.dead is None:
            return np.zeros(len(raw), dtype=bool)

        def is_wild(row: int) -> bool:
            if not np.isfinite(raw[row]).all():
                return True
            return bool(np.abs(self._filtered(raw[[row]])).max() > self._settings.reject_uv)

        is_dead = self.dead.find(raw, self._n_window, is_wild)
        if self.dead.too_many:
            raise InvalidEpoch(
                f"too many dead electrodes on the cap: {name_faults(self.dead.faults, 3)}"
            )
        return is_dead

    def _check_contact(self, window: Floats) -> None:
        top, bottom = window.max(axis=1, keepdims=True), window.min(axis=1, keepdims=True)
        self._refuse((top - bottom)[:, 0] < _FLAT_UV, "flat signal")
        at_rail = np.maximum((window == top).mean(axis=1), (window == bottom).mean(axis=1))
        self._refuse(at_rail > max(_RAILED_FRACTION, 3 / window.shape[1]), "railed signal")

    def _refuse(self, bad_channels: np.ndarray | np.bool_, fault: str) -> None:
        if bad_channels.any():
            names = [self.layout.channels[row] for row in np.flatnonzero(bad_channels)]
            more = f" and {len(names) - 3} more" if len(names) > 3 else ""
            raise InvalidEpoch(f"{fault} on {', '.join(names[:3])}{more}")


def impulse_response(settings: Preprocessing, sfreq: float, n_samples: int) -> Floats:
    """Of the causal band-pass and notch."""
    from scipy import signal  # Slow to import, and most nodes need only the settings.

    sections = signal.butter(_BAND_PASS_ORDER, settings.band_hz, "bandpass", fs=sfreq, output="sos")
    if 0 < settings.mains_hz < sfreq / 2:
        notch = signal.tf2sos(*signal.iirnotch(settings.mains_hz, _NOTCH_QUALITY, fs=sfreq))
        sections = np.vstack([notch, sections])
    return np.asarray(signal.sosfilt(sections, signal.unit_impulse(n_samples)))
