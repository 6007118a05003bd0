"""The arena's messages to plain data. They may come from rclpy or from a bag."""

import math
from typing import Any

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.paradigms.arena.detection.sliding import Window
from teachbmi_ros.recording.messages import pose_of, seconds


def timed_pose(message: Any) -> tuple[float, Pose]:
    return seconds(message.header.stamp), pose_of(message.pose)


def windows(message: Any) -> list[Window]:
    rows = zip(message.cause_s, message.p_error, message.detected, message.listening, strict=True)
    return [
        Window(
            *(number, float(cause_s), float(p_error), bool(detected), bool(listening)),
            reason=message.reason if math.isnan(p_error) else "",
        )
        for number, (cause_s, p_error, detected, listening) in enumerate(rows, message.first_window)
    ]
