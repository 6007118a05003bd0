"""What each kind of controller is told, and when.

Neither is ever told more than it may do alone: if the driver dies, the arm soon rests.
"""

import logging
import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.robots.arm.motion import Motion

_log = logging.getLogger(__name__)

STALL_S = 0.25
"""The longest that the driver may be silent during a motion and still go on with it."""

_POINT_S, _MOST_POINTS = 0.025, 60
_RENEW_S, _AHEAD_S, _BRAKE_S = 0.05, 0.3, 0.1
_LEAST_SCALING, _SCALING_STEP = 0.1, 0.02
_LONGEST_STRIDE_S = 0.005
# A hiccup this long brings the pace to nothing, and it then takes this long to come back.
_FULL_HICCUP_S, _RECOVERY_S = 0.04, 0.12
# Barrett's node ignores a stream after a hold, until the stream has paused for 0.5 s.
_PAUSE_S = 0.7
# Its first message only turns the mode on.
_LEAD_IN_S = 0.02


class Commander(Protocol):
    period_s: float
    """Real time between two calls of `follow`."""
    keeps_target: bool
    """Whether the controller goes on aiming at the end of the last motion."""

    def earliest_start_s(self, now_s: float) -> float: ...

    def follow(self, motion: Motion, start_s: float, now_s: float) -> float:
        """Keep the motion going. Returns its start, which may have been put off."""

    def halt(self, measured: Floats | None, now_s: float) -> None:
        """Stop at `measured`, or else where the arm was last told to be."""


class TrajectoryCommander:
    """For a joint trajectory controller, which finishes whatever it was sent.

    So a real one gets 0.3 s of the motion and then a braking tail, anew every 50 ms.
    `send` takes the start (None for at once), times from it, poses and velocities.
    """

    period_s = 0.01
    keeps_target = True

    def __init__(
        self, send: Callable[[float | None, Floats, Floats, Floats], None], *, whole: bool = False
    ) -> None:
        self._send, self._whole = send, whole
        self.scaling = 1.0
        """The pace of the controller's own time, as a UR's speed slider sets it.

        Each trajectory restarts that time. Ours must keep the same pace, or the arm would jump.
        """
        self._sent_scaling = 1.0
        self._renew_s = -math.inf
        self._followed_s = self._elapsed_s = 0.0
        self._sent: tuple[Floats, Floats] | None = None

    def earliest_start_s(self, now_s: float) -> float:
        self._renew_s, self._followed_s = -math.inf, now_s
        return now_s

    def follow(self, motion: Motion, start_s: float, now_s: float) -> float:
        start_s += (1 - self.scaling) * (now_s - self._followed_s)
        self._followed_s, self._elapsed_s = now_s, now_s - start_s
        is_hastened = self.scaling > self._sent_scaling + _SCALING_STEP
        if now_s < self._renew_s and (self._renew_s == math.inf or not is_hastened):
            return start_s
        elapsed_s = 0.0 if self._whole else self._elapsed_s
        scaling = self._sent_scaling = max(self.scaling, _LEAST_SCALING)
        point_s, brake_s = _POINT_S * scaling, _BRAKE_S * scaling
        horizon_s = _AHEAD_S * scaling + brake_s
        left_s = max(motion.duration_s - elapsed_s, _POINT_S)
        is_last = self._whole or left_s <= horizon_s
        span_s = left_s if is_last else horizon_s
        times_s = np.linspace(0, span_s, min(round(span_s / point_s), _MOST_POINTS) + 1)
        poses, velocities = motion.waypoints(elapsed_s + times_s, 0.0 if is_last else brake_s)
        self._send(start_s + elapsed_s, times_s, poses, velocities)
        self._sent = (elapsed_s + times_s, poses)
        self._renew_s = math.inf if is_last else now_s + _RENEW_S
        return start_s

    def halt(self, measured: Floats | None, now_s: float) -> None:
        if self._sent is None:
            return
        (times_s, poses), self._sent = self._sent, None
        brake_s = _BRAKE_S * max(self.scaling, _LEAST_SCALING)
        if measured is None:
            elapsed_s = self._elapsed_s + self.scaling * (now_s - self._followed_s)
            if elapsed_s >= times_s[-1]:
                return
            # The nearest point at which the controller's cubic comes to rest without turning back.
            ahead_s = elapsed_s + brake_s / 3
            measured = np.array([np.interp(ahead_s, times_s, joint) for joint in poses.T])
        self._send(None, np.array([brake_s]), measured[None], np.zeros((1, len(measured))))


class StreamCommander:
    """For Barrett's node, which jumps to each position that it is sent and stays there.

    Nothing is sent at rest. If someone then called its blocking moveHome, the positions would
    queue up, and the node would jump back to them from home.
    """

    # Barrett's PID runs at 500 Hz and differentiates its error: a slower stream makes it chatter.
    period_s = 0.002
    keeps_target = False

    def __init__(self, send: Callable[[Floats], None], hold: Callable[[], None]) -> None:
        self._send, self._hold = send, hold
        self._in_command, self._pace, self._lost_s = False, 1.0, 0.0
        self._sent_s = self._quiet_until_s = -math.inf

    def earliest_start_s(self, now_s: float) -> float:
        # Should the clock have stepped back, the pause still ends.
        self._quiet_until_s = min(self._quiet_until_s, now_s + _PAUSE_S)
        self._sent_s, self._pace, self._lost_s = now_s, 1.0, 0.0
        return max(now_s, self._quiet_until_s) + _LEAD_IN_S

    def follow(self, motion: Motion, start_s: float, now_s: float) -> float:
        if now_s < self._quiet_until_s:
            return start_s
        # After a hiccup the motion goes on from where it was, and gathers speed anew. Catching up
        # would be a jump, and the servo overshoots even a sudden return to the old speed.
        gap_s = max(0.0, now_s - max(self._sent_s, start_s))
        stride_s = min(gap_s, _LONGEST_STRIDE_S)
        kept = max(0.0, 1 - (gap_s - stride_s) / _FULL_HICCUP_S)
        self._pace = min(self._pace * kept + stride_s / _RECOVERY_S, 1.0)
        lost_s = gap_s - stride_s * self._pace
        start_s += lost_s
        self._send(motion.pose(now_s - start_s))
        if self._lost_s <= motion.duration_s < self._lost_s + lost_s:
            _log.warning(
                "This computer is too busy to command the WAM at 500 Hz, so a motion of %.1f s "
                "takes over twice as long. Close other programs, or give the driver a computer "
                "of its own.",
                motion.duration_s,
            )
        self._lost_s += lost_s
        self._in_command, self._sent_s = True, now_s
        return start_s

    def halt(self, measured: Floats | None, now_s: float) -> None:
        if not self._in_command:
            return
        if measured is not None:
            self._send(measured)
        self._hold()
        self._in_command, self._quiet_until_s = False, now_s + _PAUSE_S
