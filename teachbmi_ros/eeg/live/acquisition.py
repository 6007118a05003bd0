"""From LSL to chunks on the graph's clock, through every loss and return of the stream."""

import logging
import time
from dataclasses import replace
from typing import Literal

from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.live.amplifier import Amplifier
from teachbmi_ros.eeg.live.choices import check_counts, layout_note, stream_note
from teachbmi_ros.eeg.live.connection import Connection
from teachbmi_ros.eeg.live.discovery import StreamMissing
from teachbmi_ros.eeg.live.eog import EogRegression
from teachbmi_ros.eeg.live.inlet import StreamLost
from teachbmi_ros.eeg.live.lsl import system_minus_lsl_s, visible_streams
from teachbmi_ros.eeg.live.montage import check_needed, map_channels, naming_doubt
from teachbmi_ros.eeg.live.sample_clock import Stretch
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.quality import WINDOW_S, ChannelQuality, RecentSamples, assess_channels
from teachbmi_ros.eeg.settings import EegSettings
from teachbmi_ros.eeg.stream import Chunk, StreamInfo

State = Literal["starting", "streaming", "doubtful", "lost"]

_LOG = logging.getLogger(__name__)
_PULL_S = 0.1
_WAIT_FOR_STREAM_S = 30.0
_SILENCE_S = 1.0
# Both are longer in a fast simulation, whose stream waits for the slowest node of a busy machine.
_SIMULATION_SLACK = 3
_SILENCES_BEFORE_RECONNECTING = 5
_SHOW_BREAK_S = 5.0
_SYSTEM_CLOCK_NOISE_S = 0.0005


