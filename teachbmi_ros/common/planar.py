"""Poses on the floor, and their history."""

import math
from collections import deque
from typing import NamedTuple


def wrapped(angle_rad: float) -> float:
    """The same direction, between -pi and pi."""
    return math.remainder(angle_rad, math.tau)


class Pose(NamedTuple):
    """The heading runs anticlockwise from the x axis."""

    x_m: float = 0.0
    y_m: float = 0.0
    heading_rad: float = 0.0

    def then(self, motion: "Pose") -> "Pose":
        """The pose after a motion that is given in this pose's own frame."""
        cos, sin = math.cos(self.heading_rad), math.sin(self.heading_rad)
        return Pose(
            self.x_m + cos * motion.x_m - sin * motion.y_m,
            self.y_m + sin * motion.x_m + cos * motion.y_m,
            wrapped(self.heading_rad + motion.heading_rad),
        )

    def motion_to(self, other: "Pose") -> "Pose":
        """The other pose in this one's frame."""
        offset = Pose(other.x_m - self.x_m, other.y_m - self.y_m, other.heading_rad)
        return Pose(heading_rad=-self.heading_rad).then(offset)

    def towards(self, other: "Pose", share: float) -> "Pose":
        return Pose(
            self.x_m + share * (other.x_m - self.x_m),
            self.y_m + share * (other.y_m - self.y_m),
            wrapped(self.heading_rad + share * wrapped(other.heading_rad - self.heading_rad)),
        )

    def distance_m(self, other: "Pose") -> float:
        return math.hypot(other.x_m - self.x_m, other.y_m - self.y_m)


def arc(length_m: float, turn_rad: float) -> Pose:
    """The motion of driving this far while turning evenly, in the frame of its start."""
    half_rad = turn_rad / 2
    chord_m = length_m * (math.sin(half_rad) / half_rad if half_rad else 1.0)
    return Pose(chord_m * math.cos(half_rad), chord_m * math.sin(half_rad), turn_rad)


class Track:
    """The latest poses of something that moves, in order of time."""

    def __init__(self, length: int = 512) -> None:
        self.samples: deque[tuple[float, Pose]] = deque(maxlen=length)

    def add(self, time_s: float, pose: Pose) -> None:
        self.samples.append((time_s, pose))

    def at(self, time_s: float) -> Pose:
        """Interpolated; beyond either end, the pose at that end."""
        (before_s, before), (after_s, after) = self.around(time_s, time_s)
        if after_s <= before_s:
            return after
        return before.towards(after, (time_s - before_s) / (after_s - before_s))

    def around(self, start_s: float, end_s: float) -> tuple[tuple[float, Pose], tuple[float, Pose]]:
        """The nearest samples that enclose a span, as far as there are any."""
        before = after = self.samples[-1]
        for before in reversed(self.samples):
            if before[0] >= end_s:
                after = before
            if before[0] <= start_s:
                break
        return before, after
