"""A simulated subject's amplifier: a real LSL outlet."""

import math

import numpy as np
import pylsl

from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.eeg.live.lsl import buffer_s, system_minus_lsl_s
from teachbmi_ros.sim.subjects.spliced import SplicedSubject
from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject

PUSH_PERIOD_S = 0.025
# A backlog goes out in parts, or on a busy machine a node would seem dead while it made them.
_MOST_SAMPLES_A_PUSH = 8192


class SubjectOutlet:
    """Its first sample is now. Times are on the graph's clock."""

    def __init__(
        self, brain: SyntheticSubject | SplicedSubject, name: str, clock: GraphClock
    ) -> None:
        self._brain, self._speed = brain, clock.speed
        info = pylsl.StreamInfo(name, "EEG", len(brain.channels), brain.sfreq, "float32", name)
        info.set_channel_labels(list(brain.channels))
        info.set_channel_types("EEG")
        info.set_channel_units("microvolts")
        self._outlet = pylsl.StreamOutlet(info, max_buffered=buffer_s(clock.speed))
        self.start_s = clock.now_s()
        self._start_lsl_s = clock.to_system(self.start_s) - system_minus_lsl_s()

    def sample_at(self, time_s: float) -> int:
        return round((time_s - self.start_s) * self._brain.sfreq)

    def push_until(self, time_s: float) -> None:
        timeline, sfreq = self._brain.timeline, self._brain.sfreq
        stop = math.floor((time_s - self.start_s) * sfreq)
        indices = np.arange(timeline.position, min(stop, timeline.position + _MOST_SAMPLES_A_PUSH))
        if len(indices):
            stamps = self._start_lsl_s + indices / sfreq / self._speed
            samples = np.ascontiguousarray(timeline.read(len(indices)).T, dtype=np.float32)
            self._outlet.push_chunk(samples, stamps.tolist())
