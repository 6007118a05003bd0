"""Where the robot has been, and what it was seen to do."""

import math
from bisect import bisect_left
from typing import Literal, NamedTuple

from teachbmi_ros.common.planar import Pose, arc, wrapped

Kind = Literal["rest", "turn", "drive"]

HALF_SPAN_S = 0.125
"""Speeds are measured over this much to either side, which averages a camera's noise out."""
_LONGEST_GAP_S = 1.5
_DRIVING_M_S = 0.03
_TURNING_RAD_S = 0.3
_KEPT_POSES = 20_000


def advanced(pose: Pose, speed_m_s: float, turn_rad_s: float, duration_s: float) -> Pose:
    """After driving along an arc."""
    return pose.then(arc(speed_m_s * duration_s, turn_rad_s * duration_s))


def bearing_rad(pose: Pose, place: Pose) -> float:
    """Positive to the robot's left."""
    return wrapped(math.atan2(place.y_m - pose.y_m, place.x_m - pose.x_m) - pose.heading_rad)


class Motion(NamedTuple):
    pose: Pose
    kind: Kind
    turn_rad_s: float


class Trail:
    """The measured poses. What it says of a time never changes once it `covers` that time."""

    def __init__(self, kept_poses: float = _KEPT_POSES) -> None:
        self._kept_poses = kept_poses
        self.times_s: list[float] = []
        self.poses: list[Pose] = []

    def add(self, time_s: float, pose: Pose) -> None:
        if not math.isfinite(sum(pose)) or time_s <= self.newest_s:
            return
        if self.poses:
            before = self.poses[-1].heading_rad
            pose = pose._replace(heading_rad=before + wrapped(pose.heading_rad - before))
        if len(self.poses) >= self._kept_poses:
            del self.poses[: len(self.poses) // 2], self.times_s[: len(self.times_s) // 2]
        self.times_s.append(time_s)
        self.poses.append(pose)

    @property
    def newest_s(self) -> float:
        return self.times_s[-1] if self.times_s else -math.inf

    def covers(self, time_s: float) -> bool:
        return time_s + HALF_SPAN_S <= self.newest_s

    def pose_at(self, time_s: float) -> Pose | None:
        """None where the robot was not seen. The heading is not wrapped."""
        after = bisect_left(self.times_s, time_s)
        if after < len(self.times_s) and self.times_s[after] == time_s:
            return self.poses[after]
        if not 0 < after < len(self.times_s):
            return None
        gap_s = self.times_s[after] - self.times_s[after - 1]
        share = (time_s - self.times_s[after - 1]) / gap_s
        pairs = zip(self.poses[after - 1], self.poses[after], strict=True)
        return Pose(*(a + share * (b - a) for a, b in pairs)) if gap_s <= _LONGEST_GAP_S else None

    def motion_at(self, time_s: float) -> Motion | None:
        before, now, after = (self.pose_at(time_s + side * HALF_SPAN_S) for side in (-1, 0, 1))
        if not (before and now and after):
            return None
        turn_rad_s = (after.heading_rad - before.heading_rad) / (2 * HALF_SPAN_S)
        if before.distance_m(after) > _DRIVING_M_S * 2 * HALF_SPAN_S:
            return Motion(now, "drive", turn_rad_s)
        return Motion(now, "turn" if abs(turn_rad_s) > _TURNING_RAD_S else "rest", turn_rad_s)

    def departure_s(self, since_s: float, *, turn_rad: float, travel_m: float) -> float | None:
        """When the robot had first turned or travelled this far from its pose at `since_s`."""
        if (origin := self.pose_at(since_s)) is None:
            return None
        earlier_s, earlier = since_s, 0.0
        for index in range(bisect_left(self.times_s, since_s), len(self.times_s)):
            time_s, pose = self.times_s[index], self.poses[index]
            turned = abs(pose.heading_rad - origin.heading_rad) / turn_rad
            progress = max(turned, origin.distance_m(pose) / travel_m)
            if progress >= 1:
                return earlier_s + (time_s - earlier_s) * (1 - earlier) / (progress - earlier)
            earlier_s, earlier = time_s, progress
        return None
