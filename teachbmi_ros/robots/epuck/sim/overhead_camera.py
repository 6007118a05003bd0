"""Draws what a camera above the arena sees: perspective, distortion, blur, noise, uneven light."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.vision.settings import CameraSettings
from teachbmi_ros.vision import markers
from teachbmi_ros.vision.lens import Lens
from teachbmi_ros.vision.markers import Image

_FLOOR, _PAPER, _INK = 165.0, 235.0, 30.0
_OVERSAMPLING = 4
_NOISE_ROWS = 64
_MARGIN_M, _MARGIN_PX = 0.12, 8
_ICONS = 25


def simulated_lens(size_px: tuple[int, int]) -> Lens:
    """A webcam that sees about 60 degrees across, with barrel distortion."""
    matrix = np.array([[1150.0, 0, 648.5], [0, 1148.0, 473.0], [0, 0, 1]])
    matrix[:2] *= size_px[0] / 1280
    matrix[1, 2] += (size_px[1] - 0.75 * size_px[0]) / 2
    return Lens(size_px, matrix, np.array([-0.18, 0.06, 0.0008, -0.0005, 0.0]))


class Viewpoint:
    """As low as still shows the whole arena, `tilt_rad` off the vertical towards `azimuth_rad`."""

    def __init__(
        self,
        size_px: tuple[int, int],
        arena_m: tuple[float, float],
        tilt_rad: float = math.radians(8),
        azimuth_rad: float = -1.3,
    ) -> None:
        self.lens, self.arena_m = simulated_lens(size_px), arena_m
        outward = math.sin(tilt_rad) * np.array([math.cos(azimuth_rad), math.sin(azimuth_rad)])
        back, askew = np.append(outward, math.cos(tilt_rad)), np.array([1, 0.02, 0])
        right = askew - back * (back @ askew)
        right /= np.linalg.norm(right)
        self._axes = np.array([right, np.cross(-back, right), -back])
        rim_m = markers.corner_positions_m((arena_m[0] + 2 * _MARGIN_M, arena_m[1] + 2 * _MARGIN_M))
        # Aimed a little short of the middle, since the near edge takes up more of the picture.
        aim_m = np.append(outward * min(arena_m) * 0.2, 0)
        for distance_m in max(arena_m) * np.geomspace(0.9, 60, 400):
            self.at_m = aim_m + back * distance_m
            rim_px = self.project(rim_m)
            if rim_px.min() > 0 and (rim_px < size_px).all():
                break

    @property
    def coarsest_px_per_m(self) -> float:
        corners_m = markers.corner_positions_m(self.arena_m)
        shift_px = self.project(corners_m) - self.project(0.99 * corners_m)
        return float(np.linalg.norm(shift_px, axis=1).min() / np.linalg.norm(0.01 * corners_m[0]))

    def project(self, points_m: Floats, height_m: float = 0.0) -> Floats:
        """Shape (n, 2): the pixels of points in the arena."""
        from_lens_m = np.column_stack([points_m, np.full(len(points_m), height_m)]) - self.at_m
        seen = from_lens_m @ self._axes.T
        return self.lens.to_pixels(seen[:, :2] / seen[:, 2:])


class OverheadCamera:
    """The floor is drawn once, and each frame only redraws the robot's surroundings."""

    def __init__(
        self,
        settings: CameraSettings,
        view: Viewpoint,
        *,
        blur_px: float = 0.7,
        noise: float = 2.0,
        corners: Sequence[int] = tuple(markers.CORNERS),
        seed: int = 0,
    ) -> None:
        self.lens, self._project, self._settings = view.lens, view.project, settings
        self._blur_px, self._random = blur_px, np.random.default_rng(seed)
        (width, height), arena_m = view.lens.size_px, view.arena_m
        self._scene = np.full((height, width), _FLOOR, np.float32)
        self._draw_map(arena_m)
        for marker, (x_m, y_m) in zip(corners, markers.corner_positions_m(arena_m), strict=True):
            place = Pose(x_m, y_m, self._random.uniform(-math.pi, math.pi))
            self._lay(self._scene, self._outline_px(place, markers.CORNER_MARKER_M, 0), marker)
        self._light = self._uneven_light()
        self._floor = self._expose(self._scene, self._light)
        shape = (height + _NOISE_ROWS, width + _NOISE_ROWS)
        self._noise = np.rint(noise * self._random.standard_normal(shape)).astype(np.int8)

    def render(self, *robots: Pose) -> Image:
        frame = self._floor.copy()
        for robot in robots:
            settings = self._settings
            outline_px = self._outline_px(robot, settings.marker_m, settings.marker_height_m)
            window, origin = _window(outline_px, frame.shape, _MARGIN_PX)
            if (patch := self._scene[window].copy()).size:
                self._lay(patch, outline_px - origin, markers.ROBOT)
                frame[window] = self._expose(patch, self._light[window])
        top, left = self._random.integers(_NOISE_ROWS, size=2)
        noise = self._noise[top : top + frame.shape[0], left : left + frame.shape[1]]
        return np.asarray(cv2.add(frame, noise, dtype=cv2.CV_8U))

    def _draw_map(self, arena_m: tuple[float, float]) -> None:
        """A border, and icons of the marker's size, as on the paper's map of cities."""
        canvas = self._scene.astype(np.uint8)
        corners_m = markers.corner_positions_m(arena_m)
        border_m = np.linspace(corners_m, np.roll(corners_m, -1, axis=0), 20, axis=1).reshape(-1, 2)
        cv2.polylines(
            canvas, [np.int32(self._project(border_m) * 16)], True, 110, 2, cv2.LINE_AA, 4
        )
        for middle_m in self._random.uniform(corners_m[0], corners_m[2], (_ICONS, 2)) * 0.9:
            turns = self._random.random() + np.linspace(0, 1, self._random.integers(4, 8))
            icon_m = self._random.uniform(0.03, 0.06) * np.exp(math.tau * 1j * turns)
            icon_px = self._project(middle_m + np.column_stack([icon_m.real, icon_m.imag]))
            shade = int(self._random.integers(40, 220))
            cv2.fillPoly(canvas, [np.int32(icon_px * 16)], shade, cv2.LINE_AA, 4)
        self._scene[:] = canvas

    def _outline_px(self, pose: Pose, marker_m: float, height_m: float) -> Floats:
        card_m = markers.SQUARE * marker_m * markers.CARD_PER_MARKER
        return self._project(np.array([pose.then(Pose(*each))[:2] for each in card_m]), height_m)

    def _lay(self, scene: Floats, outline_px: Floats, marker: int) -> None:
        """Over so small a patch, the lens's distortion is a perspective like any other."""
        window, origin = _window(outline_px, scene.shape, 1)
        if not scene[window].size:
            return
        cells = np.where(markers.pattern(marker), _PAPER, _INK).astype(np.float32)
        card = np.kron(cells, np.ones((10, 10), np.float32))
        rim = round(len(card) * (markers.CARD_PER_MARKER - 1) / 2)
        card = np.pad(card, rim, constant_values=_PAPER)
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * len(card) - 0.5
        large_px = (outline_px - origin + 0.5) * _OVERSAMPLING - 0.5
        warp = cv2.getPerspectiveTransform(np.float32(square), np.float32(large_px))
        size = scene[window].shape[::-1]
        layers = cv2.warpPerspective(
            np.dstack([card, np.ones_like(card)]), warp, tuple(_OVERSAMPLING * n for n in size)
        )
        shade, cover = cv2.split(cv2.resize(layers, size, interpolation=cv2.INTER_AREA))
        scene[window] = shade + (1 - cover) * scene[window]

    def _uneven_light(self) -> Floats:
        """A window at one side, the lens's vignette, and a soft shadow."""
        y, x = np.mgrid[-1:1:48j, -1:1:64j]
        sun_rad, (shadow_x, shadow_y) = self._random.uniform(0, 7), self._random.uniform(-1, 1, 2)
        light = 0.85 + 0.15 * (x * math.cos(sun_rad) + y * math.sin(sun_rad))
        light *= 1 - 0.15 * (x**2 + y**2)
        light *= 1 - 0.4 * np.exp(-((x - shadow_x / 2) ** 2 + (y - shadow_y / 2) ** 2) / 0.05)
        return np.asarray(cv2.resize(light.astype(np.float32), self.lens.size_px))

    def _expose(self, scene: Floats, light: Floats) -> Image:
        return np.asarray(
            cv2.convertScaleAbs(cv2.GaussianBlur(scene, (0, 0), self._blur_px) * light)
        )


def _window(
    outline_px: Floats, shape: tuple[int, ...], margin_px: int
) -> tuple[tuple[slice, slice], Floats]:
    size = shape[::-1]
    left, top = np.clip(outline_px.min(axis=0) - margin_px, 0, size).astype(int)
    right, bottom = np.clip(outline_px.max(axis=0) + margin_px + 1, 0, size).astype(int)
    return (slice(top, bottom), slice(left, right)), np.array([left, top], dtype=float)
