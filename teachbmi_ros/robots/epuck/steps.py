"""The e-puck's motion for one step of a discrete task, closed on its pose.

A robot that turned to face each move would give the action away while turning, and at a moment
that depends on the angle. This one rests on a diagonal and drives backwards as readily as
forwards. So every move is the same brief flick of 45 degrees, and then the drive that reveals it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.body import Steps, Velocity, Wheels
from teachbmi_ros.robots.epuck.link import POLL_PERIOD_S, Reading

ARRIVAL_M = 0.015
ONSET_M = 0.002
"""Wheel travel at which a motion counts as visible."""

# Speeds are the remaining way over these times, which must exceed the link's delay.
_CLOSING_S, _STEERING_S = 0.2, 0.35
_STOP_WITHIN_M, _STEER_BEYOND_M = 0.004, 0.025
_ALIGNED_RAD, _STEERABLE_RAD = math.radians(4), math.radians(25)
_WIGGLE_RAD = math.radians(35)
_SPARE_S = 12.0


class Drive(NamedTuple):
    velocity: Velocity
    until_s: float = math.inf
    """Graph time at which the wheels stop, unless they are told more."""
    lit: bool = False


class StepFailed(Exception):
    """The robot does not get to where it is steered."""


class StepMotion:
    """`kind` is "move" or "declare" for an action, and "place" for a way with no onset."""

    def __init__(self, wheels: Wheels, kind: str, start: Pose, target: Pose) -> None:
        self._wheels, self._kind, self._target = wheels, kind, target
        self._pose, self._now_s, self._read_s = start, 0.0, 0.0
        self._script = self._declare() if kind == "declare" else self._travel()
        # Counted in readings, so that a simulation on a busy machine is not cut short.
        way_s = (start.distance_m(target) + 0.1) / wheels.top_speed_m_s
        self._updates_left = (2 * way_s + _SPARE_S) / POLL_PERIOD_S
        self._awaits_onset, self._revealed_m = kind != "place", 0.0

    def update(self, pose: Pose, read_s: float, now_s: float) -> Drive | None:
        """What to do, given the pose at the latest reading. None when the step is done."""
        self._pose, self._read_s, self._now_s = pose, read_s, now_s
        self._updates_left -= 1
        if self._updates_left < 0:
            raise StepFailed("the robot does not reach its cell. Check its wheels and the floor")
        return next(self._script, None)

    def onset_s(self, reading: Reading, previous_s: float) -> float | None:
        """Give it every reading. Once, it returns when the action became visible."""
        travel_m = self._revealing_m(reading.steps)
        self._revealed_m += travel_m
        if not self._awaits_onset or abs(self._revealed_m) < ONSET_M:
            return None
        self._awaits_onset = False
        # The wheels began somewhere between two readings, and their speed tells where.
        mean_m_s = abs(travel_m) / max(reading.time_s - previous_s, 1e-6)
        speed_m_s = max(abs(self._revealing_m(reading.rates)), mean_m_s)
        return reading.time_s - (abs(self._revealed_m) - ONSET_M) / speed_m_s

    def _revealing_m(self, steps: Steps) -> float:
        left, right = steps
        return (right - left if self._kind == "declare" else right + left) / 2 * self._wheels.step_m

    def _travel(self) -> Iterator[Drive]:
        if self._kind == "move":
            yield from self._spin(self._off_course_rad())
        while self._pose.distance_m(self._target) > ARRIVAL_M:
            if abs(self._off_course_rad()) > _STEERABLE_RAD:
                while abs(off_rad := self._off_course_rad()) > _ALIGNED_RAD:
                    yield self._turn(off_rad)
            yield from self._approach()
        yield from self._settle()

    def _declare(self) -> Iterator[Drive]:
        """The lights come on as a wiggle begins, which tells it from the flick before a move."""
        for swing in (1, -2, 2, -1):
            yield from self._spin(swing * _WIGGLE_RAD, lit=True)
        yield from self._settle()

    def _spin(self, angle_rad: float, *, lit: bool = False) -> Iterator[Drive]:
        """Timed: it is over in fewer readings than a closed loop would need."""
        turn_rad_s = math.copysign(self._wheels.top_turn_rad_s, angle_rad)
        until_s = self._now_s + angle_rad / turn_rad_s
        while self._read_s < until_s:
            yield Drive(Velocity(0.0, turn_rad_s), until_s, lit)

    def _approach(self) -> Iterator[Drive]:
        top_m_s = self._wheels.top_speed_m_s
        while abs(ahead_m := self._pose.motion_to(self._target).x_m) > _STOP_WITHIN_M:
            off_rad = self._off_course_rad() if abs(ahead_m) > _STEER_BEYOND_M else 0.0
            if abs(off_rad) > _STEERABLE_RAD:
                return
            speed_m_s = max(-top_m_s, min(top_m_s, ahead_m / _CLOSING_S))
            velocity = Velocity(speed_m_s, off_rad / _STEERING_S)
            yield Drive(velocity, self._now_s + ahead_m / speed_m_s)
        yield Drive(Velocity())

    def _settle(self) -> Iterator[Drive]:
        quarter_rad = math.pi / 2
        diagonal_rad = (math.floor(self._pose.heading_rad / quarter_rad) + 0.5) * quarter_rad
        rest = Pose(heading_rad=diagonal_rad)
        while abs(off_rad := self._pose.motion_to(rest).heading_rad) > _ALIGNED_RAD:
            yield self._turn(off_rad)

    def _turn(self, angle_rad: float) -> Drive:
        time_s = max(_CLOSING_S, abs(angle_rad) / self._wheels.top_turn_rad_s)
        return Drive(Velocity(0.0, angle_rad / time_s), self._now_s + time_s)

    def _off_course_rad(self) -> float:
        """The turn that points the front or the back at the target, whichever is nearer."""
        target = self._pose.motion_to(self._target)
        return math.remainder(math.atan2(target.y_m, target.x_m), math.pi)
