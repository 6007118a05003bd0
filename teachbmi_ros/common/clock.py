"""The graph's clock, on which every stamp is given."""

import time
from dataclasses import dataclass


@dataclass
class GraphClock:
    """System time, running `speed` times faster since `origin_s` in a simulated graph.

    Every node computes it alone: a `/clock` topic would cost each Python node a quarter
    of a core. Watchdogs use `time.monotonic`, never this clock.
    """

    speed: float = 1.0
    origin_s: float = 0.0
    host_offset_s: float = 0.0
    """The reference host's system time minus this host's."""

    def now_s(self) -> float:
        return self.from_system(time.time())

    def from_system(self, system_s: float) -> float:
        """Graph time of a reading of this host's system clock."""
        return self.origin_s + (system_s + self.host_offset_s - self.origin_s) * self.speed

    def to_system(self, graph_s: float) -> float:
        return self.origin_s + (graph_s - self.origin_s) / self.speed - self.host_offset_s
