"""What a person is asked to count as an error (Omedes 2013, section 4.1.2)."""

import math

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.paradigms.arena.layout import GOAL_RADIUS_M, Arena
from teachbmi_ros.paradigms.arena.trail import Kind, Motion

FIELD_OF_VIEW_RAD = math.radians(20)
"""To either side of the heading: a goal within it is being approached."""


def bearings_rad(arena: Arena, motion: Motion) -> Floats:
    """Of every goal, positive to the robot's left."""
    x_m, y_m, heading_rad = motion.pose
    directions = np.arctan2(arena.places_m[:, 1] - y_m, arena.places_m[:, 0] - x_m)
    return np.asarray((directions - heading_rad + np.pi) % (2 * np.pi) - np.pi)


class ErrorCriterion:
    """Follows the motion in order of time, and says how wrong it is for each goal.

    Wrong are driving past or away from the goal, turning away from it, leaving it, and stopping
    on another goal.
    """

    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._kind: Kind = "rest"
        self._stood_on: int | None = None
        self.is_new = False
        """Whether the last motion was of another kind than the one before."""

    def deviations_rad(self, motion: Motion) -> Floats:
        """How far the robot aims off each goal: 0 for a right motion, and pi for a plain error."""
        previous, self._kind = self._kind, motion.kind
        self.is_new = motion.kind != previous
        place = motion.pose[:2]
        if motion.kind == "rest":
            self._stood_on = self._arena.goal_at(*place)
            has_arrived = previous == "drive" and self._stood_on is not None
            deviations = np.full(len(self._arena.names), np.pi if has_arrived else 0.0)
            if has_arrived:
                deviations[self._stood_on] = 0
            return deviations
        bearings = bearings_rad(self._arena, motion)
        deviations = np.abs(bearings)
        if motion.kind == "turn":
            deviations[bearings * motion.turn_rad_s > 0] = 0
        is_under = self._arena.distances_m(*place) <= GOAL_RADIUS_M
        deviations[is_under] = 0
        if self._stood_on is not None and is_under[self._stood_on]:
            deviations[self._stood_on] = np.pi
        else:
            self._stood_on = None
        return deviations
