"""Draws the simulated e-puck into frames. When it falls behind, it skips to the newest pose."""

import cv2
from geometry_msgs.msg import PoseStamped

from teachbmi_ros.recording.messages import pose_of, seconds
from teachbmi_ros.robots.epuck.ros.topics import FRAMES, TRUE_POSE, jpeg_message
from teachbmi_ros.robots.epuck.sim.overhead_camera import OverheadCamera, Viewpoint
from teachbmi_ros.ros.node import OK, GraphNode, run_node
from teachbmi_ros.vision.images import to_jpeg


class SimulatedCamera(GraphNode):
    config_keys = ("camera", "arena.size_m")
    hardware_id = "simulated"

    def __init__(self) -> None:
        super().__init__("simulated_camera")
        cv2.setNumThreads(1)
        view = Viewpoint(self.config.camera.size_px, self.config.arena.size_m)
        self._camera = OverheadCamera(self.config.camera, view)
        self._frames = FRAMES.publisher(self)
        TRUE_POSE.subscribe(self, self._expose)
        self.report(OK, "simulating")

    def _expose(self, truth: PoseStamped) -> None:
        frame = self._camera.render(pose_of(truth.pose))
        self._frames.publish(jpeg_message(seconds(truth.header.stamp), to_jpeg(frame)))


def main() -> None:
    run_node(SimulatedCamera)


if __name__ == "__main__":
    main()
