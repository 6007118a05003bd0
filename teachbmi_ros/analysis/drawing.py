"""What the picture of a run and the report both draw: learning curves and policies."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.storage import write_atomically
from teachbmi_ros.recording.session import TrialRecord
from teachbmi_ros.teaching.tasks import NOT_ALLOWED, Task

# Okabe and Ito's colours, which colour-blind readers tell apart.
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#8A8F98"


def save_picture(figure: Figure, title: str, path: Path) -> None:
    figure.suptitle(title, parse_math=False)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    write_atomically(path, image.getvalue())


def draw_learning_curves(axes: Axes, runs: list[list[TrialRecord]]) -> None:
    for run in runs:
        right = np.cumsum([0, *(t.reached_goal for t in run)])
        axes.step(range(len(right)), right, where="post", color=BLUE, alpha=len(runs) ** -0.3)
        wrong = [n for n, t in enumerate(run, 1) if t.reached and not t.reached_goal]
        axes.plot(wrong, right[wrong], "x", color=ORANGE)
    axes.set(title="Learning curve (a cross is a wrong goal)", xlabel="Control actions")
    axes.set(ylabel="Goals reached", xlim=(0, None), ylim=(-0.05, max(1.05, axes.get_ylim()[1])))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)


def cell_places(task: Task) -> Floats:
    """Where each cell is drawn: the layers of a 3D task stand side by side."""
    cells = np.array(task.cells, dtype=float)
    width = np.ptp(cells[:, 0]) + 2
    return np.column_stack([cells[:, 0] + width * cells[:, 2], cells[:, 1]])


def draw_policy(axes: Axes, task: Task, decision: Any, goal: int) -> None:
    """Each cell's best action as an arrow, over the belief if the policy keeps one."""
    places = cell_places(task)
    belief = np.zeros(len(places))
    values = np.asarray(decision.action_values if decision else [], dtype=float)
    if decision and len(decision.belief) == len(task.goals):
        belief[list(task.goals)] = decision.belief
        if not values.size:
            values = task.correct[:, :, int(np.argmax(decision.belief))].astype(float)
    corners = 0.46 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    cells = PolyCollection(places[:, None] + corners, array=belief, cmap="Blues", clim=(-0.08, 1))
    axes.add_collection(cells)
    if goal >= 0:
        axes.fill(*(places[goal] + corners).T, fill=False, edgecolor=GREEN, linewidth=3)
    if values.size:
        _draw_arrows(axes, task, places, values.reshape(task.transitions.shape), goal)
    shading = "; darker is likelier" if belief.any() else ""
    learned = "Learned policy" if values.size else "No policy was learned"
    axes.set(title=f"{learned} (green: the goal{shading})", aspect="equal")
    axes.autoscale_view()
    axes.axis("off")


def _draw_arrows(axes: Axes, task: Task, places: Floats, values: Floats, goal: int) -> None:
    for state, place in enumerate(places):
        allowed = task.transitions[state] != NOT_ALLOWED
        if not values[state, allowed].any() or state == goal:
            continue
        action = int(np.argmax(np.where(allowed, values[state], -np.inf)))
        step = np.subtract(task.cells[task.next_state(state, action)], task.cells[state])
        colour = ORANGE if goal >= 0 and task.is_error(state, action, goal) else "black"
        if step[:2].any():
            start, length = place - 0.25 * step[:2], 0.5 * step[:2]
            axes.arrow(*start, *length, width=0.03, length_includes_head=True, color=colour)
        else:
            axes.plot(*place, {1: "x", -1: ".", 0: "o"}[step[2]], color=colour, fillstyle="none")
