"""Topics of standard types that any robot may use, and that paradigms and the pages rely on."""

import math
from collections.abc import Callable

from geometry_msgs import msg as geometry
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import CompressedImage, JointState
from std_msgs.msg import Header

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.plugins.robot_model import ARENA_FRAME
from teachbmi_ros.ros.messages import to_stamp
from teachbmi_ros.ros.topics import Topic

CMD_VEL = Topic("cmd_vel", geometry.Twist, depth=1, latched=False)
CMD_VEL_STAMPED = Topic("cmd_vel", geometry.TwistStamped, depth=1, latched=False)
POSE = Topic("pose", geometry.PoseStamped, depth=50, latched=False)
PREVIEW = Topic("camera/image/compressed", CompressedImage, depth=1)
JOINT_STATES = Topic("arm/joint_states", JointState, depth=10)

BODY_FRAME = "base_link"

LATEST_ONLY = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For inputs of which only the newest counts. It hears reliable and best-effort publishers."""


def follow_cmd_vel(node: Node, take: Callable[[geometry.Twist], None], *, stamped: bool) -> None:
    """A stamp is not read: the sender's clock may differ, so a command's age counts from now."""
    if stamped:
        node.create_subscription(
            geometry.TwistStamped, CMD_VEL.name, lambda each: take(each.twist), LATEST_ONLY
        )
    else:
        node.create_subscription(geometry.Twist, CMD_VEL.name, take, LATEST_ONLY)


def fill_pose(message: geometry.Pose, pose: Pose) -> None:
    message.position.x, message.position.y = float(pose.x_m), float(pose.y_m)
    half_rad = pose.heading_rad / 2
    message.orientation.z, message.orientation.w = math.sin(half_rad), math.cos(half_rad)


def pose_message(time_s: float, pose: Pose) -> geometry.PoseStamped:
    message = geometry.PoseStamped(header=Header(stamp=to_stamp(time_s), frame_id=ARENA_FRAME))
    fill_pose(message.pose, pose)
    return message
