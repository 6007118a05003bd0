"""An arm with its hand at a table, in pybullet. Only friction holds what it grasps."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.plugins.fetching import Scene
from teachbmi_ros.robots.arm.fetching.hand import Hand
from teachbmi_ros.robots.arm.fetching.table import Table
from teachbmi_ros.robots.arm.model import ArmModel
from teachbmi_ros.robots.arm.world import STEP_S, ArmWorld

_OBJECT_KG, _FRICTION = 0.1, 1.0
# Soft pads, which touch in a patch. Without an anchor, pybullet's friction creeps.
_PADS = {
    "lateralFriction": _FRICTION,
    "spinningFriction": 0.01,
    "rollingFriction": 0.002,
    "frictionAnchor": True,
    "contactStiffness": 30000,
    "contactDamping": 1000,
}
_TOP_M = 0.1
_GAP_SPEED_M_S = 0.12
# Long enough for the fingers to close, and to be seen at rest.
_GRIP_S = 1.2
# From a BarrettHand's knuckle to its fingertip.
_FINGER_M = 0.1
_GEAR_EFFORT = 20.0


class TableWorld(ArmWorld):
    def __init__(
        self, arm: ArmModel, hand: Hand, table: Table, force_n: float, *, window: bool = False
    ) -> None:
        super().__init__(arm, window=window, solid=True)
        self._hand, self._table, bullet = hand, table, self.bullet
        joints = range(bullet.getNumJoints(self._body))
        index = {bullet.getJointInfo(self._body, joint)[1].decode(): joint for joint in joints}
        self._fingers = [index[name] for name in hand.fingers]
        self._followers = [index[name] for name in hand.followers]
        self._gears = [(hand.fingers.index(name), ratio) for name, ratio in hand.followers.values()]
        self._effort = force_n * (_FINGER_M if hand.followers else 1)
        for name, position in hand.joints(hand.open_m).items():
            bullet.resetJointState(self._body, index[name], position)
            bullet.changeDynamics(self._body, index[name], **_PADS)
        self._target = hand.position(hand.open_m)
        self._stride = abs(self._target - hand.position(0)) / hand.open_m * _GAP_SPEED_M_S * STEP_S
        self._things: list[int] = []
        if window:
            heading_deg = np.degrees(table.yaw_rad)
            bullet.resetDebugVisualizerCamera(1.1, heading_deg, -25, table.to_arm((0, 0, 0.2)))

    def lay_out(self, scene: Scene) -> None:
        bullet, table = self.bullet, self._table
        while self._things:
            bullet.removeBody(self._things.pop())
        top = bullet.createCollisionShape(
            bullet.GEOM_BOX, halfExtents=np.array([*scene.table_m, _TOP_M]) / 2
        )
        askew = bullet.getQuaternionFromEuler((0, 0, table.yaw_rad))
        self._things = [
            bullet.createMultiBody(0, top, -1, table.to_arm((0, 0, -_TOP_M / 2)), askew)
        ]
        for thing in scene.objects:
            shape = bullet.createCollisionShape(
                bullet.GEOM_CYLINDER, radius=thing.diameter_m / 2, height=thing.height_m
            )
            centre_m = table.to_arm((*thing.position_m, thing.height_m / 2))
            body = bullet.createMultiBody(_OBJECT_KG, shape, -1, centre_m)
            bullet.changeDynamics(body, -1, lateralFriction=_FRICTION)
            bullet.changeVisualShape(body, -1, rgbaColor=(*thing.colour, 1))
            self._things.append(body)

    def object_poses(self) -> list[tuple[Floats, Floats]]:
        """The centre and the quaternion of each object, in the arm's frame."""
        poses = map(self.bullet.getBasePositionAndOrientation, self._things[1:])
        return [(np.array(centre_m), np.array(turn)) for centre_m, turn in poses]

    def fingers(self) -> list[float]:
        return [state[0] for state in self.bullet.getJointStates(self._body, self._fingers)]

    def grip(self, position: float, now_s: float) -> None:
        """Move the fingers there, or as far as they get."""
        self._target = position
        pose = self._targets[0][0] if self._targets else self.state()[0].tolist()
        if not self.moving:
            self.time_s = max(self.time_s, now_s)
        missing = round(_GRIP_S / STEP_S) - len(self._targets)
        self._targets[:0] = [(pose, [0.0] * len(pose))] * missing

    def step(self) -> None:
        # All aim a stride beyond their mean, so none runs ahead and an object stays centred.
        fingers, bullet = self.fingers(), self.bullet
        mean = sum(fingers) / len(fingers)
        aim = mean + min(max(self._target - mean, -self._stride), self._stride)
        geared = [fingers[finger] * ratio for finger, ratio in self._gears]
        bullet.setJointMotorControlArray(
            self._body,
            self._fingers + self._followers,
            bullet.POSITION_CONTROL,
            targetPositions=[aim] * len(fingers) + geared,
            forces=[self._effort] * len(fingers) + [_GEAR_EFFORT] * len(geared),
            positionGains=[1.0] * (len(fingers) + len(geared)),
        )
        super().step()
