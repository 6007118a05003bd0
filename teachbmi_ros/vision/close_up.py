"""Reads and measures a marker that is only a few pixels a cell wide."""

from functools import cache

import cv2
import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.vision.markers import CELLS, Detector, Image, Sighting, pattern, side_px

_ENLARGED_SIDE_PX = 48
_CELL_PX, _RIM_PX = 6, 3
_BLUR_PX = 1.0
_LEAST_MATCH = 0.8
_UNTIL = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 20, 1e-4)
_DETECTOR = Detector(window_px=31, shortest_side_px=0.7 * _ENLARGED_SIDE_PX)


def read_near(image: Image, centre_px: Floats, size_px: float, reach: float) -> list[Sighting]:
    """The markers of about this size whose middles are within `reach` sides of a point."""
    crop, origin = _crop(image, centre_px, (reach + 1) * size_px)
    if min(crop.shape) < size_px:
        return []
    zoom = _ENLARGED_SIDE_PX / size_px
    method = cv2.INTER_CUBIC if zoom > 1 else cv2.INTER_AREA
    read, _ = _DETECTOR.detect(cv2.resize(crop, None, fx=zoom, fy=zoom, interpolation=method))
    return [Sighting(n, (corners + 0.5) / zoom - 0.5 + origin) for n, corners in read]


def measure(image: Image, sighting: Sighting) -> Floats | None:
    """Its corners, from laying the whole pattern over the image. None if part is covered.

    Every edge of the pattern counts (Evangelidis's ECC, as in OpenCV), where a corner detector
    would have four spots that blur has rounded.
    """
    size_px = side_px(sighting.corners_px)
    crop, origin = _crop(image, sighting.corners_px.mean(axis=0), size_px + 2)
    # As blurred as the frame will be when it is brought to the template's scale.
    blur_px = max(0.8, _BLUR_PX * CELLS * _CELL_PX / size_px)
    template = _template(sighting.marker, round(blur_px, 1))
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * CELLS * _CELL_PX + _RIM_PX - 0.5
    corners = np.column_stack([square, np.ones(4)])
    guess = np.linalg.lstsq(corners, sighting.corners_px - origin, rcond=None)[0].T
    try:
        match, warp = cv2.findTransformECC(
            template,
            crop.astype(np.float32),
            np.ascontiguousarray(guess, dtype=np.float32),
            cv2.MOTION_AFFINE,
            _UNTIL,
            None,
            1,
        )
    except cv2.error:  # It did not converge.
        return None
    return np.asarray(corners @ warp.T + origin) if match > _LEAST_MATCH else None


@cache
def _template(marker: int, blur_px: float) -> Floats:
    sharp = np.pad(np.kron(pattern(marker), np.ones((_CELL_PX,) * 2)), _RIM_PX, constant_values=255)
    return np.asarray(cv2.GaussianBlur(sharp.astype(np.float32), (0, 0), blur_px))


def _crop(image: Image, centre_px: Floats, radius_px: float) -> tuple[Image, Floats]:
    left, top = np.maximum(centre_px - radius_px, 0).astype(int)
    right, bottom = np.maximum(centre_px + radius_px + 1, 0).astype(int)
    return image[top:bottom, left:right], np.array([left, top], dtype=float)
