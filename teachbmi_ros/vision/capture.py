"""Frames from a camera or a video file, through OpenCV."""

from pathlib import Path

import cv2
import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.vision.markers import Image


class Capture:
    """`source` is a file, a device such as /dev/video0, or that device's number."""

    def __init__(self, source: str, size_px: tuple[int, int]) -> None:
        path = Path(f"/dev/video{source}" if source.isdecimal() else source).expanduser()
        if not path.exists():
            raise InputError(f"There is no camera or video {path}. Plug it in, or fix the path.")
        self.is_live = path.is_char_device()
        # An absolute path cannot be taken for one of FFmpeg's protocols.
        self._capture = cv2.VideoCapture(
            str(path.resolve()), cv2.CAP_V4L2 if self.is_live else cv2.CAP_ANY
        )
        if not self._capture.isOpened():
            advice = "End any program that uses it, and join the group video"
            raise InputError(
                f"OpenCV cannot open {path}. {advice if self.is_live else 'Give a video file'}."
            )
        if self.is_live:
            # Uncompressed, USB 2 carries only a few large frames a second.
            self._capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
            self._capture.set(cv2.CAP_PROP_FRAME_WIDTH, size_px[0])
            self._capture.set(cv2.CAP_PROP_FRAME_HEIGHT, size_px[1])
            self._capture.set(cv2.CAP_PROP_AUTOFOCUS, 0)
        rate_hz = self._capture.get(cv2.CAP_PROP_FPS)
        self.period_s = 1 / rate_hz if 0 < rate_hz < 1000 else 1 / 30

    def grab(self) -> bool:
        """Wait for the next frame. Those that are not grabbed queue up, and grow old."""
        return bool(self._capture.grab())

    def picture(self) -> Image | None:
        """The frame that was grabbed last, in grey."""
        found, frame = self._capture.retrieve()
        return np.asarray(cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY)) if found else None

    def close(self) -> None:
        self._capture.release()
