"""Where a task's cells lie on the floor."""

import math

import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.plugins.views import Floor
from teachbmi_ros.teaching.tasks import Task

EDGE_MARGIN_M = 0.1
"""Room for the robot's body, its stopping distance and the corner markers."""
_CLOSEST_M = 0.05
_LARGEST_DRAWN_RADIUS_M = 0.07


def lay_out(task: Task, arena_m: tuple[float, float]) -> list[Pose]:
    """Around the arena's middle at the task's spacing, or closer together if that does not fit.

    On the floor, both up and away are along y.
    """
    right, up, away = task.positions_m.T
    if up.any() and away.any():
        raise InputError(
            f"The task {task.name} has cells both up and away, and an e-puck stays on the floor. "
            "Choose a flat task."
        )
    cells_m = np.column_stack([right, up + away])
    room_m = np.array(arena_m) / 2 - EDGE_MARGIN_M
    scale = min(1.0, *(room_m / np.maximum(np.abs(cells_m).max(axis=0), 1e-9)))
    if task.spacing_m * scale < _CLOSEST_M:
        raise InputError(
            f"In an arena of {arena_m[0]:g} x {arena_m[1]:g} m, the cells of the task {task.name} "
            f"would be less than {_CLOSEST_M:g} m apart. Enlarge arena.size_m or the task's "
            "spacing_m, or choose fewer cells."
        )
    return [Pose(x_m, y_m) for x_m, y_m in (cells_m * scale).tolist()]


def floor_around(task: Task, arena_m: tuple[float, float]) -> Floor:
    """The part of the floor that the pages show."""
    places_m = [(cell.x_m, cell.y_m) for cell in lay_out(task, arena_m)]
    spacing_m = min((math.dist(places_m[0], each) for each in places_m[1:]), default=0.1)
    around_m = 2 * (np.abs(places_m).max(axis=0) + spacing_m)
    width_m, depth_m = np.minimum(around_m, arena_m).tolist()
    return Floor((width_m, depth_m), places_m, (), min(_LARGEST_DRAWN_RADIUS_M, 0.4 * spacing_m))
