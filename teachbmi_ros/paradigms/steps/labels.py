"""The labels that a confirmed goal implies, with which a decoder can go on learning."""

from collections.abc import Sequence

import numpy as np

from teachbmi_ros.common.arrays import Bools
from teachbmi_ros.teaching.tasks import Task


def implied_errors(task: Task, history: Sequence[tuple[int, int]], declared: int) -> Bools:
    """Which of a reach's (state, action) pairs were errors, if the declared cell was its goal.

    Empty if that cell is not among the task's goals, as can happen with `random`.
    """
    if declared not in task.goals or not history:
        return np.zeros(0, dtype=bool)
    states, actions = np.array(history).T
    return ~task.correct[states, actions, task.goals.index(declared)]
