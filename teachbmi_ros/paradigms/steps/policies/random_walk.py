"""The chance level."""

from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.teaching.policy import Policy


class RandomWalk(Policy):
    """Takes any allowed action, and learns nothing."""

    def act(self, state: int) -> int:
        return int(self.rng.choice(self.task.allowed_actions(state)))

    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        pass
