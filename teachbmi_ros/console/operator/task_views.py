"""The task as markup: what the device believes on its board, and its path in the arena."""

import math
from collections.abc import Sequence
from html import escape

import numpy as np

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.console.board import Board
from teachbmi_ros.plugins.views import Floor
from teachbmi_ros.teaching.tasks import MOVES, NOT_ALLOWED, Task

_MOST_LABELLED_CELLS = 150
_LEAST_LABELLED = 0.02
_TIE = 1e-6


def board_view(
    task: Task,
    board: Board,
    *,
    belief: Sequence[float] = (),
    action_values: Sequence[float] = (),
    cell: int | None = None,
    goal: int = -1,
) -> str:
    """Cells shaded by the belief in them, or without one the best action of each as an arrow."""
    shares = dict(zip(task.goals, belief, strict=False))
    parts = []
    for state, (x, y) in enumerate(board.places):
        share = shares.get(state, 0.0)
        square = f'x="{x - 0.46}" y="{y - 0.46}" width=".92" height=".92" rx=".1"'
        parts.append(f'<rect class="cell" {square}/>')
        if share > 0:
            parts.append(f'<rect class="belief" {square} opacity="{math.sqrt(share):.2f}"/>')
        if share >= _LEAST_LABELLED and len(board.places) <= _MOST_LABELLED_CELLS:
            shade = ' class="on-bright"' if share > 0.4 else ""
            parts.append(f'<text{shade} x="{x}" y="{y + 0.3}">{share:.0%}</text>')
        if state == goal:
            parts.append(f'<rect class="goal" {square}/>')
    parts += [f'<path class="wall" d="M{a[0]} {a[1]}L{b[0]} {b[1]}"/>' for a, b in board.walls]
    if cell is not None:
        x, y = board.places[cell]
        if shares:
            y -= 0.06  # Clear of the percentage below it.
        parts.append(f'<circle class="device" cx="{x}" cy="{y}" r=".17"/>')
    if not shares and len(action_values) == task.transitions.size:
        parts += _arrows(task, board, action_values)
    width, height = board.size
    return f'<svg viewBox="-.05 -.05 {width + 0.1} {height + 0.1}">{"".join(parts)}</svg>'


def _arrows(task: Task, board: Board, action_values: Sequence[float]) -> list[str]:
    """A cell whose actions all seem alike has learned nothing, and gets none."""
    arrows = []
    for state, values in enumerate(np.reshape(action_values, task.transitions.shape)):
        allowed = task.transitions[state] != NOT_ALLOWED
        best = allowed & (values >= values[allowed].max(initial=-np.inf) - _TIE)
        if np.ptp(values[allowed] if allowed.sum() > 1 else values) <= _TIE:
            continue
        x, y = board.places[state]
        for action in np.flatnonzero(best).tolist():
            to_x, to_y = board.places[task.next_state(state, action)]
            angle = math.degrees(math.atan2(to_y - y, to_x - x))
            moves = task.actions[action] in MOVES
            shape = "M0 0H.34M.2 -.13L.34 0L.2 .13" if moves else "M-.26 -.26h.52v.52h-.52z"
            place = f"translate({x} {y}) rotate({angle:.0f})"
            arrows.append(f'<path class="arrow" d="{shape}" transform="{place}"/>')
    return arrows


def floor_view(floor: Floor, path: Sequence[Pose], belief: Sequence[float], goal: int) -> str:
    """The arena from above. A goal's disc grows with the belief in it."""
    scale = 1000 / max(floor.size_m)
    width, depth = (side_m * scale for side_m in floor.size_m)
    radius, frame = floor.radius_m * scale, (-width / 2, -depth / 2, width, depth)
    parts = ['<rect class="cell" x="{}" y="{}" width="{}" height="{}" rx="20"/>'.format(*frame)]
    for index, (x_m, y_m) in enumerate(floor.places_m):
        x, y = round(x_m * scale), round(-y_m * scale)
        if index < len(belief):
            disc = 2.4 * radius * math.sqrt(belief[index])
            parts.append(f'<circle class="belief" cx="{x}" cy="{y}" r="{disc:.0f}"/>')
        kind = "goal" if index == goal else "place"
        parts.append(f'<circle class="{kind}" cx="{x}" cy="{y}" r="{radius:.0f}"/>')
        if floor.names:
            parts.append(
                f'<text x="{x}" y="{y + radius + 28:.0f}">{escape(floor.names[index])}</text>'
            )
    if path:
        points = [f"{pose.x_m * scale:.0f} {-pose.y_m * scale:.0f}" for pose in path]
        place = f"translate({points[-1]}) rotate({-math.degrees(path[-1].heading_rad):.0f})"
        parts.append(f'<path class="trail" d="M{" ".join(points)}"/>')
        parts.append(f'<path class="device" d="M30 0L-20 21L-9 0L-20 -21z" transform="{place}"/>')
    return f'<svg viewBox="{" ".join(map(str, frame))}">{"".join(parts)}</svg>'
