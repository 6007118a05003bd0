"""Forward and inverse kinematics of a serial arm, for many poses at once.

A pose is an array (..., n_joints) in radians, or metres for a joint that slides.
"""

from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Floats

_LARGEST_STEP_RAD = 0.25
_DAMPING_M2 = 1e-6
_LIMIT_MARGIN_RAD = 0.03
# Pointing is a wish, not a constraint: held exactly, it spins a wrist that is nearly straight.
_POINTING_WEIGHT = 3.0
_SHAPING_ROUNDS, _SHAPING_GAIN = 40, 0.4
_CLOSING_ROUNDS, _CLOSE_M = 30, 1e-6


@dataclass(frozen=True)
class Joint:
    name: str
    origin: Floats
    """Shape (4, 4): its frame in that of the moving joint before it."""
    axis: Floats
    lower: float
    upper: float
    max_speed: float
    slides: bool = False


def rotations(axis: Floats, angles_rad: Floats) -> Floats:
    """Shape (..., 3, 3), by Rodrigues' formula."""
    x, y, z = axis
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    angles = np.asarray(angles_rad)[..., None, None]
    return np.asarray(np.eye(3) + np.sin(angles) * cross + (1 - np.cos(angles)) * (cross @ cross))


class Chain:
    def __init__(self, joints: tuple[Joint, ...], tool_link: str, tool_origin: Floats) -> None:
        self.joints, self.tool_link, self._tool_origin = joints, tool_link, tool_origin
        self.names = tuple(joint.name for joint in joints)
        self.lower = np.array([joint.lower for joint in joints])
        self.upper = np.array([joint.upper for joint in joints])
        self.max_speeds = np.array([joint.max_speed for joint in joints])
        self._slides = np.array([[joint.slides] for joint in joints])

    def points_m(self, poses: Floats) -> Floats:
        """Shape (..., n_joints + 1, 3): the centre of each joint, then the tool."""
        return self._frames(poses)[0]

    def tool_m(self, poses: Floats) -> Floats:
        return self.points_m(poses)[..., -1, :]

    def solve(self, targets_m: Floats, posture: Floats, pointing: Floats) -> Floats:
        """Poses near `posture` with the tool at the targets and its z axis near `pointing`.

        Like any iterative solver it may miss without failing: check the result with `tool_m`.
        """
        poses = np.broadcast_to(posture, (*targets_m.shape[:-1], len(self.joints)))
        for _ in range(_SHAPING_ROUNDS):
            # One Gauss-Newton step on posture and pointing, with the position as a constraint.
            points_m, axes = self._frames(poses)
            moving = self._jacobian(points_m, axes)
            turning = np.cross(axes[..., :-1, :], axes[..., -1:, :]) * ~self._slides
            curvature = np.eye(len(self.joints)) + _POINTING_WEIGHT * turning @ _flip(turning)
            aim = _POINTING_WEIGHT * turning @ (pointing - axes[..., -1, :])[..., None]
            wish = _SHAPING_GAIN * np.linalg.solve(curvature, (posture - poses)[..., None] + aim)
            miss_m = (targets_m - points_m[..., -1, :])[..., None] - _flip(moving) @ wish
            step = wish + _correction(moving, np.linalg.solve(curvature, moving), miss_m)
            poses = self._stepped(poses, step)
        return self.nudge(poses, targets_m)

    def nudge(self, poses: Floats, targets_m: Floats) -> Floats:
        """The least change of the poses that brings the tool to the targets. It, too, may miss."""
        for _ in range(_CLOSING_ROUNDS):
            points_m, axes = self._frames(poses)
            miss_m = targets_m - points_m[..., -1, :]
            if np.abs(miss_m).max(initial=0) < _CLOSE_M:
                break
            moving = self._jacobian(points_m, axes)
            poses = self._stepped(poses, _correction(moving, moving, miss_m[..., None]))
        return poses

    def tool_axes(self, poses: Floats) -> Floats:
        """Shape (..., 3, 3): the tool's x, y and z axes, as columns."""
        return self._frames_and_tool(poses)[2]

    def orient(self, poses: Floats, targets_m: Floats, tool_axes: Floats) -> Floats:
        """Like `nudge`, but the tool also turns to those axes, by less than half a turn."""
        for _ in range(_SHAPING_ROUNDS):
            points_m, axes, now = self._frames_and_tool(poses)
            twist = np.cross(now, tool_axes, axis=-2).sum(axis=-1) / 2
            miss = np.concatenate([targets_m - points_m[..., -1, :], twist], axis=-1)
            if np.abs(miss).max() < _CLOSE_M:
                break
            turning = axes[..., :-1, :] * ~self._slides
            moving = np.concatenate([self._jacobian(points_m, axes), turning], axis=-1)
            poses = self._stepped(poses, _correction(moving, moving, miss[..., None]))
        return poses

    def _frames(self, poses: Floats) -> tuple[Floats, Floats]:
        """Centres and axes of the joints, then the tool's position and z axis."""
        return self._frames_and_tool(poses)[:2]

    def _frames_and_tool(self, poses: Floats) -> tuple[Floats, Floats, Floats]:
        points_m = np.empty((*poses.shape[:-1], len(self.joints) + 1, 3))
        axes = np.empty_like(points_m)
        turn, place_m = np.eye(3), np.zeros(3)
        for index, joint in enumerate(self.joints):
            place_m = place_m + turn @ joint.origin[:3, 3]
            turn = turn @ joint.origin[:3, :3]
            axes[..., index, :] = turn @ joint.axis
            if joint.slides:
                place_m = place_m + axes[..., index, :] * poses[..., index, None]
            else:
                turn = turn @ rotations(joint.axis, poses[..., index])
            points_m[..., index, :] = place_m
        points_m[..., -1, :] = place_m + turn @ self._tool_origin[:3, 3]
        axes[..., -1, :] = turn @ self._tool_origin[:3, 2]
        return points_m, axes, turn @ self._tool_origin[:3, :3]

    def _jacobian(self, points_m: Floats, axes: Floats) -> Floats:
        """Shape (..., n_joints, 3): the tool's velocity for a unit speed of each joint."""
        levers_m = points_m[..., -1:, :] - points_m[..., :-1, :]
        return np.where(self._slides, axes[..., :-1, :], np.cross(axes[..., :-1, :], levers_m))

    def _stepped(self, poses: Floats, step: Floats) -> Floats:
        excess = np.maximum(1, np.abs(step).max(axis=-2) / _LARGEST_STEP_RAD)
        margin = np.minimum(_LIMIT_MARGIN_RAD, (self.upper - self.lower) / 20)
        stepped = poses + step[..., 0] / excess
        return np.asarray(np.clip(stepped, self.lower + margin, self.upper - margin))


def _flip(matrices: Floats) -> Floats:
    return np.swapaxes(matrices, -1, -2)


def _correction(jacobian: Floats, weighted: Floats, miss_m: Floats) -> Floats:
    """Damped least squares, which stays finite where the arm is stretched out."""
    gram = _flip(jacobian) @ weighted + _DAMPING_M2 * np.eye(jacobian.shape[-1])
    return np.asarray(weighted @ np.linalg.solve(gram, miss_m))
