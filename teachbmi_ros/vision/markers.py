"""The ArUco markers of the arena and the robot, the same on OpenCV 4.7 to 5."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError

if not hasattr(getattr(cv2, "aruco", None), "ArucoDetector"):
    raise InputError(
        f"Finding markers needs OpenCV 4.7 or later, and this is {cv2.__version__}. "
        "Install a newer opencv-python-headless with pip."
    )

Image = NDArray[np.uint8]

CORNERS = {0: "near left", 1: "near right", 2: "far right", 3: "far left"}
ROBOT = 7
OBJECTS = range(10, 22)
"""Those that are printed for the tops of objects on a table."""
CORNER_MARKER_M = 0.1
CARD_PER_MARKER = 0.07 / 0.05
"""The white card under a marker of 5 cm is as wide as the robot."""
CELLS = 6

SQUARE = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]]) / 2
"""A marker's corners in OpenCV's order, with x towards its top, the robot's front, and y left."""

_DICTIONARY = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)


class Sighting(NamedTuple):
    marker: int
    corners_px: Floats


def corner_positions_m(arena_m: tuple[float, float]) -> Floats:
    """Shape (4, 2): the middles of the corner markers."""
    return np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * np.array(arena_m) / 2


def pattern(marker: int) -> Image:
    """One pixel for each cell, with the black border."""
    return np.asarray(cv2.aruco.generateImageMarker(_DICTIONARY, marker, CELLS))


class Detector:
    """`window_px` is the neighbourhood against which a pixel counts as dark."""

    def __init__(self, window_px: int, shortest_side_px: float) -> None:
        self._parameters = cv2.aruco.DetectorParameters()
        self._parameters.adaptiveThreshWinSizeMin = window_px
        self._parameters.adaptiveThreshWinSizeMax = window_px
        self._parameters.adaptiveThreshConstant = 10
        self._parameters.polygonalApproxAccuracyRate = 0.06
        self._parameters.perspectiveRemovePixelPerCell = 7
        self._parameters.perspectiveRemoveIgnoredMarginPerCell = 0.3
        # Of two outlines that are close, OpenCV keeps the outer, which may be the card's.
        self._parameters.minMarkerDistanceRate = 0.03
        self._shortest_side_px = shortest_side_px

    def detect(self, image: Image) -> tuple[list[Sighting], list[Floats]]:
        """The markers that could be read, and the squares that could not."""
        self._parameters.minMarkerPerimeterRate = 3 * self._shortest_side_px / max(image.shape)
        detector = cv2.aruco.ArucoDetector(_DICTIONARY, self._parameters)
        squares, markers, unread = detector.detectMarkers(image)
        # The numbers are None, a column or a row, according to the version.
        numbers = [] if markers is None else np.ravel(markers).tolist()
        read = [Sighting(n, s.reshape(4, 2)) for n, s in zip(numbers, squares, strict=True)]
        return read, [square.reshape(4, 2) for square in unread]


def side_px(corners_px: Floats) -> float:
    return float(np.linalg.norm(corners_px - np.roll(corners_px, 1, axis=0), axis=1).mean())
