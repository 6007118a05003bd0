"""The arm, as RViz and other viewers draw it."""

from xml.etree import ElementTree

from teachbmi_ros.plugins.robot_model import Posture, RobotModel
from teachbmi_ros.robots.arm.description import mesh_file
from teachbmi_ros.robots.arm.model import cell_places_m, load_arm
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.teaching.tasks import Task


def arm_model(settings: ArmSettings, task: Task | None) -> RobotModel:
    robot = load_arm(settings).description
    for mesh in robot.iter("mesh"):
        if path := mesh_file(mesh):
            mesh.set("filename", path.as_uri())
    return RobotModel(
        ElementTree.tostring(robot, encoding="unicode"),
        "arm/joint_states",
        "sensor_msgs/msg/JointState",
        lambda joints: Posture(dict(zip(joints.name, joints.position, strict=False))),
        cell_places_m(settings, task).tolist() if task else (),
    )
