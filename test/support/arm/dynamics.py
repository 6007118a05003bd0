"""A gravity-compensated arm under joint torques. pybullet gives the inertia of its URDF."""

from functools import cache
from pathlib import Path

import numpy as np

from teachbmi_ros.sim.silence import silenced_output

_URDFS = Path(__file__).parents[3] / "urdf"
_STEPS_OF_ONE_INERTIA = 10


@cache
def _load(urdf):
    with silenced_output():
        import pybullet
        from pybullet_utils.bullet_client import BulletClient

        bullet = BulletClient(pybullet.DIRECT)
        flags = pybullet.URDF_USE_INERTIA_FROM_FILE
        return bullet, bullet.loadURDF(str(_URDFS / urdf), useFixedBase=True, flags=flags)


class Dynamics:
    def __init__(self, urdf, rotors_kg_m2, dry_friction_nm, viscous_friction_nm_s):
        self._bullet, self._body = _load(urdf)
        self._rotors = np.diag(rotors_kg_m2)
        self._dry_nm, self._viscous = np.array(dry_friction_nm), np.array(viscous_friction_nm_s)
        self._steps, bullet = 0, self._bullet
        kinds = [
            bullet.getJointInfo(self._body, i)[2] for i in range(bullet.getNumJoints(self._body))
        ]
        self._fingers = [0.0] * kinds.count(bullet.JOINT_PRISMATIC)

    def velocity_after(self, step_s, pose, velocity, torques_nm):
        if self._steps % _STEPS_OF_ONE_INERTIA == 0:
            angles, speeds = pose.tolist() + self._fingers, velocity.tolist() + self._fingers
            arm = slice(len(pose))
            inertia = np.array(self._bullet.calculateMassMatrix(self._body, angles))[arm, arm]
            inertia += self._rotors
            self._mobility = np.linalg.inv(inertia) * step_s
            self._coriolis_nm = np.array(
                self._bullet.calculateInverseDynamics(
                    self._body, angles, speeds, [0.0] * len(angles)
                )
            )[arm]
        self._steps += 1
        # Near rest, dry friction takes half of a joint's speed in each step, so it cannot chatter.
        sticking_nm = velocity / self._mobility.diagonal() / 2
        friction_nm = sticking_nm.clip(-self._dry_nm, self._dry_nm) + self._viscous * velocity
        return velocity + self._mobility @ (torques_nm - self._coriolis_nm - friction_nm)
