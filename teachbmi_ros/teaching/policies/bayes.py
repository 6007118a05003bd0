"""The exact posterior over goals, from a calibrated decoder."""

from collections.abc import Mapping

import numpy as np

from teachbmi_ros.assessment import Assessment
from teachbmi_ros.errors import InputError
from teachbmi_ros.teaching import repertoire
from teachbmi_ros.teaching.goal_seeker import GoalSeeker
from teachbmi_ros.teaching.planning import allow_change_of_goal, next_goal_prior, progress
from teachbmi_ros.teaching.policy import saved_policy_file
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Task

# Actions that the person misjudges, beyond the lapses that the decoder's calibration has seen.
_LAPSE_RATE = 0.01


class Bayes(GoalSeeker):
    """Acts for information and progress together.

    With `choices`, a state for each name, only those goals are considered.
    """

    options = frozenset({"confidence", "choose_from"})
    default_confidence = 0.97

    def __init__(
        self,
        task: Task,
        *,
        confidence: float | None = None,
        choices: Mapping[str, int] | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(task, confidence=confidence, seed=seed)
        self._names = {state: name for name, state in (choices or {}).items()}
        self._announced = ""
        if self._names:
            self.offered_goals = tuple(self._names)
            self._belief = np.isin(task.goals, self.offered_goals) / len(self._names)
        self._prior = self._belief.copy()

    @classmethod
    def from_settings(
        cls, task: Task, settings: PolicySettings, *, seed: int, files: Mapping[str, bytes]
    ) -> "Bayes":
        choices: dict[str, int] = {}
        for name in settings.choose_from:
            content = files[saved_policy_file(name)]
            values = repertoire.unpack_policy(content, task, f"The saved policy {name}")
            goal = repertoire.destination(task, values)
            if twin := next((other for other in choices if choices[other] == goal), None):
                raise InputError(
                    f"The saved policies {twin} and {name} both lead to the cell "
                    f"{list(task.cells[goal])}. Keep one of them in policy.choose_from."
                )
            choices[name] = goal
        if len(choices) == 1:
            raise InputError("policy.choose_from leaves nothing to choose. Name two or more.")
        return cls(task, confidence=settings.confidence, choices=choices, seed=seed)

    def act(self, state: int) -> int:
        # An assessment's information, as a share of the most that the decoder can give,
        # is close to 4 q (1 - q) when the action is right with probability q.
        right = self.task.correct[state] @ self._belief
        information = 4 * right * (1 - right)
        return self._best_allowed(state, information + progress(self.task, state, self._belief))

    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        if not assessment.valid:
            return
        p_error = _LAPSE_RATE + (1 - 2 * _LAPSE_RATE) * assessment.p_error
        joint = allow_change_of_goal(self._belief, self._prior)
        joint *= np.where(self.task.correct[state, action], 1 - p_error, p_error)
        self._belief = joint / joint.sum()
        self._announce_choice()

    def _start_reach(self, declared: int) -> None:
        self._belief = next_goal_prior(self._prior, declared)

    def _announce_choice(self) -> None:
        goal = int(self._belief.argmax())
        name = self._names.get(self.task.goals[goal], "")
        if name != self._announced and self._belief[goal] >= self.confidence:
            self._announced = name
            self.notify(f"Chose the saved policy {name}.")
