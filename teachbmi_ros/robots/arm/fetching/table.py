"""A scene in the frame of the arm's root link."""

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.plugins.fetching import Scene, TableObject
from teachbmi_ros.robots.arm.kinematics import rotations
from teachbmi_ros.robots.arm.settings import Box, Point

_TOP_M = 0.03
# A seated person, about their eyes.
_PERSON_LOW_M, _PERSON_HIGH_M = (-0.35, -0.3, -1.2), (0.35, 0.2, 0.2)


class Table:
    """`facing_rad` is the direction from the arm towards the person."""

    def __init__(self, middle_m: Point, facing_rad: float) -> None:
        self.middle_m, self.yaw_rad = np.array(middle_m), facing_rad + math.pi / 2
        self._turn = rotations(np.array([0, 0, 1]), np.array(self.yaw_rad))

    def to_arm(self, points_m: ArrayLike) -> Floats:
        return np.asarray(self.middle_m + np.asarray(points_m) @ self._turn.T)

    def surroundings(self, scene: Scene) -> list[Box]:
        """The table and the person. If they stand askew, their boxes are larger than they are."""
        x, y = np.array(scene.table_m) / 2
        eyes_m = np.array(scene.eyes_m)
        return [
            self._around("the scene's table", (-x, -y, -_TOP_M), (x, y, 0)),
            self._around("the person's place", eyes_m + _PERSON_LOW_M, eyes_m + _PERSON_HIGH_M),
        ]

    def box(self, name: str, thing: TableObject, position_m: tuple[float, float]) -> Box:
        foot_m, radius_m = self.to_arm((*position_m, 0)), thing.diameter_m / 2
        low_m = foot_m - (radius_m, radius_m, 0)
        high_m = foot_m + np.array([radius_m, radius_m, thing.height_m])
        return Box(name, tuple(low_m), tuple(high_m))

    def _around(self, name: str, low_m: ArrayLike, high_m: ArrayLike) -> Box:
        corners_m = self.to_arm(list(itertools.product(*np.array([low_m, high_m]).T)))
        return Box(name, tuple(corners_m.min(axis=0)), tuple(corners_m.max(axis=0)))
