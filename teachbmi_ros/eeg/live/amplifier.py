"""The streams of one cap, read as one amplifier on this host's LSL clock."""

import time
from collections.abc import Sequence

import pylsl

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.live.inlet import Inlet
from teachbmi_ros.eeg.live.merging import Merger
from teachbmi_ros.eeg.live.sample_clock import Stretch
from teachbmi_ros.eeg.live.stream_clock import StreamClock

_CORRECTION_PERIOD_S = 2.0


class Amplifier:
    """All the channels of its streams, in their own units. Raises StreamLost."""

    def __init__(self, streams: Sequence[pylsl.StreamInfo], *, speed: float = 1.0) -> None:
        self.name = " + ".join(stream.name() for stream in streams)
        self.sfreq: float = streams[0].nominal_srate()
        if any(stream.nominal_srate() != self.sfreq for stream in streams):
            rates = ", ".join(f'"{one.name()}" {one.nominal_srate():g} Hz' for one in streams)
            raise InputError(f"The amplifiers differ in rate ({rates}). Set them to the same one.")
        self._inlets = [Inlet(stream) for stream in streams]
        self.channels = tuple(channel for inlet in self._inlets for channel in inlet.channels)
        self.clocks = [StreamClock(inlet.name, self.sfreq, speed=speed) for inlet in self._inlets]
        self._merger = Merger(len(streams))
        self._correct_clocks()
        self._heard_at = [time.monotonic()] * len(streams)

    @property
    def source(self) -> str:
        return f'Stream "{self.name}"'

    @property
    def silence(self) -> tuple[float, str]:
        """For how many real seconds the quietest stream has sent nothing, and its name."""
        heard_at, name = min(zip(self._heard_at, (one.name for one in self._inlets), strict=True))
        return time.monotonic() - heard_at, name

    def read(self, timeout_s: float) -> list[Stretch]:
        """The samples that can be dated, as soon as any come."""
        if time.monotonic() > self._corrected_at + _CORRECTION_PERIOD_S:
            self._correct_clocks()
        awaited = self._merger.awaited
        stretches = self._read(awaited, timeout_s)
        for index in range(len(self._inlets)):
            if index != awaited:
                stretches += self._read(index, 0.0)
        return stretches

    def _read(self, index: int, timeout_s: float) -> list[Stretch]:
        values, stamps = self._inlets[index].pull(timeout_s)
        if not len(stamps):
            return []
        self._heard_at[index] = time.monotonic()
        return self._merger.add(index, self.clocks[index].add(values, stamps, pylsl.local_clock()))

    def _correct_clocks(self) -> None:
        for inlet, clock in zip(self._inlets, self.clocks, strict=True):
            clock.correct(inlet.correction_s())
        self._corrected_at = time.monotonic()
