"""What the policies' choices of action share."""

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.inference.outlook import Outlook
from teachbmi_ros.teaching.tasks import Task

_TIE = 1e-9
_SAME_GOAL_AGAIN = 0.1


def best_action(scores: Floats, rng: np.random.Generator) -> int:
    """The highest score's index. Scores that differ by rounding alone tie, and are drawn."""
    best = np.flatnonzero(scores >= scores.max() - _TIE)
    return int(best[rng.integers(len(best))])


def progress(task: Task, state: int, belief: Floats) -> Floats:
    """For each action, by how many moves it is expected to near the goal, from -1 to 1."""
    moves = task.transitions[state] != state
    return np.asarray(moves * (2 * task.correct[state] @ belief - 1))


def next_goal_prior(prior: Floats, declared: int) -> Floats:
    """People seldom want the cell on which the device already stands."""
    weights = prior.copy()
    weights[declared] *= _SAME_GOAL_AGAIN
    return np.asarray(weights / weights.sum())


def outlook_for(task: Task, separation: float, confidence: float, prior: Floats) -> Outlook:
    """What a signal of this d' can do in a task whose goals have these probabilities."""
    travel = float(task.distances.mean(axis=0) @ prior)
    return Outlook(separation, int(np.count_nonzero(prior)), confidence, travel)
