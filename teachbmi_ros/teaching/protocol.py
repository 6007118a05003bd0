"""The person's side of an experiment: the secret goal, resets, and the score."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teachbmi_ros.teaching.tasks import Task

_NEAREST_RESET = 2


@dataclass(frozen=True)
class Reach:
    action: int
    """Control actions of the run up to this arrival."""
    right: bool


def derive_seed(seed: int, purpose: str, index: int = 0) -> int:
    """An independent seed, so that a policy's draws say nothing about the goal's."""
    sequence = np.random.SeedSequence([seed, index, *purpose.encode()])
    return int(sequence.generate_state(1)[0])


class Run:
    """One run: where the device is, which goal is wanted, and what was reached."""

    def __init__(self, task: Task, seed: int, *, goals: Sequence[int] | None = None) -> None:
        self.task = task
        self._rng = np.random.default_rng(seed)
        self._goals = tuple(task.run_goals if goals is None else goals)
        self.goal = int(self._rng.choice(self._goals))
        self.state = self._start_state()
        self.actions = 0
        self.reached: list[Reach] = []

    def is_error(self, action: int) -> bool:
        return self.task.is_error(self.state, action, self.goal)

    def advance(self, action: int, declared: bool = False) -> Reach | None:
        """Apply an action. After a reach, `state` or `goal` is a new one."""
        self.state = self.task.next_state(self.state, action)
        self.actions += 1
        if not (declared if self.task.declares_goal else self.state == self.goal):
            return None
        self.reached.append(Reach(self.actions, self.state == self.goal))
        if self.task.declares_goal:
            others = [goal for goal in self._goals if goal != self.state]
            self.goal = int(self._rng.choice(others or self._goals))
        else:
            self.state = self._start_state()
        return self.reached[-1]

    def scripted_action(self, wrong: bool) -> int:
        """A calibration action, wrong or right as asked where the cell offers both."""
        allowed = self.task.allowed_actions(self.state)
        fitting = [action for action in allowed if self.is_error(action) == wrong]
        return int(self._rng.choice(fitting or allowed))

    def _start_state(self) -> int:
        if self.task.declares_goal:
            return int(self._rng.integers(len(self.task.cells)))
        distances = self.task.distances[:, self.task.goals.index(self.goal)]
        return int(
            self._rng.choice(np.flatnonzero(distances >= min(_NEAREST_RESET, distances.max())))
        )
