"""From pixels to places in the arena."""

import math

import cv2
import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.vision.lens import Lens
from teachbmi_ros.vision.markers import SQUARE, corner_positions_m

# How far the corners may lie from any view of the stated rectangle, as a share of its diagonal.
_WORST_FIT = 0.01


class NotSeen(Exception):
    """Why a frame gives no pose, with the fix."""


class Floor:
    """The homography of the corner markers' middles, so it does not matter how they are turned."""

    def __init__(self, lens: Lens, middles_px: Floats, arena_m: tuple[float, float]) -> None:
        self.middles_px, self._lens = middles_px, lens
        rays, corners_m = lens.to_rays(middles_px), corner_positions_m(arena_m)
        # The image's y runs down, so anticlockwise on the floor is a negative area.
        outline = rays.astype(np.float32)
        if not cv2.isContourConvex(outline) or cv2.contourArea(outline, oriented=True) >= 0:
            raise NotSeen(
                "the corner markers are out of order. Lay 0 near left, then 1, 2, 3 anticlockwise"
            )
        self._to_floor = cv2.getPerspectiveTransform(outline, corners_m.astype(np.float32))
        self._camera_m = _camera_position_m(rays, corners_m)

    def to_arena(self, pixels: Floats, height_m: float = 0.0) -> Floats:
        """Shape (n, 2): where things at this height stand."""
        behind_m = cv2.perspectiveTransform(self._lens.to_rays(pixels)[None], self._to_floor)[0]
        below_m = self._camera_m[:2]
        # Parallax: a raised thing hides a spot of floor that is further from the camera's foot.
        return np.asarray(below_m + (behind_m - below_m) * (1 - height_m / self._camera_m[2]))

    def marker_pose(self, corners_px: Floats, height_m: float) -> tuple[Pose, float]:
        """The pose and the side of a level marker.

        A marker's own pose in space has two solutions when seen from above, and flips between
        them. Within a known plane it has one.
        """
        corners_m = self.to_arena(corners_px, height_m) @ [1, 1j]
        square = SQUARE @ [1, 1j]
        middle, similarity = corners_m.mean(), np.vdot(square, corners_m) / np.vdot(square, square)
        heading_rad = math.atan2(similarity.imag, similarity.real)
        return Pose(float(middle.real), float(middle.imag), heading_rad), float(abs(similarity))


def _camera_position_m(rays: Floats, corners_m: Floats) -> Floats:
    points_m = np.column_stack([corners_m, np.zeros(4)])
    _, turn, shift = cv2.solvePnP(points_m, rays, np.eye(3), None, flags=cv2.SOLVEPNP_ITERATIVE)
    fitted, _ = cv2.projectPoints(points_m, turn, shift, np.eye(3), None)
    miss = np.linalg.norm(fitted.reshape(4, 2) - rays, axis=1).max()
    if not miss < _WORST_FIT * np.linalg.norm(rays[2] - rays[0]):
        width_m, depth_m = 2 * corners_m[2]
        raise NotSeen(
            f"the corner markers do not form a rectangle of {width_m:g} x {depth_m:g} m. "
            "Measure between their middles, and check arena.size_m and camera.calibration"
        )
    return np.asarray(-cv2.Rodrigues(turn)[0].T @ shift.ravel())
