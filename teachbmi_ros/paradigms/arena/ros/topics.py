"""The topics of continuous motion, beside the e-puck's `pose` and `cmd_vel`."""

import array
from collections.abc import Sequence
from dataclasses import replace

from rclpy.node import Node
from std_msgs.msg import Header
from teachbmi_msgs import msg

from teachbmi_ros.paradigms.arena.detection.sliding import Window
from teachbmi_ros.paradigms.arena.messages import timed_pose
from teachbmi_ros.paradigms.arena.trail import Trail
from teachbmi_ros.ros.device_topics import POSE
from teachbmi_ros.ros.topics import Topic

WINDOWS = Topic("decoder/windows", msg.Windows, depth=2000, latched=False)
BUTTON = Topic("experiment/button", Header, latched=False)
"""A press, at its stamp; or at its arrival if the stamp is zero."""


def follow_poses(node: Node) -> Trail:
    """A trail that grows as the node spins. The queue is deep, as a replay will miss no pose."""
    trail = Trail()
    replace(POSE, depth=2000).subscribe(node, lambda message: trail.add(*timed_pose(message)))
    return trail


def windows_message(header: Header, windows: Sequence[Window]) -> msg.Windows:
    return msg.Windows(
        header=header,
        first_window=windows[0].number,
        cause_s=array.array("d", [window.cause_s for window in windows]),
        p_error=array.array("d", [window.p_error for window in windows]),
        detected=[window.detected for window in windows],
        listening=[window.listening for window in windows],
        reason=next((window.reason for window in reversed(windows) if window.reason), ""),
    )
