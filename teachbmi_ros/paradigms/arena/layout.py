"""The arena's named goals. The origin is in the middle, x to the right and y away."""

import re
from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.paradigms.arena.settings import ArenaSettings

GOAL_RADIUS_M = 0.07
"""A robot this near to a goal is on it."""
_CITIES = (
    *("Anchorage", "Reykjavik", "Oslo", "Helsinki", "Sapporo"),
    *("Vancouver", "Montreal", "Zaragoza", "Istanbul", "Seoul"),
    *("Honolulu", "Havana", "Dakar", "Mumbai", "Manila"),
    *("Quito", "Recife", "Lagos", "Nairobi", "Jakarta"),
    *("Santiago", "Montevideo", "Cape Town", "Perth", "Auckland"),
)
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+))"
_PLACED = re.compile(rf"(.+):\s*{_NUMBER}(?:,?\s+|,){_NUMBER}\s*")
_EDGE_MARGIN_M = 0.1


@dataclass(frozen=True, eq=False)
class Arena:
    size_m: tuple[float, float]
    names: tuple[str, ...]
    places_m: Floats
    """Shape (n_goals, 2). A cue, a target and a belief count the goals in this order."""

    def place(self, goal: int) -> Pose:
        return Pose(*self.places_m[goal].tolist())

    def distances_m(self, x_m: float, y_m: float) -> Floats:
        return np.asarray(np.hypot(self.places_m[:, 0] - x_m, self.places_m[:, 1] - y_m))

    def goal_at(self, x_m: float, y_m: float) -> int | None:
        distances_m = self.distances_m(x_m, y_m)
        return int(distances_m.argmin()) if distances_m.min() <= GOAL_RADIUS_M else None

    def has_room_at(self, x_m: float, y_m: float) -> bool:
        """Whether a robot there is clear of the edge."""
        width_m, depth_m = self.size_m
        return max(abs(x_m) - width_m / 2, abs(y_m) - depth_m / 2) <= 1e-9 - _EDGE_MARGIN_M


def build_arena(settings: ArenaSettings) -> Arena:
    placed = [match for goal in settings.goals if (match := _PLACED.fullmatch(goal))]
    if placed or any(":" in goal for goal in settings.goals):
        if unplaced := [goal for goal in settings.goals if not _PLACED.fullmatch(goal)]:
            raise InputError(
                f"arena.goals: {unplaced[0]!r} has no place. Write every goal like "
                "'Kitchen: 0.4 -0.8', or give names alone for the grid."
            )
        names = tuple(match[1].strip() for match in placed)
        places_m = np.array([(float(match[2]), float(match[3])) for match in placed])
    else:
        names, places_m = _grid(settings)
    arena = Arena(settings.size_m, names, places_m)
    _check(arena)
    return arena


def _grid(settings: ArenaSettings) -> tuple[tuple[str, ...], Floats]:
    columns, rows = settings.grid
    count = columns * rows
    if settings.goals and len(settings.goals) != count:
        raise InputError(
            f"arena.goals has {len(settings.goals)} names, and arena.grid {count} goals. "
            "Give one name for each, or change the grid."
        )
    cells = [(column, row) for row in range(rows) for column in range(columns)]
    numbered = tuple(f"{chr(ord('A') + column)}{row + 1}" for column, row in cells)
    names = settings.goals or (_CITIES[:count] if count <= len(_CITIES) else numbered)
    shares = (np.array(cells) + 0.5) / settings.grid - 0.5
    return names, np.round(shares * settings.size_m * (1, -1), 9) + 0.0


def _check(arena: Arena) -> None:
    if len(arena.names) < 2:
        raise InputError("The arena needs two goals or more. Change arena.grid or arena.goals.")
    for index, (name, place_m) in enumerate(zip(arena.names, arena.places_m, strict=True)):
        if not name.strip() or name in arena.names[:index]:
            raise InputError(f"arena.goals: {name!r} is blank or used twice. Name each goal once.")
        if not arena.has_room_at(*place_m):
            raise InputError(
                f"The goal {name} is not {_EDGE_MARGIN_M:g} m inside the arena's edge. "
                "Change arena.goals or arena.grid, or enlarge arena.size_m."
            )
        near = np.flatnonzero(arena.distances_m(*place_m)[:index] < 2 * GOAL_RADIUS_M)
        if len(near):
            raise InputError(
                f"The goals {arena.names[near[0]]} and {name} are less than "
                f"{2 * GOAL_RADIUS_M:g} m apart. Spread arena.goals, or use a smaller arena.grid."
            )
