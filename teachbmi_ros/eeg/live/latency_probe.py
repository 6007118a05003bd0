"""Measures the rig's latency beside a run, from its onset markers and the amplifier's streams."""

import time
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np
import pylsl

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError, RunFault
from teachbmi_ros.eeg.channel_plan import name_channels
from teachbmi_ros.eeg.channels import find_channels
from teachbmi_ros.eeg.live.amplifier import Amplifier
from teachbmi_ros.eeg.live.inlet import Inlet, StreamLost
from teachbmi_ros.eeg.live.latency import SEARCH_S, edge_delay_s, trigger_delay_s
from teachbmi_ros.eeg.live.lsl import visible_streams
from teachbmi_ros.eeg.live.markers import OFFSET_KEY, marker_source_id
from teachbmi_ros.eeg.settings import EegSettings

_PULL_S = 0.05
_KEEP_S = 10.0
_SILENCE_S = 5.0
# Triggers come on a connection of their own, so they may trail the samples.
_TRAILING_S = 0.2


class LatencyProbe:
    """`sensor` is a channel of the amplifier, by name or by type, or its app's marker stream.

    Call `configure_lsl` first.
    """

    def __init__(self, settings: EegSettings, sensor: str) -> None:
        visible = visible_streams()
        triggers = [one for one in visible if one.name() == sensor and not one.nominal_srate()]
        try:
            self._amplifier = Amplifier.among(visible, settings)
            self._triggers = Inlet(triggers[0]) if triggers else None
        except StreamLost as error:
            raise InputError(str(error)) from None
        self._column = 0 if triggers else self._find_column(settings, sensor, visible)
        self._readings: deque[tuple[Floats, Floats]] = deque()
        self._reached_s = -float("inf")

    def delays_s(self, patience_s: float) -> Iterator[float | None]:
        """For each onset until the run ends, the sensor's delay; None if it showed no edge."""
        run = self._await_run(patience_s)
        onsets_s: deque[float] = deque()
        while run or onsets_s:
            self._listen()
            if run:
                try:
                    # The markers include the offset in force; what is measured must not.
                    shift_s = run.correction_s() - float(run.described(OFFSET_KEY))
                    onsets_s.extend(run.pull(0.0)[1] + shift_s)
                except StreamLost:
                    run = None
            while onsets_s and onsets_s[0] + SEARCH_S[1] + _TRAILING_S < self._reached_s:
                yield self._delay_s(onsets_s.popleft())

    def _find_column(
        self, settings: EegSettings, sensor: str, visible: Sequence[pylsl.StreamInfo]
    ) -> int:
        channels, source = self._amplifier.channels, self._amplifier.source
        kinds = [channel.type for channel in channels]
        if sensor in kinds and not channels[kinds.index(sensor)].is_electrode:
            return kinds.index(sensor)
        names = name_channels(channels, settings, source)
        try:
            return find_channels([sensor], names, source)[0]
        except InputError:
            streams = ", ".join(one.name() for one in visible if not one.nominal_srate())
            raise InputError(
                f"{source} has no channel {sensor} (found: {', '.join(names)}). Name the sensor's "
                f"channel, or a marker stream (found: {streams or 'none'})."
            ) from None

    def _await_run(self, patience_s: float) -> Inlet | None:
        source_id = marker_source_id(self._amplifier.name)
        resolver = pylsl.ContinuousResolver()
        deadline = time.monotonic() + patience_s
        while time.monotonic() < deadline:
            for stream in resolver.results():
                if stream.source_id() == source_id:
                    try:
                        return Inlet(stream)
                    except StreamLost:
                        continue
            self._listen()
        raise InputError(
            f'No run read the stream "{self._amplifier.name}" within {patience_s:g} s. '
            "Start teachbmi run with the same config while this command waits."
        )

    def _listen(self) -> None:
        try:
            for stretch in self._amplifier.read(_PULL_S):
                self._reached_s = stretch.stop_s
                if not self._triggers:
                    times_s = stretch.start_s + np.arange(len(stretch.values)) * stretch.period_s
                    self._readings.append((times_s, stretch.values[:, self._column].astype(float)))
            if self._triggers:
                markers, stamps = self._triggers.pull(0.0)
                if len(stamps):
                    codes = [marker not in (0, b"0", b"") for marker in markers[:, 0]]
                    times_s = stamps + self._triggers.correction_s()
                    self._readings.append((times_s, np.array(codes, dtype=float)))
        except StreamLost as error:
            raise RunFault(f"{error} Restart its app and measure again.") from None
        if self._amplifier.silence[0] > _SILENCE_S:
            raise RunFault(f"{self._amplifier.source} sends no samples. Check the amplifier.")
        while self._readings and self._readings[0][0][-1] < self._reached_s - _KEEP_S:
            self._readings.popleft()

    def _delay_s(self, onset_s: float) -> float | None:
        if not self._readings:
            return None
        times_s, values = map(np.concatenate, zip(*self._readings, strict=True))
        return (trigger_delay_s if self._triggers else edge_delay_s)(times_s - onset_s, values)
