"""Checks paths against joint limits, the workspace box, collisions and the speed caps."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.robots.arm.collisions import Collisions
from teachbmi_ros.robots.arm.model import ArmModel
from teachbmi_ros.robots.arm.motion import Motion, along
from teachbmi_ros.robots.arm.settings import ArmSettings, parse_box

# The WAM's home lies 0.03 rad past a limit. A path may start there, but never go further out.
_START_SLACK_RAD = 0.1
_ROUNDING = 1e-9
_SHORT_PATH_RAD = 0.6


class ArmLimits:
    """Paths are given by their knots, with shape (n_paths, n_knots, n_joints)."""

    def __init__(self, arm: ArmModel, settings: ArmSettings) -> None:
        chain = arm.chain
        self._chain, self._speed_share = chain, settings.speed_share or 1.0
        self._max_speed_m_s = settings.max_speed_m_s
        self._low_m, self._high_m = settings.workspace_min_m, settings.workspace_max_m
        self._parts = (*(f"joint {name}" for name in chain.names), "the tool")
        # The base cannot leave the box or enter it, so it may stand outside.
        trials = np.random.default_rng(0).uniform(-1, 1, (8, len(chain.names)))
        self._moves = np.ptp(chain.points_m(trials), axis=0).max(axis=-1) > _ROUNDING
        self.collisions = Collisions(arm, settings.clearance_m)
        for obstacle in settings.obstacles:
            self.collisions.place(parse_box(obstacle))

    def violation(self, knots: Floats, *, may_leave: bool = False) -> tuple[int, str] | None:
        """The first path that breaks a joint limit, leaves the box or collides, and how.

        With `may_leave`, a path may start too near to something, as the folded WAM does.
        """
        poses, chain = _sample(knots), self._chain
        if not (finite := np.isfinite(poses).all(axis=(1, 2))).all():
            return int(finite.argmin()), "a joint angle is not a number"
        excess = np.maximum(chain.lower - poses, poses - chain.upper)
        beyond = excess > np.clip(excess[:, :1], 0, _START_SLACK_RAD) + _ROUNDING
        if beyond.any():
            path, sample, index = np.argwhere(beyond)[0]
            joint = chain.joints[index]
            return int(path), (
                f"joint {joint.name} would be at {poses[path, sample, index]:.2f}, "
                f"outside its limits of {joint.lower:g} to {joint.upper:g}"
            )
        points_m = chain.points_m(poses)
        outside = ((points_m < self._low_m) | (points_m > self._high_m)).any(axis=-1) & self._moves
        if outside.any():
            path, sample, index = np.argwhere(outside)[0]
            return int(path), (
                f"{self._parts[index]} would be at {show_point(points_m[path, sample, index])}, "
                "outside the box from arm.workspace_min_m to arm.workspace_max_m"
            )
        for number, samples in enumerate(poses):
            if contact := self.collisions.first_contact(samples, may_leave=may_leave):
                return number, str(contact)
        return None

    def shortest_s(self, knots: Floats, speed_m_s: float, joint_share: float = 1.0) -> Floats:
        """For each path, the least time within `speed_m_s` and a share of the joints' speeds.

        Of `speed_m_s` it uses `arm.speed_share`, so that the measured speed keeps it too.
        """
        poses = _sample(knots)
        strides_m = np.linalg.norm(np.diff(self._chain.points_m(poses), axis=1), axis=-1)
        point_s = strides_m / (min(speed_m_s, self._max_speed_m_s) * self._speed_share)
        joint_s = np.abs(np.diff(poses, axis=1)) / (self._chain.max_speeds * joint_share)
        slowest_s = np.maximum(point_s.max(axis=(1, 2)), joint_s.max(axis=(1, 2)))
        return np.asarray(slowest_s * strides_m.shape[1])

    def objection(self, motion: Motion) -> str | None:
        """Why the motion must not start, if there is a reason."""
        for leg in motion.legs:
            if violation := self.violation(leg.knots[None], may_leave=True):
                return violation[1]
            if self.shortest_s(leg.knots[None], self._max_speed_m_s)[0] > leg.duration_s:
                return "it would be faster than arm.max_speed_m_s or a joint's speed limit"
        return None


def show_point(point_m: Floats) -> str:
    return "({:.2f}, {:.2f}, {:.2f}) m".format(*point_m)


def _sample(knots: Floats) -> Floats:
    is_short = np.ptp(knots, axis=1).max() < _SHORT_PATH_RAD
    return along(knots, np.linspace(0, 1, 33 if is_short else 129))
