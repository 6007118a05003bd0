"""Our TF against pybullet's kinematics of the same URDF."""

import numpy as np
import pybullet
import pytest
from builtin_interfaces.msg import Time
from pybullet_utils.bullet_client import BulletClient
from support.viewer import frames_in

from teachbmi_ros import InputError
from teachbmi_ros.plugins.robot_model import Posture
from teachbmi_ros.recording.definitions import standard_types
from teachbmi_ros.recording.frames import TF_TYPE, Frames
from teachbmi_ros.robots.arm.description import locate

URDFS = [
    "teachbmi_ros/urdf/wam.urdf",
    "teachbmi_ros/urdf/ur5e.urdf",
    "pybullet_data/franka_panda/panda.urdf",
]


@pytest.mark.parametrize("name", URDFS)
def test_every_link_lies_where_pybullet_puts_it(name):
    path, bullet = locate(f"package://{name}"), BulletClient(pybullet.DIRECT)
    place_m, heading_rad = (0.3, -0.2, 0.1), 0.7
    turn = bullet.getQuaternionFromEuler((0, 0, heading_rad))
    body = bullet.loadURDF(str(path), place_m, turn, useFixedBase=True)
    joints = [bullet.getJointInfo(body, index) for index in range(bullet.getNumJoints(body))]
    rng, angles = np.random.default_rng(0), {}
    for index, joint, kind, *_ in joints:
        if kind != pybullet.JOINT_FIXED:
            angles[joint.decode()] = rng.uniform(-1, 1)
            bullet.resetJointState(body, index, angles[joint.decode()])
    frames = Frames(path.read_text(), "floor")
    serialized = frames.serialize(Time(), Posture(angles, place_m, heading_rad))
    found = frames_in(standard_types().deserialize_cdr(serialized, TF_TYPE))
    for joint in joints:
        *_, link_m, link_turn = bullet.getLinkState(body, joint[0], computeForwardKinematics=True)
        pose = found[joint[12].decode()]
        np.testing.assert_allclose(pose[:3, 3], link_m, atol=1e-5)
        rotation = bullet.getMatrixFromQuaternion(link_turn)
        np.testing.assert_allclose(pose[:3, :3].ravel(), rotation, atol=1e-5)


@pytest.mark.parametrize(
    "inside", ["", "<link", '<link name="a"/><link name="b"/>', '<link name="a"/><joint/>']
)
def test_what_is_no_tree_is_refused(inside):
    with pytest.raises(InputError, match="no tree"):
        Frames(f"<robot>{inside}</robot>")
