"""Shared control by ranking each goal's optimal policy (Iturrate thesis, 5.2.4)."""

import numpy as np

from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.paradigms.steps.policies.goal_seeker import GoalSeeker
from teachbmi_ros.teaching.tasks import NOT_ALLOWED

_TEMPERATURE = 0.3


class PolicyMatching(GoalSeeker):
    """Follows the likeliest goal's policy."""

    default_confidence = 0.9

    def act(self, state: int) -> int:
        return self._towards_likeliest_goal(state)

    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        if not assessment.valid:
            return
        # With rewards of 1 and -1, an optimal Q-value is the reward plus one constant,
        # which the soft-max of eq. 5.1 cancels.
        weights = np.exp(np.where(self.task.correct[state], 1.0, -1.0) / _TEMPERATURE)
        chosen = weights[action] / weights[self.task.transitions[state] != NOT_ALLOWED].sum(axis=0)
        likelihood = (1 - assessment.p_error) * chosen + assessment.p_error * (1 - chosen)
        joint = self._belief * likelihood  # Eq. 5.2 and 5.3.
        self._belief = joint / joint.sum()
