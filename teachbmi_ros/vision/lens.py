"""A camera's intrinsics, and the camera_info YAML file in which ROS keeps them."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import yaml

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.storage import write_atomically
from teachbmi_ros.common.yamlfiles import read_yaml

_COEFFICIENTS = {"plumb_bob": (4, 5), "rational_polynomial": (8, 12, 14)}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_ADVICE = "Calibrate again with teachbmi calibrate-lens, or ROS's camera_calibration."
_NEWTON_STEPS = 3


@dataclass(frozen=True, eq=False)
class Lens:
    size_px: tuple[int, int]
    matrix: Floats
    distortion: Floats

    @property
    def model(self) -> str:
        return next(name for name, sizes in _COEFFICIENTS.items() if len(self.distortion) in sizes)

    def to_pixels(self, rays: Floats) -> Floats:
        """Shape (n, 2), from directions (x/z, y/z) in the camera's frame."""
        points, origin = np.column_stack([rays, np.ones(len(rays))]), np.zeros(3)
        pixels, _ = cv2.projectPoints(points, origin, origin, self.matrix, self.distortion)
        return np.asarray(pixels.reshape(-1, 2))

    def to_rays(self, pixels: Floats) -> Floats:
        # OpenCV's few iterations leave pixels of error at the rim of a wide lens, and the call
        # that takes more of them differs between its versions.
        aim = pixels = np.array(pixels, dtype=float)
        for _ in range(_NEWTON_STEPS):
            rays = cv2.undistortPoints(aim[:, None], self.matrix, self.distortion).reshape(-1, 2)
            miss = pixels - self.to_pixels(rays)
            if np.abs(miss).max() < 0.01:
                break
            aim = aim + miss
        return np.asarray(rays)

    def resized(self, size_px: tuple[int, int]) -> "Lens":
        """For the same view in another number of pixels."""
        scale = size_px[0] / self.size_px[0]
        if abs(self.size_px[1] * scale - size_px[1]) > 1:
            raise InputError(
                f"The frames have {size_px[0]} x {size_px[1]} pixels, but the lens was calibrated "
                f"at {self.size_px[0]} x {self.size_px[1]}, which is another shape. "
                "Set camera.size_px to that, or calibrate at this size."
            )
        shift = (scale - 1) / 2
        scaling = np.array([[scale, 0, shift], [0, scale, shift], [0, 0, 1]])
        return Lens(size_px, scaling @ self.matrix, self.distortion)


def read_lens(path: Path) -> Lens:
    document = read_yaml(path.expanduser(), "camera calibration")
    try:
        return _lens({str(key).strip().lower(): value for key, value in document.items()})
    except InputError as error:
        raise InputError(f"{path}: {error} {_ADVICE}") from None


def write_lens(path: Path, lens: Lens) -> None:
    def block(matrix: Floats) -> dict[str, Any]:
        return {"rows": len(matrix), "cols": matrix.shape[1], "data": matrix.ravel().tolist()}

    document = {
        "image_width": lens.size_px[0],
        "image_height": lens.size_px[1],
        "camera_name": "overhead",
        "camera_matrix": block(lens.matrix),
        "distortion_model": lens.model,
        "distortion_coefficients": block(lens.distortion[None]),
        "rectification_matrix": block(np.eye(3)),
        "projection_matrix": block(lens.matrix @ np.eye(3, 4)),
    }
    text = yaml.safe_dump(document, sort_keys=False, default_flow_style=None, width=200)
    write_atomically(path, text.encode())


def _lens(document: dict[str, Any]) -> Lens:
    width, height = (_number(_entry(document, key), key) for key in ("image_width", "image_height"))
    if not all(side.is_integer() and 16 <= side <= 2**15 for side in (width, height)):
        raise InputError(f"{width:g} x {height:g} is not the size of an image.")
    model = str(document.get("distortion_model") or "plumb_bob").strip().lower()
    if model not in _COEFFICIENTS:
        raise InputError(f"the distortion model {model} is not {' or '.join(_COEFFICIENTS)}.")
    matrix = _numbers(document, "camera_matrix", (9,)).reshape(3, 3)
    (focal_x, _, centre_x), (_, focal_y, centre_y), last_row = matrix.tolist()
    is_pinhole = last_row == [0, 0, 1] and 0 < centre_x < width and 0 < centre_y < height
    if not (is_pinhole and focal_x > width / 10 and 0.5 < focal_y / focal_x < 2):
        raise InputError("camera_matrix is not [fx, 0, cx, 0, fy, cy, 0, 0, 1] for this image.")
    distortion = _numbers(document, "distortion_coefficients", _COEFFICIENTS[model])
    return Lens((int(width), int(height)), matrix, distortion)


def _entry(document: dict[str, Any], key: str) -> Any:
    if document.get(key) is None:
        raise InputError(f"there is no {key}, so this is not a whole camera_info file.")
    return document[key]


def _numbers(document: dict[str, Any], key: str, counts: tuple[int, ...]) -> Floats:
    block = _entry(document, key)
    entries = {str(k).strip().lower(): v for k, v in block.items()} if type(block) is dict else {}
    values = entries.get("data")
    if not isinstance(values, list):
        raise InputError(f"{key} needs rows, cols and a list called data, indented below it.")
    if len(values) not in counts:
        wanted = " or ".join(map(str, counts))
        raise InputError(f"{key} has {len(values)} numbers, not {wanted}. Use decimal points.")
    return np.array([_number(value, key) for value in values])


def _number(value: Any, key: str) -> float:
    """YAML 1.1 reads 1e-05, which ROS writes, as text."""
    text = str(value).strip()
    if not (_NUMBER.fullmatch(text) and math.isfinite(float(text))):
        raise InputError(f"{key} holds {text[:40]!r}, which is not a number.")
    return float(text)
