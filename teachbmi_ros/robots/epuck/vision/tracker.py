"""Finds the robot in the frames of the overhead camera."""

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.vision.settings import CameraSettings
from teachbmi_ros.vision.close_up import read_near
from teachbmi_ros.vision.floor import NotSeen
from teachbmi_ros.vision.lens import Lens
from teachbmi_ros.vision.markers import ROBOT, Image, side_px
from teachbmi_ros.vision.overhead import Overhead, measure_only, places_of

_FRAMES_PER_SURVEY = 15
# In sides of the marker: what the robot drives between the frames of a slow camera.
_REACH = 1.5
_SIZE_TOLERANCE = 0.1


class Tracker(Overhead):
    """Looks where the robot last was, and surveys the whole frame only now and then."""

    def __init__(self, lens: Lens, settings: CameraSettings, arena_m: tuple[float, float]) -> None:
        super().__init__(lens, arena_m)
        self._settings = settings
        self.robot_px: Floats | None = None
        """The corners of the robot's marker, if it was found in the latest frame."""
        self._frames_to_survey = 0

    def locate(self, image: Image) -> Pose:
        """The robot's pose in a grey frame. Raises NotSeen."""
        if self.fit_lens(image):
            self.robot_px = None
        last_px, self.robot_px = self.robot_px, None
        self._frames_to_survey -= 1
        seen = []
        if last_px is not None:
            seen = read_near(image, last_px.mean(axis=0), side_px(last_px), _REACH)
        if self._frames_to_survey <= 0 or not places_of(ROBOT, seen):
            self._frames_to_survey = _FRAMES_PER_SURVEY
            seen += self.survey(image)
            self.update_floor(image, seen)
        assert self.floor is not None
        corners_px = measure_only(image, ROBOT, seen, "the robot's marker")
        if corners_px is None:
            raise NotSeen("the robot's marker is hidden or out of view. Uncover it")
        pose, side_m = self.floor.marker_pose(corners_px, self._settings.marker_height_m)
        if abs(side_m / self._settings.marker_m - 1) > _SIZE_TOLERANCE:
            raise NotSeen(
                f"the robot's marker is not {self._settings.marker_m * 1000:g} mm wide. Put the "
                "robot down, or check camera.marker_m, arena.size_m and the print's scale"
            )
        self.robot_px = corners_px
        return pose
