"""Publishes the objects that an overhead camera sees on the table."""

import array
import contextlib
import time
from pathlib import Path

import cv2
from sensor_msgs.msg import CompressedImage, Image

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import counted
from teachbmi_ros.paradigms.objects.choice import load_choice
from teachbmi_ros.paradigms.objects.marked_objects import MarkedObjects
from teachbmi_ros.paradigms.objects.ros.topics import SEEN
from teachbmi_ros.ros.device_topics import LATEST_ONLY, PREVIEW
from teachbmi_ros.ros.node import ERROR, OK, GraphNode, run_node
from teachbmi_ros.ros.scene import scene_message
from teachbmi_ros.safety.interlock import Watchdog
from teachbmi_ros.vision import images, markers
from teachbmi_ros.vision.capture import Capture
from teachbmi_ros.vision.floor import NotSeen
from teachbmi_ros.vision.lens import read_lens

# Objects stand still, and each look searches the whole frame.
_LOOK_PERIOD_S = 0.25
_SILENT_S, _RETRY_S, _SERVE_S = 3.0, 1.0, 0.001


class TableCamera(GraphNode):
    config_keys = ("task", "objects", "camera")

    def __init__(self) -> None:
        super().__init__("table_camera")
        cv2.setNumThreads(1)
        camera = self.config.camera
        self.hardware_id = camera.source or camera.topic
        lens = read_lens(Path(camera.calibration))
        self._objects = MarkedObjects(lens, load_choice(self.config).layout)
        self._seen, self._previews = SEEN.publisher(self), PREVIEW.publisher(self)
        self._last_look = Watchdog(_LOOK_PERIOD_S)
        if camera.topic:
            self.create_subscription(Image, camera.topic, self._on_image, LATEST_ONLY)
        self.every(_RETRY_S, self._check_frames)

    def run(self) -> None:
        camera = self.config.camera
        if not camera.source:
            super().run()
            return
        self._stream(Capture(camera.source, camera.size_px))
        while True:
            self.spin_until(lambda: False, _RETRY_S)
            with contextlib.suppress(InputError):  # Until it is plugged in again.
                self._stream(Capture(camera.source, camera.size_px))

    def _stream(self, capture: Capture) -> None:
        with contextlib.closing(capture):
            due_s = time.monotonic()
            while capture.grab():
                if self._last_look.expired and (frame := capture.picture()) is not None:
                    self._look(frame)
                due_s = 0 if capture.is_live else due_s + capture.period_s
                self.spin_until(lambda: False, max(_SERVE_S, due_s - time.monotonic()))
        if not capture.is_live:
            self.spin_until(lambda: False)

    def _on_image(self, frame: Image) -> None:
        if self._last_look.expired:
            try:
                self._look(images.from_message(frame))
            except NotSeen as reason:
                self._last_look.feed()
                self.report(ERROR, str(reason))

    def _look(self, image: markers.Image) -> None:
        try:
            scene = self._objects.find(image)
            self._seen.publish(scene_message(scene, 0, self.header()))
            self.report(OK, f"sees {counted(len(scene.objects), 'object')}")
        except (NotSeen, InputError) as reason:
            self.report(ERROR, str(reason).rstrip("."))
        self._last_look.feed()
        jpeg = array.array("B", images.preview(image, None))
        self._previews.publish(CompressedImage(header=self.header(), format="jpeg", data=jpeg))

    def _check_frames(self) -> None:
        if self._last_look.silence_s > _SILENT_S:
            self.report(ERROR, f"no frames come from {self.hardware_id}. Check the camera")


def main() -> None:
    run_node(TableCamera)


if __name__ == "__main__":
    main()
