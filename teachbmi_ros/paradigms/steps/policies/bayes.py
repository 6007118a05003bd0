"""The exact posterior over goals, from a calibrated decoder."""

from collections.abc import Mapping

import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.paradigms.steps.policies.goal_seeker import GoalSeeker
from teachbmi_ros.paradigms.steps.policies.planning import (
    allow_change_of_goal,
    next_goal_prior,
    progress,
)
from teachbmi_ros.teaching import repertoire
from teachbmi_ros.teaching.policy import saved_policy_file
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Task

# Actions that the person misjudges, beyond the lapses that the decoder's calibration has seen.
_LAPSE_RATE = 0.01
# Rows of the posterior. While the person is absent, every action looks right; while the decoder
# is lost, as after a change of signal, its verdicts are unrelated to the actions.
_WATCHING, _ABSENT, _LOST = range(3)
# The chance, between two actions, of passing from each of those (columns) to each (rows).
# Absence at ten times this rate would cost an attentive person two actions a goal.
_ATTENTION_CHANGES = np.array([[0.9997, 0.01, 0.01], [0.0002, 0.99, 0], [0.0001, 0, 0.99]])
_SURE = 0.95


class Bayes(GoalSeeker):
    """Acts for information and progress together.

    The posterior is also over whether the person responds at all, since a run of actions that
    look right would otherwise confirm whichever goal the device happened to approach.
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
        self._joint = np.outer([1, 0, 0], self._prior)
        # Where nothing is declared, a taught device makes no errors that could show attention.
        self._changes = _ATTENTION_CHANGES if task.declares_goal else np.eye(3)
        self._reported_silence = False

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
        nearing = progress(self.task, state, self._belief)
        if self._doubts_attention():
            # Only a wrong action tells. A tap comes first, since it undoes no progress.
            watching = self._joint[_WATCHING] / self._joint[_WATCHING].sum()
            return self._best_allowed(state, 0.1 * nearing - self.task.correct[state] @ watching)
        # An assessment's information, as a share of the most that the decoder can give,
        # is close to 4 q (1 - q) when the action is right with probability q.
        right = self.task.correct[state] @ self._belief
        information = 4 * right * (1 - right)
        return self._best_allowed(state, information + nearing)

    def observe(self, state: int, action: int, assessment: Assessment) -> None:
        if not assessment.valid:
            return
        p_error = _LAPSE_RATE + (1 - 2 * _LAPSE_RATE) * assessment.p_error
        joint = self._changes @ self._joint
        joint = allow_change_of_goal(joint, np.outer(joint.sum(axis=1), self._prior))
        joint[_WATCHING] *= np.where(self.task.correct[state, action], 1 - p_error, p_error)
        joint[_ABSENT] *= 1 - p_error
        joint[_LOST] *= 0.5
        self._joint = joint / joint.sum()
        self._belief = self._joint.sum(axis=0)
        self._report_attention()
        self._announce_choice()

    def _start_reach(self, declared: int) -> None:
        self._belief = next_goal_prior(self._prior, declared)
        self._joint = np.outer(self._joint.sum(axis=1), self._belief)

    def _doubts_attention(self) -> bool:
        """Whether the person's absence is the main doubt that holds the likeliest goal back."""
        goal = self._belief.argmax()
        doubt = self._joint[_ABSENT].sum() - self._joint[_ABSENT, goal]
        return bool(self._belief[goal] < self.confidence and 2 * doubt > 1 - self._belief[goal])

    def _report_attention(self) -> None:
        watching = self._joint[_WATCHING].sum()
        if watching < 1 - _SURE and not self._reported_silence:
            self._reported_silence = True
            self.notify(
                "Wrong actions no longer stand out in the EEG, so no goal is declared. Check that "
                "the person watches the device, and check the electrodes."
            )
        elif watching > _SURE and self._reported_silence:
            self._reported_silence = False
            self.notify("Wrong actions stand out in the EEG again.")

    def _announce_choice(self) -> None:
        goal = int(self._belief.argmax())
        name = self._names.get(self.task.goals[goal], "")
        if name != self._announced and self._belief[goal] >= self.confidence:
            self._announced = name
            self.notify(f"Chose the saved policy {name}.")
