"""Turning and driving to a place, in spite of poses that come late."""

import math
from collections import deque
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.paradigms.arena.trail import Trail, advanced, bearing_rad


class Command(NamedTuple):
    speed_m_s: float = 0.0
    turn_rad_s: float = 0.0


STOP = Command()
Manoeuvre = Generator[Command, None, Any]
"""Yields one command for each tick, and ends when it is done."""

TURN_RAD_S = 1.0
_SLOWEST_TURN_RAD_S = 0.5
_FACING_RAD = math.radians(5)
_STEERING_RAD = math.radians(35)
_ARRIVED_M = 0.015
_NEAR_M = 0.05
_LONGEST_PREDICTION_S = 2.0
_SPARE_S = 10.0


class Blocked(Exception):
    """The robot does not do as it is told; the message says what was tried."""


class Pilot:
    """Whoever runs a manoeuvre calls `tick`, and sends the robot the command that it returns."""

    def __init__(self, trail: Trail, speed_m_s: float, clock_speed: float = 1.0) -> None:
        self.trail, self.speed_m_s = trail, speed_m_s
        # A fast simulation on a busy machine stalls for real seconds, which are many of its own.
        self._spare_s = _SPARE_S * max(1.0, clock_speed)
        self.now_s = 0.0
        self._tick_s = 0.0
        self._sent: deque[tuple[float, Command]] = deque(maxlen=200)

    def tick(self, manoeuvre: Manoeuvre, now_s: float) -> Command | None:
        """None when the manoeuvre has ended; the robot must then be stopped."""
        self._tick_s += 0.2 * (min(now_s - self.now_s, 0.5) - self._tick_s)
        self.now_s = now_s
        command = next(manoeuvre, None)
        self._sent.append((now_s, command or STOP))
        return command

    def note_stop(self, now_s: float) -> None:
        self._sent.append((now_s, STOP))

    @property
    def pose(self) -> Pose:
        """The last measured pose, carried on by the commands sent since (a Smith predictor)."""
        seen_s, until_s, since = self.trail.newest_s, self.now_s, []
        for sent_s, command in reversed(self._sent):
            if until_s <= seen_s or sent_s < self.now_s - _LONGEST_PREDICTION_S:
                break
            since.append((*command, until_s - max(sent_s, seen_s)))
            until_s = sent_s
        pose = self.trail.poses[-1]
        for step in reversed(since):
            pose = advanced(pose, *step)
        return pose

    def keep(self, command: Command, duration_s: float) -> Manoeuvre:
        end_s = self.now_s + duration_s - self._tick_s / 2
        while self.now_s < end_s:
            yield command

    def rest_until(self, condition: Callable[[], object], within_s: float) -> Manoeuvre:
        end_s = self.now_s + within_s
        while not condition() and self.now_s < end_s:
            yield STOP

    def face(self, place: Pose) -> Manoeuvre:
        deadline_s = self.now_s + 2 * math.pi / TURN_RAD_S + self._spare_s
        while abs(bearing := bearing_rad(self.pose, place)) > self._facing_rad:
            if self.now_s > deadline_s:
                raise Blocked("the robot did not turn as it was told")
            rate = min(TURN_RAD_S, max(_SLOWEST_TURN_RAD_S, abs(bearing) / self._settling_s))
            yield Command(0.0, math.copysign(rate, bearing))

    def drive(self, place: Pose, short_by_m: float = 0.0) -> Manoeuvre:
        """Along a straight line to the place, or until it is only `short_by_m` away."""
        deadline_s = self.now_s + 2 * self.pose.distance_m(place) / self.speed_m_s + self._spare_s
        while True:
            pose = self.pose
            distance_m, bearing = pose.distance_m(place), bearing_rad(pose, place)
            last_m = max(_ARRIVED_M, short_by_m, self.speed_m_s * self._tick_s / 2)
            if distance_m <= last_m or (distance_m < _NEAR_M and abs(bearing) > 2 * _STEERING_RAD):
                return
            if self.now_s > deadline_s:
                raise Blocked("the robot did not get to its target")
            if distance_m < _NEAR_M:
                yield Command(self.speed_m_s)
            elif abs(bearing) > _STEERING_RAD:
                yield from self.face(place)
            else:
                yield Command(self.speed_m_s, bearing / max(0.7, 2 * self._settling_s))

    @property
    def _settling_s(self) -> float:
        """A command may act for a few ticks before the next one replaces it."""
        return max(0.2, 3 * self._tick_s)

    @property
    def _facing_rad(self) -> float:
        return max(_FACING_RAD, _SLOWEST_TURN_RAD_S * self._tick_s)
