"""Publishes the robot's pose in the arena, from the overhead camera and the wheels."""

from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.recording.messages import pose_of, seconds
from teachbmi_ros.robots.epuck.ros import topics
from teachbmi_ros.robots.epuck.sim.overhead_camera import simulated_lens
from teachbmi_ros.robots.epuck.vision.fusion import COAST_S, Fusion
from teachbmi_ros.robots.epuck.vision.tracker import Tracker
from teachbmi_ros.ros import device_topics
from teachbmi_ros.ros.node import ERROR, OK, STARTING, GraphNode, run_node
from teachbmi_ros.safety.interlock import SIMULATED_TIMEOUT_S, Watchdog
from teachbmi_ros.vision import images, markers
from teachbmi_ros.vision.floor import NotSeen
from teachbmi_ros.vision.lens import read_lens

_PREVIEW_PERIOD_S = 0.5
_CHECK_PERIOD_S = 0.2
# A stamp further than this from the frame's arrival is from another clock.
_OLDEST_FRAME_S = 1.0


class Localizer(GraphNode):
    config_keys = ("hardware", "camera", "arena.size_m")

    def __init__(self) -> None:
        super().__init__("localizer")
        cv2.setNumThreads(1)
        settings, self._simulated = self.config.camera, self.config.hardware == "sim"
        if self._simulated:
            lens = simulated_lens(settings.size_px)
        else:
            lens = read_lens(Path(settings.calibration))
        self._tracker, self._fusion = Tracker(lens, settings, self.config.arena.size_m), Fusion()
        self._frames = Watchdog(SIMULATED_TIMEOUT_S if self._simulated else COAST_S)
        self._last_preview = Watchdog(_PREVIEW_PERIOD_S)
        self._described_px = (0, 0)
        self._has_posed = False
        self._poses, self._previews = (
            device_topics.POSE.publisher(self),
            device_topics.PREVIEW.publisher(self),
        )
        self._infos = topics.CAMERA_INFO.publisher(self)
        self._copies = None
        topics.ODOM.subscribe(self, self._on_odometry)
        if settings.topic and not self._simulated:
            self._input = settings.topic
            self.create_subscription(Image, self._input, self._on_image, device_topics.LATEST_ONLY)
            self._copies = topics.FRAMES.publisher(self) if settings.record else None
        else:
            self._input = topics.FRAMES.name
            topics.FRAMES.subscribe(self, self._on_jpeg)
        self.every(_CHECK_PERIOD_S, self._report_state)

    def _on_odometry(self, odometry: Odometry) -> None:
        time_s, pose = seconds(odometry.header.stamp), pose_of(odometry.pose.pose)
        self._fusion.add_odometry(time_s, pose)
        if not self._frames.expired and (fused := self._fusion.pose()):
            self._poses.publish(device_topics.pose_message(time_s, fused))
            self._has_posed = True

    def _on_jpeg(self, frame: CompressedImage) -> None:
        self._look(seconds(frame.header.stamp), lambda: images.decode(frame.data))

    def _on_image(self, frame: Image) -> None:
        stamp_s, now_s = seconds(frame.header.stamp), self.clock.now_s()
        is_ours = abs(now_s - stamp_s) < _OLDEST_FRAME_S
        self._look(stamp_s if is_ours else now_s, lambda: images.from_message(frame))

    def _look(self, stamp_s: float, decode: Callable[[], markers.Image]) -> None:
        time_s = stamp_s if self._simulated else stamp_s - self.config.camera.latency_s
        image = None
        try:
            image = decode()
            self._fusion.add_fix(time_s, self._tracker.locate(image))
        except (NotSeen, InputError) as reason:
            self._fusion.add_miss(time_s, str(reason).rstrip("."))
        self._frames.feed()
        if image is not None and self._copies:
            self._copies.publish(topics.jpeg_message(stamp_s, images.to_jpeg(image)))
        if image is not None and self._last_preview.expired:
            self._last_preview.feed()
            jpeg = images.preview(image, self._tracker.robot_px)
            self._previews.publish(topics.jpeg_message(time_s, jpeg))
            self._describe_lens()

    def _describe_lens(self) -> None:
        lens = self._tracker.lens
        if lens.size_px != self._described_px:
            self._described_px = lens.size_px
            info = CameraInfo(header=self.header(), width=lens.size_px[0], height=lens.size_px[1])
            info.header.frame_id, info.distortion_model = topics.CAMERA_FRAME, lens.model
            info.k, info.d, info.r = (
                lens.matrix.ravel(),
                lens.distortion.tolist(),
                np.eye(3).ravel(),
            )
            info.p = (lens.matrix @ np.eye(3, 4)).ravel()
            self._infos.publish(info)

    def _report_state(self) -> None:
        if self._frames.expired:
            level = ERROR if self._has_posed else STARTING
            self.report(level, f"no frames on {self._input}. Check the camera")
        elif problem := self._fusion.problem():
            self.report(ERROR, problem)
        elif self._has_posed:
            self.report(OK, "tracking")
        else:
            self.report(STARTING, "the robot is in view; waiting for its odometry")


def main() -> None:
    run_node(Localizer)


if __name__ == "__main__":
    main()
