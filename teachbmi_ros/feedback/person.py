"""The simulated person of `Feedback`: behind an LSL outlet, or with no clock at all."""

import math
import threading
import time
import uuid

import numpy as np

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.splicing import simulated_brain
from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.sim.subjects.outlet import PUSH_PERIOD_S, SubjectOutlet
from teachbmi_ros.sim.subjects.spliced import respond_to_event

INTERVAL_S = 3.0
"""Between the events of a person who has no clock, as between a robot's steps."""


class StreamedPerson:
    """A simulated person behind a real LSL outlet, which a thread of its own feeds."""

    def __init__(self, config: Config, clock: GraphClock) -> None:
        self.stream = f"teachbmi-subject-{uuid.uuid4().hex[:8]}"
        self._brain, self._clock = simulated_brain(config), clock
        self._outlet = SubjectOutlet(self._brain, self.stream, clock)
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._emit, name="teachbmi-subject", daemon=True)
        self._thread.start()

    def sees(self, time_s: float | None, is_error: bool, *, labelled: bool) -> float:
        """Respond to an event, which by default is now. Returns its time."""
        with self._lock:
            time_s = self._clock.now_s() if time_s is None else time_s
            if math.isfinite(time_s):
                sample = self._outlet.sample_at(time_s)
                respond_to_event(self._brain, sample, is_error, labelled=labelled)
        return time_s

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        del self._outlet

    def _emit(self) -> None:
        while not self._closing.wait(PUSH_PERIOD_S):
            with self._lock:
                self._outlet.push_until(self._clock.now_s())


class ClocklessPerson:
    """A simulated person whose time passes only as their EEG is read."""

    def __init__(self, config: Config) -> None:
        self._brain, self._start_s = simulated_brain(config), round(time.time())
        self.info = StreamInfo("teachbmi-subject", self._brain.sfreq, self._brain.channels)

    def now_s(self) -> float:
        return self._start_s + self._brain.timeline.position / self._brain.sfreq

    def sees(self, is_error: bool, *, labelled: bool) -> float:
        """Respond to an event that is now. Returns its time."""
        respond_to_event(self._brain, self._brain.timeline.position, is_error, labelled=labelled)
        return self.now_s()

    def read(self, duration_s: float) -> Chunk:
        timeline, start_s = self._brain.timeline, self.now_s()
        first = timeline.position
        data_uv = timeline.read(math.ceil(duration_s * self._brain.sfreq)).astype(np.float32)
        return Chunk(data_uv, first, 0, start_s, 1 / self._brain.sfreq)
