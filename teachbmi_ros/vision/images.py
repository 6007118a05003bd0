"""Frames to and from the forms in which they travel."""

from typing import Any

import cv2
import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.vision.floor import NotSeen
from teachbmi_ros.vision.markers import Image

_JPEG_QUALITY = 85
_PREVIEW_WIDTH_PX = 480
_GREEN = (60, 200, 0)
_CHANNELS_AND_CONVERSION = {
    "mono8": (1, None),
    "8UC1": (1, None),
    "rgb8": (3, cv2.COLOR_RGB2GRAY),
    "bgr8": (3, cv2.COLOR_BGR2GRAY),
    "rgba8": (4, cv2.COLOR_RGBA2GRAY),
    "bgra8": (4, cv2.COLOR_BGRA2GRAY),
    "yuv422": (2, cv2.COLOR_YUV2GRAY_UYVY),
    "uyvy": (2, cv2.COLOR_YUV2GRAY_UYVY),
    "yuv422_yuy2": (2, cv2.COLOR_YUV2GRAY_YUY2),
    "yuyv": (2, cv2.COLOR_YUV2GRAY_YUY2),
    # ROS names a Bayer pattern by its first two rows, and OpenCV by the second and third.
    "bayer_rggb8": (1, cv2.COLOR_BayerBG2GRAY),
    "bayer_bggr8": (1, cv2.COLOR_BayerRG2GRAY),
    "bayer_gbrg8": (1, cv2.COLOR_BayerGR2GRAY),
    "bayer_grbg8": (1, cv2.COLOR_BayerGB2GRAY),
}


def to_jpeg(image: Image) -> bytes:
    return bytes(cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY])[1])


def decode(content: Any) -> Image:
    """The grey picture in the bytes of an image file."""
    buffer = np.frombuffer(content, np.uint8)
    image = cv2.imdecode(buffer, cv2.IMREAD_GRAYSCALE) if buffer.size else None
    if image is None:
        raise NotSeen("the frames cannot be decoded. Check the camera")
    return np.asarray(image)


def from_message(message: Any) -> Image:
    """The grey picture of a sensor_msgs/Image."""
    if message.encoding not in _CHANNELS_AND_CONVERSION:
        raise NotSeen(f"the frames are encoded as {message.encoding!r}. Publish mono8 or rgb8")
    channels, conversion = _CHANNELS_AND_CONVERSION[message.encoding]
    content, row_bytes = np.frombuffer(message.data, np.uint8), message.width * channels
    is_whole = content.size == message.height * message.step and row_bytes <= message.step
    if not is_whole or min(message.width, message.height) < 16:
        raise NotSeen("the frames' sizes do not match their data. Check the camera's driver")
    rows = content.reshape(message.height, message.step)[:, :row_bytes]
    if conversion is None:
        return np.ascontiguousarray(rows)
    return np.asarray(cv2.cvtColor(rows.reshape(message.height, -1, channels), conversion))


def preview(image: Image, robot_px: Floats | None) -> bytes:
    """A small JPEG for the operator, with a ring around the robot and a line to its front."""
    scale = _PREVIEW_WIDTH_PX / image.shape[1]
    small = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    small = cv2.cvtColor(small, cv2.COLOR_GRAY2BGR)
    if robot_px is not None:
        middle = robot_px.mean(axis=0) * scale
        forward = robot_px[:2].mean(axis=0) * scale - middle
        base, tip = (np.rint(middle + reach * forward).astype(int).tolist() for reach in (2.5, 6))
        radius_px = round(2.5 * float(np.linalg.norm(forward)))
        cv2.circle(small, np.rint(middle).astype(int).tolist(), radius_px, _GREEN, 2, cv2.LINE_AA)
        cv2.line(small, base, tip, _GREEN, 2, cv2.LINE_AA)
    return to_jpeg(small)
