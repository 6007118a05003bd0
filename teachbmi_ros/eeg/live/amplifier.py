"""The streams of one cap, read as one amplifier on this host's LSL clock."""

import time
from collections.abc import Sequence

import pylsl

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.channel_plan import Channel
from teachbmi_ros.eeg.live.apps import App, app_of
from teachbmi_ros.eeg.live.discovery import choose_streams
from teachbmi_ros.eeg.live.inlet import Inlet
from teachbmi_ros.eeg.live.merging import Merger
from teachbmi_ros.eeg.live.restamping import Restamper
from teachbmi_ros.eeg.live.sample_clock import Stretch
from teachbmi_ros.eeg.live.stream_clock import StreamClock
from teachbmi_ros.eeg.settings import EegSettings

_CORRECTION_PERIOD_S = 2.0


class Amplifier:
    """All the channels of its streams, in their own units. Raises StreamLost.

    `rate_hz` overrules the rate that they declare.
    """

    def __init__(
        self,
        streams: Sequence[pylsl.StreamInfo],
        *,
        speed: float = 1.0,
        rate_hz: float | None = None,
    ) -> None:
        self.streams = tuple(streams)
        self.name = " + ".join(stream.name() for stream in streams)
        self.sfreq: float = rate_hz or streams[0].nominal_srate()
        if not rate_hz and any(stream.nominal_srate() != self.sfreq for stream in streams):
            rates = ", ".join(f'"{one.name()}" {one.nominal_srate():g} Hz' for one in streams)
            raise InputError(f"The amplifiers differ in rate ({rates}). Set them to the same one.")
        self._inlets = [Inlet(stream, speed=speed) for stream in streams]
        self.layout_app: App | None = None
        """The app whose known layout stands in for a missing description of the channels."""
        self.channels: tuple[Channel, ...] = ()
        self.is_integer: tuple[bool, ...] = ()
        """Of each channel."""
        for stream, inlet in zip(streams, self._inlets, strict=True):
            channels, app = inlet.channels, app_of(stream)
            if app and app.channel_types and set(channels) == {Channel("")}:
                self.layout_app = app
                channels = tuple(Channel("", kind) for kind in app.channel_types)
            self.channels += channels
            self.is_integer += (inlet.is_integer,) * len(channels)
        self._restampers = [
            Restamper(inlet.sfreq, self.sfreq) if 0 < inlet.sfreq < self.sfreq else None
            for inlet in self._inlets
        ]
        self.clocks = [StreamClock(inlet.name, self.sfreq, speed=speed) for inlet in self._inlets]
        self._merger = Merger(len(streams))
        self._correct_clocks()
        self._asked_at = time.monotonic()
        self._heard_at = [self._asked_at] * len(streams)

    @classmethod
    def among(
        cls, visible: Sequence[pylsl.StreamInfo], settings: EegSettings, *, speed: float = 1.0
    ) -> "Amplifier":
        """The one that `settings` describe. Raises InputError if there is none, or several."""
        streams = choose_streams(visible, settings.stream, any_rate=bool(settings.rate_hz))
        return cls(streams, speed=speed, rate_hz=settings.rate_hz)

    @property
    def source(self) -> str:
        return f'Stream "{self.name}"'

    @property
    def silence(self) -> tuple[float, str]:
        """For how many real seconds the quietest stream has sent nothing, and its name.

        As of the last `read`'s start: the time that we take over a backlog is not its silence.
        """
        heard_at, name = min(zip(self._heard_at, (one.name for one in self._inlets), strict=True))
        return max(0.0, self._asked_at - heard_at), name

    def read(self, timeout_s: float) -> list[Stretch]:
        """The samples that can be dated, as soon as any come."""
        if time.monotonic() > self._corrected_at + _CORRECTION_PERIOD_S:
            self._correct_clocks()
        self._asked_at = time.monotonic()
        awaited = self._merger.awaited
        stretches = self._read(awaited, timeout_s)
        for index in range(len(self._inlets)):
            if index != awaited:
                stretches += self._read(index, 0.0)
        return stretches

    def _read(self, index: int, timeout_s: float) -> list[Stretch]:
        values, stamps = self._inlets[index].pull(timeout_s)
        if len(stamps) and (restamper := self._restampers[index]):
            values, stamps = restamper.add(values, stamps)
        if not len(stamps):
            return []
        self._heard_at[index] = time.monotonic()
        return self._merger.add(index, self.clocks[index].add(values, stamps, pylsl.local_clock()))

    def _correct_clocks(self) -> None:
        for inlet, clock in zip(self._inlets, self.clocks, strict=True):
            clock.correct(inlet.correction_s())
        self._corrected_at = time.monotonic()
