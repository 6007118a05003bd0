"""The e-puck's geometry, and the way between wheel steps and motion on the floor."""

import math
from typing import NamedTuple

from teachbmi_ros.common.planar import Pose, arc
from teachbmi_ros.robots.epuck.settings import EpuckSettings

RADIUS_M = 0.037
STEPS_PER_TURN = 1000
TOP_STEPS_PER_S = 1000
SENSOR_BEARINGS_RAD = tuple(map(math.radians, (-15, -45, -90, -150, 150, 90, 45, 15)))
"""Of the proximity sensors 0 to 7, anticlockwise from the front."""

Steps = tuple[int, int]
"""Left and right: steps, or steps a second."""


class Velocity(NamedTuple):
    forward_m_s: float = 0.0
    turn_rad_s: float = 0.0


class Wheels:
    def __init__(self, settings: EpuckSettings) -> None:
        self.step_m = math.pi * settings.wheel_diameter_m / STEPS_PER_TURN
        self._half_axle_m = settings.axle_m / 2
        self.top_speed_m_s = min(settings.max_speed_m_s, TOP_STEPS_PER_S * self.step_m)
        self.top_turn_rad_s = self.top_speed_m_s / self._half_axle_m

    def rates(self, velocity: Velocity) -> Steps:
        """Too fast a velocity is slowed as a whole, so that the path keeps its shape."""
        rim_m_s = velocity.turn_rad_s * self._half_axle_m
        # Halved, so that the sum of two huge values stays finite.
        excess = max(0.5, (abs(velocity.forward_m_s) / 2 + abs(rim_m_s) / 2) / self.top_speed_m_s)
        forward, rim = (each / 2 / excess / self.step_m for each in (velocity.forward_m_s, rim_m_s))
        return round(forward - rim), round(forward + rim)

    def velocity(self, rates: Steps) -> Velocity:
        left, right = (rate * self.step_m for rate in rates)
        return Velocity((left + right) / 2, (right - left) / 2 / self._half_axle_m)

    def motion(self, steps: Steps) -> Pose:
        """The arc that these steps drive."""
        return arc(*self.velocity(steps))
