"""What the e-puck must not drive into. It may always turn on the spot, and drive away."""

import math
from collections.abc import Sequence

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.body import RADIUS_M, SENSOR_BEARINGS_RAD

_STOPPING_S = 0.2
# The sensors within 60 degrees of the direction of travel.
_AHEAD = 0.5


def hazard(
    pose: Pose,
    forward_m_s: float,
    proximity: Sequence[int],
    *,
    arena_m: tuple[float, float],
    obstacle_level: int,
) -> str | None:
    """Why the robot must not drive at this speed."""
    if not forward_m_s:
        return None
    for sensor, (level, bearing) in enumerate(zip(proximity, SENSOR_BEARINGS_RAD, strict=True)):
        if level >= obstacle_level and math.copysign(1, forward_m_s) * math.cos(bearing) > _AHEAD:
            return f"an obstacle is in the way (proximity sensor {sensor} reads {level})"
    stopped = pose.then(Pose(forward_m_s * _STOPPING_S))
    if _overhang_m(stopped, arena_m) > _overhang_m(pose, arena_m):
        return f"the robot is at the arena's edge (x {pose.x_m:.2f} m, y {pose.y_m:.2f} m)"
    return None


def _overhang_m(pose: Pose, arena_m: tuple[float, float]) -> float:
    beyond = (abs(at) + RADIUS_M - side / 2 for at, side in zip(pose[:2], arena_m, strict=True))
    return math.hypot(*(max(0.0, each) for each in beyond))
