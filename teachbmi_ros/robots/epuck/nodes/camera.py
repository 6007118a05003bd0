"""Publishes the frames of a camera or a video file, as grey JPEG.

A raw frame is over a megabyte, which DDS drops whole when one of its datagrams is lost.
"""

import contextlib
import time

import cv2

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.epuck.ros.topics import FRAMES, jpeg_message
from teachbmi_ros.ros.node import ERROR, OK, GraphNode, run_node
from teachbmi_ros.vision.capture import Capture
from teachbmi_ros.vision.images import to_jpeg

_RETRY_S = 1.0
_SERVE_S = 0.001


class Camera(GraphNode):
    config_keys = ("camera",)

    def __init__(self) -> None:
        super().__init__("camera")
        cv2.setNumThreads(1)
        self.hardware_id = self.config.camera.source
        self._frames = FRAMES.publisher(self)
        self._capture = self._open()

    def run(self) -> None:
        while True:
            self._stream()
            if not self._capture.is_live:
                self.report(ERROR, f"the video {self.hardware_id} has ended")
                self.spin_until(lambda: False)
            self.report(ERROR, f"the camera {self.hardware_id} gives no frames. Plug it in again")
            self._capture.close()
            self.spin_until(lambda: False, _RETRY_S)
            with contextlib.suppress(InputError):
                self._capture = self._open()

    def close(self) -> None:
        self._capture.close()

    def _open(self) -> Capture:
        return Capture(self.config.camera.source, self.config.camera.size_px)

    def _stream(self) -> None:
        capture = self._capture
        frame_s = due_s = time.monotonic()
        while capture.grab():
            stamp_s, now_s = self.clock.now_s(), time.monotonic()
            if now_s > due_s - capture.period_s / 2 and (frame := capture.picture()) is not None:
                due_s = max(now_s, due_s + 1 / self.config.camera.rate_hz)
                self._frames.publish(jpeg_message(stamp_s, to_jpeg(frame)))
                self.report(OK, f"{frame.shape[1]} x {frame.shape[0]} pixels")
            frame_s = now_s if capture.is_live else frame_s + capture.period_s
            self.spin_until(lambda: False, max(_SERVE_S, frame_s - time.monotonic()))


def main() -> None:
    run_node(Camera)


if __name__ == "__main__":
    main()
