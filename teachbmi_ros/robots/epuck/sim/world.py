"""An e-puck in pybullet, moved only by the friction of its wheels."""

import math
from typing import Any

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.common.resources import share_path
from teachbmi_ros.robots.epuck.body import RADIUS_M, SENSOR_BEARINGS_RAD, STEPS_PER_TURN
from teachbmi_ros.sim.silence import silenced_output

_STEP_S = 0.01
_SETTLE_S = 0.1
_TORQUE_N_M = 0.05
_SENSOR_HEIGHT_M, _SENSOR_RANGE_M = 0.033, 0.07
# Not measured: the reading only needs to rise steeply over the last centimetres.
_TOUCHING_LEVEL, _FALL_OFF_M = 3800, 0.012


class EpuckWorld:
    def __init__(self, start: Pose) -> None:
        with silenced_output():
            import pybullet
            from pybullet_utils.bullet_client import BulletClient

            self.bullet: Any = BulletClient(pybullet.DIRECT)
            self._body = self.bullet.loadURDF(str(share_path("urdf/epuck.urdf")))
        bullet = self.bullet
        bullet.setGravity(0, 0, -9.81)
        floor = bullet.createMultiBody(0, bullet.createCollisionShape(bullet.GEOM_PLANE))
        bullet.changeDynamics(floor, -1, lateralFriction=1.0)
        joints = range(bullet.getNumJoints(self._body))
        by_name = {bullet.getJointInfo(self._body, i)[1].decode(): i for i in joints}
        self._wheels = [by_name["left_wheel_joint"], by_name["right_wheel_joint"]]
        self._has_obstacles = False
        self._rested_s = 0.0
        self.carry_to(start)

    def pose(self) -> Pose:
        (x_m, y_m, _), orientation = self.bullet.getBasePositionAndOrientation(self._body)
        return Pose(x_m, y_m, self.bullet.getEulerFromQuaternion(orientation)[2])

    def carry_to(self, pose: Pose) -> None:
        (_, _, height_m), _ = self.bullet.getBasePositionAndOrientation(self._body)
        orientation = self.bullet.getQuaternionFromEuler((0, 0, pose.heading_rad))
        self.bullet.resetBasePositionAndOrientation(self._body, (*pose[:2], height_m), orientation)

    def add_obstacle(self, x_m: float, y_m: float, side_m: float = 0.1) -> None:
        box = self.bullet.createCollisionShape(self.bullet.GEOM_BOX, halfExtents=[side_m / 2] * 3)
        self.bullet.createMultiBody(0, box, basePosition=(x_m, y_m, side_m / 2))
        self._has_obstacles = True

    def run(self, steps_per_s: tuple[float, float], duration_s: float) -> None:
        """A robot that has come to rest costs nothing."""
        if any(steps_per_s):
            self._rested_s = 0.0
        else:
            duration_s = min(duration_s, _SETTLE_S - self._rested_s)
            self._rested_s += duration_s
        if duration_s < 1e-5:
            return
        self.bullet.setJointMotorControlArray(
            self._body,
            self._wheels,
            self.bullet.VELOCITY_CONTROL,
            targetVelocities=[rate * math.tau / STEPS_PER_TURN for rate in steps_per_s],
            forces=[_TORQUE_N_M] * 2,
        )
        n_steps = math.ceil(duration_s / _STEP_S)
        self.bullet.setTimeStep(duration_s / n_steps)
        for _ in range(n_steps):
            self.bullet.stepSimulation()

    def proximity(self) -> list[int]:
        if not self._has_obstacles:
            return [0] * len(SENSOR_BEARINGS_RAD)
        pose = self.pose()
        sensors = [pose.then(Pose(heading_rad=bearing)) for bearing in SENSOR_BEARINGS_RAD]
        starts, ends = (
            [(*sensor.then(Pose(reach_m))[:2], _SENSOR_HEIGHT_M) for sensor in sensors]
            for reach_m in (RADIUS_M - 0.001, RADIUS_M + _SENSOR_RANGE_M)
        )
        return [
            round(_TOUCHING_LEVEL * math.exp(-share * _SENSOR_RANGE_M / _FALL_OFF_M))
            if hit >= 0
            else 0
            for hit, _, share, *_ in self.bullet.rayTestBatch(starts, ends)
        ]
