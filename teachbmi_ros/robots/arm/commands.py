"""What each kind of controller is told, and when.

Neither is ever told more than it may do alone: if the driver dies, the arm soon rests.
"""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.robots.arm.motion import Motion

STALL_S = 0.25
"""The longest that the driver may be silent during a motion and still go on with it."""

_POINT_S, _MOST_POINTS = 0.025, 60
_RENEW_S, _AHEAD_S, _BRAKE_S = 0.05, 0.3, 0.1
_LONGEST_STRIDE_S = 0.012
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
        self._renew_s = -math.inf
        self._sent: tuple[Floats, Floats] | None = None

    def earliest_start_s(self, now_s: float) -> float:
        self._renew_s = -math.inf
        return now_s

    def follow(self, motion: Motion, start_s: float, now_s: float) -> float:
        if now_s < self._renew_s:
            return start_s
        elapsed_s = 0.0 if self._whole else now_s - start_s
        left_s = max(motion.duration_s - elapsed_s, _POINT_S)
        is_last = self._whole or left_s <= _AHEAD_S + _BRAKE_S
        span_s = left_s if is_last else _AHEAD_S + _BRAKE_S
        times_s = np.linspace(0, span_s, min(round(span_s / _POINT_S), _MOST_POINTS) + 1)
        poses, velocities = motion.waypoints(elapsed_s + times_s, 0.0 if is_last else _BRAKE_S)
        self._send(start_s + elapsed_s, times_s, poses, velocities)
        self._sent = (start_s + elapsed_s + times_s, poses)
        self._renew_s = math.inf if is_last else now_s + _RENEW_S
        return start_s

    def halt(self, measured: Floats | None, now_s: float) -> None:
        if self._sent is None:
            return
        (times_s, poses), self._sent = self._sent, None
        if measured is None:
            if now_s >= times_s[-1]:
                return
            # The nearest point at which the controller's cubic comes to rest without turning back.
            ahead_s = now_s + _BRAKE_S / 3
            measured = np.array([np.interp(ahead_s, times_s, joint) for joint in poses.T])
        self._send(None, np.array([_BRAKE_S]), measured[None], np.zeros((1, len(measured))))


class StreamCommander:
    """For Barrett's node, which jumps to each position that it is sent and stays there.

    Nothing is sent at rest. If someone then called its blocking moveHome, the positions would
    queue up, and the node would jump back to them from home.
    """

    period_s = 0.004
    keeps_target = False

    def __init__(self, send: Callable[[Floats], None], hold: Callable[[], None]) -> None:
        self._send, self._hold = send, hold
        self._in_command = False
        self._sent_s = self._quiet_until_s = -math.inf

    def earliest_start_s(self, now_s: float) -> float:
        # Should the clock have stepped back, the pause still ends.
        self._quiet_until_s = min(self._quiet_until_s, now_s + _PAUSE_S)
        self._sent_s = now_s
        return max(now_s, self._quiet_until_s) + _LEAD_IN_S

    def follow(self, motion: Motion, start_s: float, now_s: float) -> float:
        if now_s < self._quiet_until_s:
            return start_s
        # After a hiccup the motion goes on from where it was: catching up would be a jump.
        start_s += max(0.0, now_s - max(self._sent_s, start_s) - _LONGEST_STRIDE_S)
        self._send(motion.pose(now_s - start_s))
        self._in_command, self._sent_s = True, now_s
        return start_s

    def halt(self, measured: Floats | None, now_s: float) -> None:
        if not self._in_command:
            return
        if measured is not None:
            self._send(measured)
        self._hold()
        self._in_command, self._quiet_until_s = False, now_s + _PAUSE_S
