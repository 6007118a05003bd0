"""The one method behind `bayes` and `self-calibrating`."""

from typing import ClassVar

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.epochs import EpochLayout
from teachbmi_ros.inference.joint import NO_SIGNAL
from teachbmi_ros.inference.listener import Listener
from teachbmi_ros.inference.outlook import Outlook, separation_of
from teachbmi_ros.paradigms.steps.policies.goal_seeker import GoalSeeker
from teachbmi_ros.paradigms.steps.policies.planning import next_goal_prior, outlook_for, progress
from teachbmi_ros.teaching.tasks import NOT_ALLOWED, Task


class SignalFollower(GoalSeeker):
    """Infers the goal and the person's signal together, and acts for information and progress."""

    revision: ClassVar[int] = 2
    _p_no_signal: ClassVar[float] = NO_SIGNAL

    def __init__(
        self, task: Task, *, confidence: float | None, seed: int, prior: Floats | None = None
    ) -> None:
        super().__init__(task, confidence=confidence, seed=seed)
        self._prior = self._belief = self._belief if prior is None else prior
        # Where nothing is declared, a taught device makes no errors that could show attention.
        self._inference = Listener(
            self._prior, self.confidence, attention_varies=task.declares_goal
        )

    def act(self, state: int) -> int:
        erring = self._inference.attention_test(self._looks_wrong(state))
        if erring is not None and self._belief.max() < self.confidence:
            # A tap comes first, since it undoes no progress.
            return self._best_allowed(
                state, erring + 0.1 * progress(self.task, state, self._belief)
            )
        return self._best_allowed(state, self._merits(state, progress_weight=1.0))

    def outlook(self, accuracy: float | None = None) -> Outlook | None:
        separation = self._inference.separation if accuracy is None else separation_of(accuracy)
        if separation is None:
            return None
        return outlook_for(self.task, separation, self.confidence, self._prior)

    def _learn(self, state: int, action: int, assessment: Assessment) -> None:
        notices = self._inference.hear(
            self._looks_wrong(state)[action],
            assessment,
            has_decoder=self.needs_decoder,
            earlier_wave=self._earlier_wave,
            p_no_signal=self._p_no_signal,
        )
        self._belief = self._inference.belief
        for notice in notices:
            self.notify(notice)

    def _earlier_wave(self, layout: EpochLayout) -> Floats | None:
        """The person's error minus correct wave in this layout, if it is known beforehand."""
        return None

    def _looks_wrong(self, state: int) -> Floats:
        """Shape (n_actions, n_goals)."""
        return (~self.task.correct[state]).astype(float)

    def _merits(self, state: int, progress_weight: float) -> Floats:
        merits = self._inference.information(self._looks_wrong(state))
        merits += progress_weight * progress(self.task, state, self._belief)
        return np.where(self.task.transitions[state] != NOT_ALLOWED, merits, -np.inf)

    def _start_reach(self, declared: int) -> None:
        self._belief = next_goal_prior(self._prior, declared)
        self._inference.restart(self._belief)
