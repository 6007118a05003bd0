"""A task laid flat, as both pages draw it."""

from dataclasses import dataclass

import numpy as np

from teachbmi_ros.teaching.tasks import MOVES, NOT_ALLOWED, Task

Point = tuple[float, float]


@dataclass(frozen=True)
class Board:
    """One unit is a cell, x runs to the right and y down."""

    places: list[Point]
    """The middle of each state's cell."""
    walls: list[tuple[Point, Point]]
    size: Point


def lay_out(task: Task) -> Board:
    """A level task is seen from above. Layers lie side by side, the nearest on the left."""
    right, up, away = (np.array(task.cells) - np.min(task.cells, axis=0)).T
    if not up.any():
        up, away = away, up
    flat = np.column_stack([right + away * (right.max() + 2), up.max() - up]) + 0.5
    places = [(x, y) for x, y in flat.tolist()]
    state_at = {place: state for state, place in enumerate(places)}
    moves = [action for action, name in enumerate(task.actions) if name in MOVES]
    walls = []
    for state, (x, y) in enumerate(places):
        for dx, dy in ((1, 0), (0, 1)):
            neighbour = state_at.get((x + dx, y + dy), NOT_ALLOWED)
            if neighbour != NOT_ALLOWED and neighbour not in task.transitions[state, moves]:
                walls.append(((x + dx - 0.5, y + dy - 0.5), (x + 0.5, y + 0.5)))
    width, height = (flat.max(axis=0) + 0.5).tolist()
    return Board(places, walls, (width, height))
