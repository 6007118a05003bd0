"""The controller's joint states, picked by name and put on the graph's clock."""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.safety.interlock import Watchdog

_OFFSET_WINDOW_S = 10.0
_CLOCK_STEP_S = 0.05
_HISTORY = 1000
# More than half a turn, so that a joint which rests there does not flip from side to side.
_WINDING_RAD = math.pi + 0.5


class Sample(NamedTuple):
    time_s: float
    pose: Floats


class JointFeedback:
    """A real controller stamps on its own host's clock. The offset to ours is taken to be the
    least delay of the last 10 s, which is too large by the fastest message's time in transit.

    `middles_rad` holds an angle for each joint that turns without end, and NaN for the others.
    Such a joint is counted in the turn nearest to it, even if the controller wraps its angles.
    """

    def __init__(
        self,
        joints: Sequence[str],
        timeout_s: float,
        *,
        shares_clock: bool = False,
        middles_rad: Floats | None = None,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self._joints, self._shares_clock = joints, shares_clock
        self.watchdog = Watchdog(timeout_s, now)
        self.samples: deque[Sample] = deque(maxlen=_HISTORY)
        self.offset_s: float | None = None
        """Graph time minus the controller's; None if it does not stamp its states."""
        self.clock_steps = 0
        self.turns_rad = np.zeros(len(joints))
        """The controller's angles minus ours: whole turns, which a command must have too."""
        middles = () if middles_rad is None else middles_rad.tolist()
        self._middles_rad = {index: rad for index, rad in enumerate(middles) if not math.isnan(rad)}
        self._flaw = ""
        self._stamp_s = -math.inf
        self._least_delays: deque[tuple[float, float]] = deque()

    def add(
        self, names: Sequence[str], positions: Sequence[float], stamp_s: float, received_s: float
    ) -> None:
        """Ignores what is no news of this arm: a gripper may publish on the same topic."""
        position_of = dict(zip(names, positions, strict=False))
        if missing := [joint for joint in self._joints if joint not in position_of]:
            self._flaw = (
                f"lack {', '.join(missing)} (found: {', '.join(position_of) or 'none'}). "
                "Check arm.backend, or name the joints with arm.joints"
            )
            return
        pose = [position_of[joint] for joint in self._joints]
        if not math.isfinite(sum(pose)):
            self._flaw = "hold positions that are not numbers. Check the controller"
        elif stamp_s and stamp_s == self._stamp_s:
            self._flaw = "repeat one time stamp. Check the controller's clock"
        else:
            self._flaw = ""
            self._count_turns(pose)
            time_s = self._graph_time(stamp_s, received_s)
            self.samples.append(Sample(time_s, pose - self.turns_rad))
            self.watchdog.feed()

    def since(self, time_s: float) -> list[Sample]:
        """The samples after `time_s`, led by the last one that is not."""
        recent = []
        for sample in reversed(self.samples):
            recent.append(sample)
            if sample.time_s <= time_s:
                break
        return recent[::-1]

    def problem(self, topic: str, now_s: float) -> str | None:
        if not self.watchdog.expired:
            if self._shares_clock or now_s - self.samples[-1].time_s <= self.watchdog.timeout_s:
                return None
            return f"the joint states on {topic} come late. Check the network and both clocks"
        if self._flaw:
            return f"the joint states on {topic} {self._flaw}"
        if self.samples:
            return f"the joint states on {topic} have stopped. Check the controller"
        return f"no joint states on {topic}"

    def _count_turns(self, pose: Sequence[float]) -> None:
        for index, middle_rad in self._middles_rad.items():
            near_rad = self.samples[-1].pose[index] if self.samples else middle_rad
            if abs(near_rad - middle_rad) > _WINDING_RAD:
                near_rad = middle_rad
            self.turns_rad[index] = round((pose[index] - near_rad) / math.tau) * math.tau

    def _graph_time(self, stamp_s: float, received_s: float) -> float:
        went_back, self._stamp_s = stamp_s < self._stamp_s, stamp_s
        if self._shares_clock:
            self.offset_s = 0.0
            return stamp_s
        if not stamp_s:
            self.offset_s = None
            return received_s
        delays, delay_s = self._least_delays, received_s - stamp_s
        while delays and (went_back or delays[-1][1] >= delay_s):
            delays.pop()
        delays.append((received_s, delay_s))
        while delays[0][0] < received_s - _OFFSET_WINDOW_S:
            delays.popleft()
        previous_s, self.offset_s = self.offset_s, delays[0][1]
        if previous_s is not None and abs(self.offset_s - previous_s) > _CLOCK_STEP_S:
            self.clock_steps += 1
        return stamp_s + self.offset_s
