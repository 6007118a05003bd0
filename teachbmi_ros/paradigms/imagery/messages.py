"""The messages of imagery to plain data. They may come from rclpy or from a bag."""

from typing import Any

from teachbmi_ros.paradigms.imagery.decoding.online import Period
from teachbmi_ros.recording.messages import seconds


def period_of(message: Any) -> Period:
    taught = int(message.action) if message.calibration else None
    return Period(message.trial, seconds(message.header.stamp), message.state, taught)
