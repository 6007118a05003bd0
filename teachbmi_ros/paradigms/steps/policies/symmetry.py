"""Goals that no unlabelled EEG can tell apart."""

import numpy as np

from teachbmi_ros.teaching.tasks import NOT_ALLOWED, Task


def mirror_goals(task: Task) -> list[tuple[int, int]]:
    """Pairs of goals, as states, of which one calls every action right that the other calls wrong.

    Swapping the two classes of signal turns one into the other, and fits the EEG as well.
    """
    allowed = task.transitions != NOT_ALLOWED
    if task.declares_goal and len(task.cells) > 2:
        return []  # A tap on a third cell is wrong for both.
    labels = np.ascontiguousarray(task.correct[allowed].T)
    goal_with = {row.tobytes(): goal for goal, row in zip(task.goals, labels, strict=True)}
    mirrors = [goal_with.get((~row).tobytes(), -1) for row in labels]
    return [(goal, other) for goal, other in zip(task.goals, mirrors, strict=True) if goal < other]


def symmetry_notice(task: Task) -> str:
    """What to tell the operator of a calibration-free run; empty if the task can be solved."""
    if not (pairs := mirror_goals(task)):
        return ""
    one, other = (list(task.cells[state]) for state in pairs[0])
    return (
        f"The task {task.name} is too symmetric to solve without calibration: every action that is "
        f"right for the goal {one} is wrong for {other}, so the labels cannot tell them apart. "
        "Use bayes, a warm start, or a task with a goal-reached action."
    )
