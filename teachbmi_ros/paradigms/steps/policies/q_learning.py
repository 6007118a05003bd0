"""Q-learning with the decoded ErrP as its reward (Iturrate 2015)."""

from collections.abc import Mapping

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.paradigms.steps.policies.planning import best_action
from teachbmi_ros.teaching.policy import Policy
from teachbmi_ros.teaching.repertoire import pack_policy
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import NOT_ALLOWED, Task

_LEARNING_RATE = 0.1
_DISCOUNT = 0.4
_EPSILON_STEP = 0.05
_LOWEST_EPSILON = 0.2
# Four rewards in a row lift a tap's value past this. The paper has no goal-reached action.
_VALUE_TO_DECLARE = 0.35


class QLearning(Policy):
    """The policy of Iturrate 2015: epsilon-greedy on a table of action values.

    The reward is -1 for a decoded error, and +1 otherwise.

    Parameters
    ----------
    task : Task
    seed : int
        Of its exploration.

    Examples
    --------
    >>> from teachbmi_ros import Assessment, Line
    >>> policy = QLearning(Line())
    >>> policy.observe(state=4, action=0, assessment=Assessment(2.0))
    >>> policy.action_values()[4]
    array([-0.1,  0. ])
    """

    options = frozenset({"repertoire", "save_as"})

    def __init__(self, task: Task, *, seed: int = 0) -> None:
        super().__init__(task, seed=seed)
        self.epsilon: float
        self._start_afresh()

    @classmethod
    def from_settings(
        cls, task: Task, settings: PolicySettings, *, seed: int, files: Mapping[str, bytes]
    ) -> "QLearning":
        return cls(task, seed=seed)

    def act(self, state: int) -> int:
        if self.rng.random() >= self.epsilon:
            return best_action(self._values[state], self.rng)
        self.epsilon = max(_LOWEST_EPSILON, self.epsilon - _EPSILON_STEP)
        return int(self.rng.choice(self.task.allowed_actions(state)))

    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        if assessment.valid:
            reward = -1.0 if assessment.is_error else 1.0
            target = reward + _DISCOUNT * self._values[self.task.next_state(state, action)].max()
            self._values[state, action] += _LEARNING_RATE * (target - self._values[state, action])

    def declare(self, state: int, action: int) -> bool:
        if not super().declare(state, action) or self._values[state, action] < _VALUE_TO_DECLARE:
            return False
        self._start_afresh()
        return True

    def action_values(self) -> Floats:
        return np.where(np.isfinite(self._values), self._values, 0.0)

    def export(self) -> dict[str, bytes]:
        return {"learned-policy.npz": pack_policy(self.task, self.action_values())}

    def _start_afresh(self) -> None:
        self._values = np.where(self.task.transitions == NOT_ALLOWED, -np.inf, 0.0)
        self.epsilon = 1.0
