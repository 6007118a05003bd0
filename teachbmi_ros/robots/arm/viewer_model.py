"""The arm, as RViz and other viewers draw it."""

from dataclasses import replace
from xml.etree import ElementTree

from teachbmi_ros.plugins.robot_model import Posture, RobotModel
from teachbmi_ros.robots.arm.description import mesh_file
from teachbmi_ros.robots.arm.fetching.hand import load_with_hand
from teachbmi_ros.robots.arm.fetching.settings import FetchingSettings
from teachbmi_ros.robots.arm.fetching.table import Table
from teachbmi_ros.robots.arm.model import ArmModel, cell_places_m, load_arm
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.ros.scene import TABLE_FRAME
from teachbmi_ros.teaching.tasks import Task


def stepping_model(settings: ArmSettings, task: Task) -> RobotModel:
    return replace(_model(load_arm(settings)), cells_m=cell_places_m(settings, task).tolist())


def fetching_model(settings: ArmSettings, fetching: FetchingSettings) -> RobotModel:
    """With its hand, and the frame in which the topic `scene` holds the objects."""
    arm, _ = load_with_hand(settings, fetching)
    yaw_rad = Table(fetching.table_m, settings.facing_rad).yaw_rad
    table = Posture(place_m=fetching.table_m, heading_rad=yaw_rad)
    # The URDF's own link of that name would then have two parents.
    is_taken = arm.description.find(f"link[@name='{TABLE_FRAME}']") is not None
    return replace(_model(arm), fixtures={} if is_taken else {TABLE_FRAME: table})


def _model(arm: ArmModel) -> RobotModel:
    for mesh in arm.description.iter("mesh"):
        if path := mesh_file(mesh):
            mesh.set("filename", path.as_uri())
    return RobotModel(
        ElementTree.tostring(arm.description, encoding="unicode"),
        "arm/joint_states",
        "sensor_msgs/msg/JointState",
        lambda joints: Posture(dict(zip(joints.name, joints.position, strict=False))),
    )
