"""Measures a lens from views of the printed chessboard."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.storage import read_bytes
from teachbmi_ros.vision.capture import Capture
from teachbmi_ros.vision.floor import NotSeen
from teachbmi_ros.vision.images import decode
from teachbmi_ros.vision.lens import Lens
from teachbmi_ros.vision.markers import Image

BOARD_SQUARES = (10, 7)
LIVE_VIEWS = 25

_INNER_CORNERS = (BOARD_SQUARES[1] - 1, BOARD_SQUARES[0] - 1)
_PICTURES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".pgm", ".ppm", ".webp")
_FEWEST_VIEWS, _MOST_VIEWS = 8, 60
_VIEW_PERIOD_S, _LONGEST_LIVE_S = 0.5, 300.0
# As shares of the frame's width: how far a new view is from every other, and the worst fit.
_NOVELTY, _WORST_ERROR = 0.03, 0.001
_LEAST_TILT_RAD = np.radians(15)


class LensFit(NamedTuple):
    lens: Lens
    views: int
    error_px: float
    """Root mean square of the distances between the corners as seen and as fitted."""
    coverage: float
    """The share of the frame that the views span. Beyond it, the distortion is a guess."""


def calibrate_lens(
    sources: Sequence[str], size_px: tuple[int, int], on_view: Callable[[int], None]
) -> LensFit:
    """`sources` are pictures, folders of them, videos, or a camera, which is set to `size_px`."""
    views: list[Floats] = []
    shape = None
    for source in sources:
        for name, image, is_live in _frames(source, size_px):
            if (shape := shape or image.shape) != image.shape:
                raise InputError(
                    f"{name} has {image.shape[1]} x {image.shape[0]} pixels, and the first view "
                    f"{shape[1]} x {shape[0]}. Give views of one camera at one size."
                )
            corners = _board_in(image)
            if corners is not None and _is_new(corners, views, _NOVELTY * shape[1]):
                views.append(corners)
                on_view(len(views))
            if is_live and len(views) >= LIVE_VIEWS:
                break
    if shape is None or len(views) < _FEWEST_VIEWS:
        raise InputError(
            f"{_named(sources)}: {len(views)} different views of the chessboard, and "
            f"{_FEWEST_VIEWS} are needed. Show the whole last page of teachbmi markers, in many "
            "places."
        )
    # The fit's cost grows with the cube of the views.
    kept = np.unique(np.linspace(0, len(views) - 1, _MOST_VIEWS).round().astype(int))
    return _fit([views[index] for index in kept], (shape[1], shape[0]), _named(sources))


def _fit(views: list[Floats], size_px: tuple[int, int], name: str) -> LensFit:
    rows, columns = np.indices(_INNER_CORNERS[::-1]).reshape(2, -1)
    board = np.column_stack([columns, rows, 0 * rows]).astype(np.float32)
    # A third radial term fits the noise, and bends the frame's rim where no view has been.
    error_px, matrix, distortion, turns, _ = cv2.calibrateCamera(
        [board] * len(views), views, size_px, None, None, flags=cv2.CALIB_FIX_K3
    )
    normals = np.array([cv2.Rodrigues(turn)[0][:, 2] for turn in turns])
    if np.abs(normals @ normals.T).min() > np.cos(_LEAST_TILT_RAD):
        raise InputError(
            f"{name}: the chessboard faces the same way in all views, which leaves the focal "
            "length open. Tilt it by about 30 degrees, in several directions."
        )
    if not error_px < _WORST_ERROR * size_px[0]:
        raise InputError(
            f"{name}: the best lens misses the chessboard by {error_px:.1f} pixels. "
            "Keep the board flat and still, and the camera's focus and zoom fixed."
        )
    spanned_px2 = cv2.contourArea(cv2.convexHull(np.concatenate(views)))
    lens = Lens(size_px, matrix, distortion.ravel())
    return LensFit(lens, len(views), error_px, spanned_px2 / (size_px[0] * size_px[1]))


def _frames(source: str, size_px: tuple[int, int]) -> Iterator[tuple[str, Image, bool]]:
    path = Path(source).expanduser()
    if path.is_dir() or path.suffix.lower() in _PICTURES:
        for file in sorted(path.glob("[!.]*")) if path.is_dir() else [path]:
            if file.suffix.lower() in _PICTURES:
                try:
                    yield str(file), decode(read_bytes(file, "picture")), False
                except NotSeen:
                    raise InputError(f"{file} is not a whole picture. Leave it out.") from None
        return
    with contextlib.closing(Capture(source, size_px)) as capture:
        start_s, played_s, due_s = time.monotonic(), 0.0, 0.0
        while capture.grab():
            played_s = (
                time.monotonic() - start_s if capture.is_live else played_s + capture.period_s
            )
            if capture.is_live and played_s > _LONGEST_LIVE_S:
                return
            if played_s >= due_s and (image := capture.picture()) is not None:
                due_s = played_s + _VIEW_PERIOD_S
                yield source, image, capture.is_live


def _board_in(image: Image) -> Floats | None:
    if min(image.shape) < 64:
        return None
    found, corners = cv2.findChessboardCornersSB(image, _INNER_CORNERS)
    return np.asarray(corners.reshape(-1, 2)) if found else None


def _is_new(corners: Floats, views: list[Floats], distance_px: float) -> bool:
    return all(np.linalg.norm(corners - view, axis=1).mean() > distance_px for view in views)


def _named(sources: Sequence[str]) -> str:
    return sources[0] + (f" and {len(sources) - 1} more" if len(sources) > 1 else "")
