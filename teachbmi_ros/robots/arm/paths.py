"""Straight, paced and checked paths, of which planners make their motions."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.robots.arm.limits import ArmLimits
from teachbmi_ros.robots.arm.model import ArmModel
from teachbmi_ros.robots.arm.motion import Leg, Motion, along
from teachbmi_ros.robots.arm.settings import ArmSettings

PAPER_MOVE_S = 0.5
MISS_M = 0.0005
# Speeds are measured between samples, which falls a little short of their peak.
TIME_MARGIN = 1.02
# Shares of the speed caps. A reset is slower than an action, so that it does not look like one.
RESET_SHARE, SLOW_JOINT_SHARE = 0.6, 0.25
_BEND_M = 0.005
_KNOT_SPACING_M, _MOST_KNOTS = 0.1, 7


class PathRefused(Exception):
    """A path breaks a limit."""


class Planner:
    def __init__(self, arm: ArmModel, settings: ArmSettings) -> None:
        self.chain, self.limits = arm.chain, ArmLimits(arm, settings)
        self._settings = settings

    def starting_at(self, pose: Floats, motion: Motion) -> Motion:
        """The motion from a pose near its start, with the difference fading along its first leg."""
        first, *others = motion.legs
        fading = np.linspace(pose - first.knots[0], 0, len(first.knots))
        knots = first.knots + fading
        needed_s = float(self.limits.shortest_s(knots[None], self._settings.max_speed_m_s)[0])
        return self._checked([Leg(knots, max(first.duration_s, needed_s * TIME_MARGIN)), *others])

    def _lines(self, starts: Floats, ends: Floats) -> Floats:
        """Knots (n_lines, n_knots, n_joints) that keep the tool on straight lines."""
        starts_m, ends_m = self.chain.tool_m(np.array([starts, ends]))
        longest_m = np.linalg.norm(ends_m - starts_m, axis=-1).max()
        n_knots = min(_MOST_KNOTS, 3 + int(longest_m / _KNOT_SPACING_M))
        knots = np.linspace(starts, ends, n_knots, axis=1)
        targets_m = np.linspace(starts_m, ends_m, n_knots, axis=1)
        knots[:, 1:-1] = self.chain.nudge(knots[:, 1:-1], targets_m[:, 1:-1])
        return knots

    def _line(self, start: Floats, end: Floats) -> Floats:
        knots = self._lines(start[None], end[None])
        if bend := self._bend(knots):
            raise PathRefused(bend[1])
        return np.asarray(knots[0])

    def _bend(self, knots: Floats) -> tuple[int, str] | None:
        """The path that forward kinematics finds furthest from straight, if it is too far."""
        phases = np.linspace(0, 1, 17)
        tool_m = self.chain.tool_m(along(knots, phases))
        bends_m = np.linalg.norm(tool_m - along(tool_m[:, [0, -1]], phases), axis=-1).max(axis=1)
        if bends_m[worst := int(bends_m.argmax())] <= _BEND_M:
            return None
        return worst, f"the tool would leave the straight line by {bends_m[worst] * 100:.1f} cm"

    def _paced(self, knots: Floats, speed_m_s: float, joint_share: float) -> Leg:
        needed_s = float(self.limits.shortest_s(knots[None], speed_m_s, joint_share)[0])
        return Leg(knots, max(PAPER_MOVE_S, needed_s * TIME_MARGIN))

    def _checked(self, legs: list[Leg]) -> Motion:
        motion = Motion(tuple(legs))
        if objection := self.limits.objection(motion):
            raise PathRefused(objection)
        return motion
