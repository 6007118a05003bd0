"""The topics of the e-puck and its camera, and the making of their messages."""

import array
import math

from geometry_msgs import msg as geometry
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import BatteryState, CameraInfo, CompressedImage
from std_msgs.msg import Header, Int16MultiArray

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.ros.messages import to_stamp
from teachbmi_ros.ros.topics import Topic

CMD_VEL = Topic("cmd_vel", geometry.Twist, depth=1, latched=False)
ODOM = Topic("odom", Odometry, depth=50, latched=False)
POSE = Topic("pose", geometry.PoseStamped, depth=50, latched=False)
PROXIMITY = Topic("proximity", Int16MultiArray, depth=10, latched=False)
BATTERY = Topic("battery", BatteryState, depth=1)
FRAMES = Topic("camera/frames/compressed", CompressedImage, depth=1, latched=False)
PREVIEW = Topic("camera/image/compressed", CompressedImage, depth=1)
CAMERA_INFO = Topic("camera/frames/camera_info", CameraInfo, depth=1)
TRUE_POSE = Topic("sim/true_pose", geometry.PoseStamped, depth=1, latched=False)

ARENA_FRAME, ODOM_FRAME, BODY_FRAME, CAMERA_FRAME = "arena", "odom", "base_link", "camera"

LATEST_ONLY = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For inputs of which only the newest counts. It hears reliable and best-effort publishers."""


def fill_pose(message: geometry.Pose, pose: Pose) -> None:
    message.position.x, message.position.y = float(pose.x_m), float(pose.y_m)
    half_rad = pose.heading_rad / 2
    message.orientation.z, message.orientation.w = math.sin(half_rad), math.cos(half_rad)


def pose_message(time_s: float, pose: Pose) -> geometry.PoseStamped:
    message = geometry.PoseStamped(header=Header(stamp=to_stamp(time_s), frame_id=ARENA_FRAME))
    fill_pose(message.pose, pose)
    return message


def jpeg_message(time_s: float, jpeg: bytes) -> CompressedImage:
    header = Header(stamp=to_stamp(time_s), frame_id=CAMERA_FRAME)
    return CompressedImage(header=header, format="jpeg", data=array.array("B", jpeg))
