"""Finds the robot in the frames of the overhead camera."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.vision.close_up import measure, read_near
from teachbmi_ros.robots.epuck.vision.floor import Floor, NotSeen
from teachbmi_ros.robots.epuck.vision.lens import Lens
from teachbmi_ros.robots.epuck.vision.settings import CameraSettings
from teachbmi_ros.vision.markers import CORNERS, ROBOT, Detector, Image, Sighting, side_px

_FRAMES_PER_SURVEY = 15
_SHORTEST_SIDE_PX = 12
_MOST_CLOSE_UPS = 24
# In sides of the marker: what the robot drives between the frames of a slow camera.
_REACH = 1.5
_BUMPED_PX = 2.0
_SIZE_TOLERANCE = 0.1


class Tracker:
    """Looks where the robot last was, and surveys the whole frame only now and then."""

    def __init__(self, lens: Lens, settings: CameraSettings, arena_m: tuple[float, float]) -> None:
        self.lens, self._settings, self._arena_m = lens, settings, arena_m
        self.robot_px: Floats | None = None
        """The corners of the robot's marker, if it was found in the latest frame."""
        self._detector = Detector(window_px=15, shortest_side_px=_SHORTEST_SIDE_PX)
        self._floor: Floor | None = None
        self._frames_to_survey = 0

    def locate(self, image: Image) -> Pose:
        """The robot's pose in a grey frame. Raises NotSeen."""
        if (size_px := (image.shape[1], image.shape[0])) != self.lens.size_px:
            self.lens, self._floor, self.robot_px = self.lens.resized(size_px), None, None
        last_px, self.robot_px = self.robot_px, None
        self._frames_to_survey -= 1
        seen = []
        if last_px is not None:
            seen = read_near(image, last_px.mean(axis=0), side_px(last_px), _REACH)
        if self._frames_to_survey <= 0 or not _all_of(ROBOT, seen):
            self._frames_to_survey = _FRAMES_PER_SURVEY
            seen += self._survey(image)
            self._update_floor(image, seen)
        assert self._floor is not None
        corners_px = _only(image, ROBOT, seen, "the robot's marker")
        if corners_px is None:
            raise NotSeen("the robot's marker is hidden or out of view. Uncover it")
        pose, side_m = self._floor.marker_pose(corners_px, self._settings.marker_height_m)
        if abs(side_m / self._settings.marker_m - 1) > _SIZE_TOLERANCE:
            raise NotSeen(
                f"the robot's marker is not {self._settings.marker_m * 1000:g} mm wide. Put the "
                "robot down, or check camera.marker_m, arena.size_m and the print's scale"
            )
        self.robot_px = corners_px
        return pose

    def _survey(self, image: Image) -> list[Sighting]:
        seen, unread = self._detector.detect(image)
        # A small marker is often found as a square, and can only be read when enlarged.
        for square in sorted(unread, key=lambda each: -_contrast(image, each))[:_MOST_CLOSE_UPS]:
            if not any(_coincide(square, each.corners_px) for each in seen):
                seen += read_near(image, square.mean(axis=0), side_px(square), reach=0.1)
        return seen

    def _update_floor(self, image: Image, seen: list[Sighting]) -> None:
        """Once all four corners have been seen, any may be covered while the rest stay put."""
        found = {n: _only(image, n, seen, f"corner marker {n}") for n in CORNERS}
        middles_px = {n: each.mean(axis=0) for n, each in found.items() if each is not None}
        floor, self._floor = self._floor, None
        if len(middles_px) == len(CORNERS):
            self._floor = Floor(self.lens, np.array(list(middles_px.values())), self._arena_m)
        elif floor and all(
            np.linalg.norm(middle - floor.middles_px[n]) < _BUMPED_PX
            for n, middle in middles_px.items()
        ):
            self._floor = floor
        else:
            missing = ", ".join(f"{n} ({CORNERS[n]})" for n in CORNERS if n not in middles_px)
            raise NotSeen(f"corner marker {missing} is not in view. The camera must see all four")


def _only(image: Image, marker: int, seen: list[Sighting], name: str) -> Floats | None:
    places = _all_of(marker, seen)
    if len(places) > 1:
        raise NotSeen(f"{name} appears twice. Remove the spare print, or cover the reflection")
    return measure(image, places[0]) if places else None


def _all_of(marker: int, seen: list[Sighting]) -> list[Sighting]:
    places: list[Sighting] = []
    for each in seen:
        is_new = not any(_coincide(each.corners_px, place.corners_px) for place in places)
        if each.marker == marker and is_new:
            places.append(each)
    return places


def _coincide(one_px: Floats, other_px: Floats) -> bool:
    return bool(np.linalg.norm(one_px.mean(axis=0) - other_px.mean(axis=0)) < side_px(one_px) / 2)


def _contrast(image: Image, square_px: Floats) -> float:
    """Of the square's inside: a marker has black and white there, and most clutter has not."""
    middle_px, reach_px = square_px.mean(axis=0), side_px(square_px) / 4
    (left, top), (right, bottom) = np.maximum([middle_px - reach_px, middle_px + reach_px], 0)
    return float(image[int(top) : int(bottom) + 1, int(left) : int(right) + 1].std())
