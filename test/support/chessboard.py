"""Views of the printed chessboard through a known lens."""

import cv2
import numpy as np

from teachbmi_ros.robots.epuck.vision.lens_calibration import BOARD_SQUARES

_SQUARE_PX, _GRID_PX = 24, 8


def chessboard_views(lens, count, *, tilt_rad=0.5, seed=0):
    random = np.random.default_rng(seed)
    squares = np.where(np.indices(BOARD_SQUARES[::-1]).sum(axis=0) % 2, 220.0, 30.0)
    board = np.kron(np.pad(squares, 1, constant_values=220), np.ones((_SQUARE_PX,) * 2))
    board = cv2.GaussianBlur(board.astype(np.float32), (0, 0), 0.7)
    middle = (np.array(board.shape[::-1]) - 1) / 2
    rays = _rays(lens)
    reach = np.array(lens.size_px) / 2 / lens.matrix[0, 0] - [0.24, 0.18]
    for index in range(count):
        angle = 2.4 * index
        turn = tilt_rad * np.array([np.cos(3 * angle), np.sin(3 * angle), 0])
        axes, _ = cv2.Rodrigues(turn + np.array([0, 0, random.uniform(-0.1, 0.1)]))
        place = np.append(np.clip(1.4 * np.array([np.cos(angle), np.sin(angle)]), -1, 1) * reach, 1)
        to_ray = np.column_stack([axes[:, 0], axes[:, 1], place * 26 * _SQUARE_PX])
        on_board = cv2.perspectiveTransform(rays, np.linalg.inv(to_ray)) + np.float32(middle)
        view = cv2.remap(board, on_board, None, cv2.INTER_LINEAR, borderValue=120)
        noise = 2 * random.standard_normal(view.shape, np.float32)
        yield cv2.convertScaleAbs(cv2.GaussianBlur(view, (0, 0), 0.7) + noise)


def _rays(lens):
    """Of every pixel, interpolated from a coarse grid."""
    width, height = lens.size_px
    grid = np.mgrid[-1 : height // _GRID_PX + 1, -1 : width // _GRID_PX + 1][::-1]
    pixels = (grid.transpose(1, 2, 0) + 0.5) * _GRID_PX - 0.5
    coarse = lens.to_rays(pixels.reshape(-1, 2)).reshape(pixels.shape).astype(np.float32)
    fine = cv2.resize(coarse, None, fx=_GRID_PX, fy=_GRID_PX)
    return np.ascontiguousarray(fine[_GRID_PX:-_GRID_PX, _GRID_PX:-_GRID_PX])
