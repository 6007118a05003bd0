"""An arm in pybullet, under a joint trajectory controller."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.robots.arm.body import Body
from teachbmi_ros.robots.arm.model import ArmModel

STEP_S = 0.008
_SETTLE_S = 0.12
_POSITION_GAIN = 0.5
_DEFAULT_EFFORT = 500.0


def hermite(times_s: Floats, poses: Floats, velocities: Floats, at_s: Floats) -> Floats:
    """The cubic spline of a trajectory controller. Importing SciPy's would take a second."""
    at_s = np.clip(at_s, times_s[0], times_s[-1])
    left = np.clip(np.searchsorted(times_s, at_s) - 1, 0, len(times_s) - 2)
    span_s = (times_s[left + 1] - times_s[left])[:, None]
    done = (at_s - times_s[left])[:, None] / span_s
    blend = poses[left] + done**2 * (3 - 2 * done) * (poses[left + 1] - poses[left])
    slopes = (1 - done) * velocities[left] - done * velocities[left + 1]
    return np.asarray(blend + span_s * done * (1 - done) * slopes)


class ArmWorld:
    """Its time only advances in `step`, and at rest nothing needs to be computed."""

    def __init__(self, arm: ArmModel, *, window: bool = False, solid: bool = False) -> None:
        body = Body(arm, "collision" if solid else "visual" if window else None, window=window)
        self.bullet = bullet = body.bullet
        self._body, self._joints = body.id, body.joints
        self._efforts = [effort or _DEFAULT_EFFORT for effort in body.efforts]
        self._tool = next(link for link, name in body.links.items() if name == arm.chain.tool_link)
        bullet.setGravity(0, 0, -9.81)
        bullet.setTimeStep(STEP_S)
        for index, joint, angle in zip(self._joints, arm.chain.joints, arm.home, strict=True):
            bullet.resetJointState(self._body, index, angle)
            if not joint.lower <= angle <= joint.upper:
                low, high = min(angle, joint.lower), max(angle, joint.upper)
                bullet.changeDynamics(self._body, index, jointLowerLimit=low, jointUpperLimit=high)
        if window:
            bullet.configureDebugVisualizer(bullet.COV_ENABLE_GUI, False)
        self.time_s = 0.0
        self._targets: list[tuple[list[float], list[float]]] = []

    @property
    def moving(self) -> bool:
        return bool(self._targets)

    def state(self) -> tuple[Floats, Floats]:
        """Joint positions and velocities."""
        states = self.bullet.getJointStates(self._body, self._joints)
        return np.array([state[0] for state in states]), np.array([state[1] for state in states])

    def tool_m(self) -> Floats:
        link = self.bullet.getLinkState(self._body, self._tool, computeForwardKinematics=True)
        return np.array(link[4])

    def follow(self, start_s: float, times_s: Floats, poses: Floats, velocities: Floats) -> None:
        """Replace the trajectory. One that comes late starts late, so its shape is kept."""
        if not self.moving:
            self.time_s = max(self.time_s, start_s)
        times_s = times_s + max(0.0, start_s - self.time_s)
        if times_s[0] > 0:
            pose, velocity = self.state()
            times_s = np.append(0, times_s)
            poses, velocities = np.vstack([pose, poses]), np.vstack([velocity, velocities])
        at_s = np.arange(0, times_s[-1] + _SETTLE_S, STEP_S)
        targets = hermite(times_s, poses, velocities, at_s)
        speeds = np.diff(targets, axis=0) / STEP_S
        self._targets = list(zip(targets[:-1].tolist(), speeds.tolist(), strict=True))[::-1]

    def step(self) -> None:
        pose, velocity = self._targets.pop()
        self.bullet.setJointMotorControlArray(
            self._body,
            self._joints,
            self.bullet.POSITION_CONTROL,
            targetPositions=pose,
            targetVelocities=velocity,
            forces=self._efforts,
            positionGains=[_POSITION_GAIN] * len(pose),
        )
        self.bullet.stepSimulation()
        self.time_s += STEP_S

    def show_cells(self, cells_m: Floats, size_m: float, facing_rad: float) -> None:
        """Mark the cells, and look at them from where the person sits."""
        bullet = self.bullet
        ball = bullet.createVisualShape(
            bullet.GEOM_SPHERE, radius=size_m / 2, rgbaColor=(0.2, 0.7, 0.4, 0.6)
        )
        for cell_m in cells_m:
            bullet.createMultiBody(baseVisualShapeIndex=ball, basePosition=cell_m)
        bullet.resetDebugVisualizerCamera(1.4, np.degrees(facing_rad) + 105, -10, cells_m.mean(0))
