"""The calibration of Iturrate 2015: scripted actions, a share of them wrong, in blocks."""

import numpy as np

from teachbmi_ros.teaching.experiment_settings import CalibrationSettings
from teachbmi_ros.teaching.protocol import Run, derive_seed
from teachbmi_ros.teaching.tasks import GOAL_REACHED, Task

# Within a block the estimate is looked at again and again, so luck alone must not end it.
_EARLY_STOP_MARGIN = 0.1
_FEWEST_TRIALS = 50


class StoppingRule:
    """When, after `done` trials, to estimate the accuracy, and which estimate is good enough."""

    def __init__(self, settings: CalibrationSettings) -> None:
        self.settings = settings

    def at_block_end(self, done: int) -> bool:
        return done % self.settings.block_trials == 0

    def estimate_is_due(self, done: int) -> bool:
        every = self.settings.check_every
        return self.at_block_end(done) or (
            every > 0 and done >= _FEWEST_TRIALS and done % every == 0
        )

    def suffices(self, done: int, balanced_accuracy: float, accuracy_low: float) -> bool:
        """Whether a cross-validated estimate that is above chance ends the calibration."""
        target = self.settings.target_accuracy
        sure_enough = self.at_block_end(done) or accuracy_low >= target - _EARLY_STOP_MARGIN
        return balanced_accuracy >= target and sure_enough


class Calibration:
    """The goal changes at every reach, so that no direction of motion goes with an error."""

    def __init__(self, task: Task, settings: CalibrationSettings, seed: int) -> None:
        self._task, self._settings, self._seed = task, settings, seed
        self.total = settings.most_trials
        self.done = 0
        rng = np.random.default_rng(derive_seed(seed, "calibration errors"))
        n_wrong = round(settings.error_rate * settings.block_trials)
        blocks = [rng.permutation(settings.block_trials) for _ in range(settings.max_blocks)]
        self._errors_due = np.cumsum(np.concatenate(blocks) < n_wrong)
        self._errors_made = 0
        self._reaches = 0
        self.run = self._new_run()

    @property
    def block(self) -> int:
        return self.done // self._settings.block_trials

    def next_action(self) -> int:
        """Where a cell offers no wrong action, the error is made at the next one that does."""
        return self.run.scripted_action(wrong=self._errors_made < self._errors_due[self.done])

    def advance(self, action: int) -> None:
        is_error = self.run.is_error(action)
        self._errors_made += is_error
        self.done += 1
        if self.run.advance(action, self._task.actions[action] == GOAL_REACHED and not is_error):
            self._reaches += 1
            self.run = self._new_run()

    def _new_run(self) -> Run:
        goals = self._task.practice_goals
        if not self._task.declares_goal:
            goals = (goals[self._reaches % len(goals)],)
        return Run(self._task, derive_seed(self._seed, "calibration", self._reaches), goals=goals)
