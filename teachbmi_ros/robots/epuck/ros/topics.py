"""The topics of the e-puck and its camera, and the making of their messages."""

import array

from geometry_msgs import msg as geometry
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, CameraInfo, CompressedImage
from std_msgs.msg import Header, Int16MultiArray

from teachbmi_ros.ros.messages import to_stamp
from teachbmi_ros.ros.topics import Topic

ODOM = Topic("odom", Odometry, depth=50, latched=False)
PROXIMITY = Topic("proximity", Int16MultiArray, depth=10, latched=False)
BATTERY = Topic("battery", BatteryState, depth=1)
FRAMES = Topic("camera/frames/compressed", CompressedImage, depth=1, latched=False)
CAMERA_INFO = Topic("camera/frames/camera_info", CameraInfo, depth=1)
TRUE_POSE = Topic("sim/true_pose", geometry.PoseStamped, depth=1, latched=False)

ODOM_FRAME, CAMERA_FRAME = "odom", "camera"


def jpeg_message(time_s: float, jpeg: bytes) -> CompressedImage:
    header = Header(stamp=to_stamp(time_s), frame_id=CAMERA_FRAME)
    return CompressedImage(header=header, format="jpeg", data=array.array("B", jpeg))