class Acquisition:
    """Until the first samples pass, a bad stream raises InputError; later it only shows in `state`.

    One thread calls `poll`; another may read the attributes and call `quality`.
    """

    def __init__(
        self,
        settings: EegSettings,
        preprocessing: Preprocessing,
        clock: GraphClock,
        *,
        patience_s: float | None = None,
    ) -> None:
        self._settings, self._preprocessing, self._clock = settings, preprocessing, clock
        slack = 1 if clock.speed == 1 else _SIMULATION_SLACK
        wait_s = _WAIT_FOR_STREAM_S * slack if patience_s is None else patience_s
        self._deadline = time.monotonic() + wait_s
        self._silence_s = _SILENCE_S * slack
        self.info: StreamInfo | None = None
        """Set once: when samples flow, and the EOG regression has been learned."""
        self.state: tuple[State, str] = ("starting", "Looking for the EEG stream.")
        self._connection: Connection | None = None
        self._layout: StreamInfo | None = None
        self._regression: EogRegression | None = None
        self._recent = RecentSamples(1)
        self._system_offset_s = system_minus_lsl_s()
        self._n_samples = self._segment = 0
        self._next_break = ""
        self._last_break = (-float("inf"), "")

    def poll(self) -> list[Chunk]:
        """The next samples as soon as they come, or nothing after a short wait."""
        try:
            if self._connection is None:
                self._connection = self._connect()
            chunks = [self._chunk(stretch) for stretch in self._connection.read(_PULL_S)]
            self.state = self._judge(self._connection)
            return chunks
        except (StreamLost, InputError) as error:
            self._connection = None
            self._recent.clear()
            if self._layout is not None:
                self._next_break = f'Stream "{self._layout.name}" is back.'
                self.state = ("lost", str(error))
            elif (
                isinstance(error, StreamLost | StreamMissing) and time.monotonic() < self._deadline
            ):
                self.state = ("starting", str(error))
            else:
                raise InputError(str(error)) from None
            return []

    def quality(self) -> list[ChannelQuality]:
        """Of each EEG and EOG channel over the last seconds; empty without a signal."""
        layout, window = self._layout, self._recent.window()
        if layout is None or window is None or self.state[0] == "lost":
            return []
        names = layout.channels + layout.eog_channels
        return assess_channels(window, names, layout.sfreq, self._preprocessing.mains_hz)

    def figures(self) -> dict[str, object]:
        figures: dict[str, object] = {"samples": self._n_samples, "breaks": self._segment}
        if connection := self._connection:
            clocks = connection.amplifier.clocks
            figures |= {
                "stream": connection.amplifier.name,
                "measured_hz": f"{clocks[0].sfreq:.3f}",
                "stamp_jitter_ms": f"{max(clock.jitter_s for clock in clocks) * 1e3:.1f}",
            }
        return figures

    def to_lsl(self, graph_s: float) -> float:
        return self._clock.to_system(graph_s) - self._system_offset_s

    def _connect(self) -> Connection:
        # Once a person's EEG has been read, no other stream may take its place.
        wanted = self._settings.stream or (self._layout.name if self._layout else "")
        settings = self._settings.model_copy(update={"stream": wanted})
        amplifier = Amplifier.among(visible_streams(), settings, speed=self._clock.speed)
        montage = map_channels(amplifier.channels, settings, amplifier.source)
        check_counts(amplifier, montage)
        if layout := self._layout:
            changes = montage.changes_from(layout.channels, layout.eog_channels)
            if amplifier.sfreq != layout.sfreq:
                changes.append(f"runs at {amplifier.sfreq:g} Hz instead of {layout.sfreq:g} Hz")
            if changes:
                raise InputError(
                    f"{amplifier.source} is back, but it {' and '.join(changes)}. "
                    "Restart its app as it was, and the run goes on."
                )
            montage = montage.ordered(layout.channels, layout.eog_channels)
        check_needed(self._preprocessing.channels, montage, amplifier.source)
        return Connection(amplifier, montage, self._preprocessing.mains_hz)

    def _chunk(self, stretch: Stretch) -> Chunk:
        layout = self._layout or self._begin()
        fault = self._follow_system_clock(stretch.period_s) or self._next_break or stretch.fault
        self._next_break = ""
        if fault and self._n_samples:
            _LOG.warning("%s Epochs across that moment are invalid.", fault)
            self._segment += 1
            self._last_break = (time.monotonic(), fault)
            self._recent.clear()
        chunk = Chunk(
            stretch.values.T,
            self._n_samples,
            self._segment,
            self._clock.from_system(stretch.start_s + self._system_offset_s),
            stretch.period_s * self._clock.speed,
        )
        self._n_samples = chunk.stop_sample
        self._recent.add(chunk.data_uv)
        if self._regression:
            self._regression.add(chunk.data_uv, after_break=bool(fault))
            if self._regression.seen_s >= self._settings.eog_learning_s:
                self.info = replace(layout, eog_weights=self._regression.weights())
                self._regression = None
                if self.info.eog_weights is None:
                    _LOG.warning("The eyes did not move, so blinks will be rejected, not removed.")
        return chunk

    def _begin(self) -> StreamInfo:
        assert self._connection is not None
        amplifier, montage = self._connection.amplifier, self._connection.montage
        doubts = (
            stream_note(amplifier, self._settings),
            layout_note(amplifier, self._settings),
            naming_doubt(amplifier.channels, self._settings, amplifier.source),
            check_counts(amplifier, montage),
        )
        for doubt in filter(None, doubts):
            _LOG.warning("%s", doubt)
        self._recent = RecentSamples(round(WINDOW_S * amplifier.sfreq))
        self._layout = StreamInfo(amplifier.name, amplifier.sfreq, montage.eeg, montage.eog)
        if montage.eog and self._settings.eog_learning_s:
            self._regression = EogRegression(len(montage.eeg), amplifier.sfreq)
        else:
            self.info = self._layout
        return self._layout

    def _follow_system_clock(self, period_s: float) -> str:
        """The two clocks are slewed alike, so their offset changes only when one is set."""
        step_s = system_minus_lsl_s() - self._system_offset_s
        if abs(step_s) < _SYSTEM_CLOCK_NOISE_S:
            return ""
        self._system_offset_s += step_s
        is_break = abs(step_s) > period_s
        return f"This machine's system clock stepped by {step_s:+.3f} s." if is_break else ""

    def _judge(self, connection: Connection) -> tuple[State, str]:
        amplifier = connection.amplifier
        waiting: State = "lost" if self._layout else "starting"
        silence_s, name = amplifier.silence
        if silence_s > self._silence_s:
            message = f'Stream "{name}" sends no samples. Check the amplifier and its app.'
            if silence_s > _SILENCES_BEFORE_RECONNECTING * self._silence_s:
                raise StreamLost(message)
            return waiting, message
        if not connection.is_checked:
            return waiting, f"{amplifier.source}: checking its clock and amplitude."
        for clock in amplifier.clocks:
            if clock.fault:
                return "lost", clock.fault
        if self.info is None:
            return "starting", (
                f"Learning eye movements for {self._settings.eog_learning_s:g} s: "
                "blink, and look up, down, left and right."
            )
        broken_at, fault = self._last_break
        doubts = [fault] if time.monotonic() < broken_at + _SHOW_BREAK_S else []
        doubts += [clock.doubt for clock in amplifier.clocks if clock.doubt]
        return ("doubtful", doubts[0]) if doubts else ("streaming", "streaming")
