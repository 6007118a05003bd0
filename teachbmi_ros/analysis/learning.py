"""How a device learned: the measures of Iturrate 2015, "Acquisition of control policies"."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, stats

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.recording.session import TrialRecord
from teachbmi_ros.teaching.tasks import GOAL_REACHED, NOT_ALLOWED, Task

FEWEST_GOALS_TO_FIT = 4

Run = Sequence[TrialRecord]


class Exponential(NamedTuple):
    """y = a + b exp(-c (x - 1)): the paper's curve, with `b` the excess at the first goal."""

    a: float
    b: float
    c: float
    covariance: Floats
    n_points: int

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """The curve, and half the width of its 95% confidence band."""
        decay = np.exp(-self.c * (x - 1))
        slopes = np.array([np.ones_like(x), decay, -self.b * (x - 1) * decay])
        variance = np.einsum("ix,ij,jx->x", slopes, self.covariance, slopes)
        margin = stats.t.ppf(0.975, self.n_points - 3) * np.sqrt(np.maximum(variance, 0))
        return self.a + self.b * decay, margin


def attempts(run: Run) -> list[Run]:
    """The run cut after each reach. The last part may be unfinished."""
    ends = [count for count, trial in enumerate(run, 1) if trial.reached]
    spans = zip([0, *ends], [*ends, len(run)], strict=True)
    return [run[start:end] for start, end in spans if start < end]


def right_goals(run: Run) -> int:
    return sum(trial.reached_goal for trial in run)


def normalised_actions(task: Task, runs: Sequence[Run]) -> Floats:
    """Shape (n, 2): each right goal's number in its run, and its actions over the fewest."""
    points = []
    for run in runs:
        for number, attempt in enumerate(attempts(run), 1):
            last = attempt[-1]
            if last.reached and last.right and last.goal >= 0:
                fewest = task.distances[attempt[0].state, task.goals.index(last.goal)]
                fewest += task.actions[last.action] == GOAL_REACHED
                points.append((number, len(attempt) / max(1, fewest)))
    return np.array(points, dtype=float).reshape(-1, 2)


def fit_exponential(points: Floats) -> Exponential | None:
    x, y = points.T
    if len(set(x)) < FEWEST_GOALS_TO_FIT:
        return None
    start = (np.median(y), y[x.argmin()] - np.median(y), 0.5)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optimize.OptimizeWarning)
            (a, b, c), covariance = optimize.curve_fit(
                lambda x, a, b, c: a + b * np.exp(-c * (x - 1)),
                *(x, y, start),
                bounds=([0, -np.inf, 0.01], [np.inf, np.inf, 5]),
            )
    except RuntimeError:
        return None
    return Exponential(a, b, c, covariance, len(x))


def optimal_actions(task: Task, run: Run, decisions: Mapping[int, Any]) -> Floats:
    """Shape (n_actions, 3): visited cells, those whose best action is optimal, and chance.

    Tied actions share a cell, so a policy that knows nothing scores exactly chance. A row is
    NaN where the goal or the policy is unknown. The count starts again with each new goal.
    """
    allowed = task.transitions != NOT_ALLOWED
    visited = np.zeros(len(task.cells), dtype=bool)
    rows = np.full((len(run), 3), np.nan)
    for index, trial in enumerate(run):
        visited[trial.state] = True
        values = _action_values(task, decisions.get(trial.trial))
        if task.declares_goal and trial.reached:
            visited[:] = False  # The policy has already forgotten this goal.
        elif values is not None and trial.goal >= 0:
            correct = task.correct[visited, :, task.goals.index(trial.goal)]
            values = np.where(allowed, values, -np.inf)[visited]
            best = values == values.max(axis=1, keepdims=True)
            shares = [(correct & c).sum(axis=1) / c.sum(axis=1) for c in (best, allowed[visited])]
            rows[index] = visited.sum(), *np.sum(shares, axis=1)
    return rows


def _action_values(task: Task, decision: Any) -> Floats | None:
    if decision and len(decision.action_values):
        return np.reshape(decision.action_values, task.transitions.shape)
    if decision and len(decision.belief) == len(task.goals):
        return np.asarray(task.correct @ np.asarray(decision.belief, dtype=float))
    return None
