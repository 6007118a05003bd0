"""What the policies that keep a probability for each goal have in common."""

from typing import ClassVar

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.steps.policies.planning import best_action
from teachbmi_ros.teaching.policy import Policy
from teachbmi_ros.teaching.tasks import NOT_ALLOWED, Task

# A table over all the goals of a large task would cost more than the step itself.
_GOALS_IN_VALUES = 100


class GoalSeeker(Policy):
    """Declares a goal when the device stands on it and its probability reaches `confidence`."""

    options = frozenset({"confidence"})
    default_confidence: ClassVar[float]

    def __init__(self, task: Task, *, confidence: float | None = None, seed: int = 0) -> None:
        super().__init__(task, seed=seed)
        self.confidence = self.default_confidence if confidence is None else confidence
        if not 0.5 < self.confidence < 1:
            raise InputError(f"The confidence is {confidence}. Give one between 0.5 and 1.")
        self._goal_index = {state: index for index, state in enumerate(task.goals)}
        self._belief: Floats = np.full(len(task.goals), 1 / len(task.goals))

    def belief(self) -> Floats:
        return self._belief.copy()

    def action_values(self) -> Floats:
        """From -1 for an action that is surely wrong to 1 for one that is surely right."""
        likeliest = np.argsort(self._belief)[-_GOALS_IN_VALUES:]
        weights = self._belief[likeliest] / self._belief[likeliest].sum()
        return np.asarray(2 * self.task.correct[:, :, likeliest] @ weights - 1)

    def declare(self, state: int, action: int) -> bool:
        goal = self._goal_index.get(self.task.next_state(state, action))
        if goal is None or self._certainty(goal) < self.confidence:
            return False
        self._start_reach(goal)
        return True

    def _certainty(self, goal: int) -> float:
        return float(self._belief[goal])

    def _start_reach(self, declared: int) -> None:
        """Look for the next goal, now that the one with this index has been declared."""
        self._belief = np.full_like(self._belief, 1 / len(self._belief))

    def _best_allowed(self, state: int, scores: Floats) -> int:
        allowed = self.task.transitions[state] != NOT_ALLOWED
        return best_action(np.where(allowed, scores, -np.inf), self.rng)

    def _towards_likeliest_goal(self, state: int) -> int:
        goal = best_action(self._belief, self.rng)
        return self._best_allowed(state, self.task.correct[state, :, goal].astype(float))
