"""The person's side of control by imagery: the command that they are cued to give."""

import numpy as np

from teachbmi_ros.teaching.calibration import Calibration
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings
from teachbmi_ros.teaching.protocol import Reach, Run, derive_seed
from teachbmi_ros.teaching.tasks import GOAL_REACHED, Task


def declares(task: Task, action: int, undone: bool) -> bool:
    return task.actions[action] == GOAL_REACHED and not undone


class CommandedRun(Run):
    """Any move but the cued one is an error. Each reach brings a new goal, and so new commands."""

    def __init__(self, task: Task, seed: int) -> None:
        super().__init__(task, seed)
        self._intend()

    def is_error(self, action: int) -> bool:
        return action != self.intention

    def advance(self, action: int, declared: bool = False) -> Reach | None:
        reach = super().advance(action, declared)
        if reach and not self.task.declares_goal:
            others = [goal for goal in self._goals if goal != self.goal]
            self.goal = int(self._rng.choice(others or self._goals))
            self.state = self._start_state()
        self._intend()
        return reach

    def undo(self) -> None:
        """Count a move that was taken back. The person tries the same command again."""
        self.actions += 1

    def _intend(self) -> None:
        nearing = self.task.correct[self.state, :, self.task.goals.index(self.goal)]
        self.intention = int(self._rng.choice(np.flatnonzero(nearing)))


class Practice(Calibration):
    """One calibration for both decoders, as in Llera 2014, 2.3.1.

    The person imagines the least practised command, and a script moves the device, at times
    wrongly. The goal on show is the nearest one that calls for the command.
    """

    run: CommandedRun

    def __init__(self, task: Task, settings: CalibrationSettings, seed: int) -> None:
        super().__init__(task, settings, seed)
        self._rng = np.random.default_rng(derive_seed(seed, "practice"))
        self._useful = np.asarray(task.correct.any(axis=2))
        self.counts = dict.fromkeys(np.flatnonzero(self._useful.any(axis=0)).tolist(), 0)
        """The valid periods of each command."""
        self.run = CommandedRun(task, derive_seed(seed, "calibration"))
        self._ask()

    def lacking(self, wanted: int) -> int:
        """How many more valid periods it takes to have `wanted` of each command."""
        return sum(max(0, wanted - count) for count in self.counts.values())

    def next_action(self) -> int:
        allowed = self._task.allowed_actions(self.run.state)
        wrong = allowed[allowed != self.run.intention]
        is_due = self._errors_made < self._errors_due[min(self.done, self.total - 1)]
        return int(self._rng.choice(wrong)) if is_due and len(wrong) else self.run.intention

    def advance(self, action: int) -> None:
        self._errors_made += self.run.is_error(action)
        self.done += 1
        self.run.state = self._task.next_state(self.run.state, action)
        self._ask()

    def _ask(self) -> None:
        run, task, fewest = self.run, self._task, min(self.counts.values())
        due = [action for action, count in self.counts.items() if count == fewest]
        run.intention = int(self._rng.choice([a for a in due if self._useful[run.state, a]] or due))
        if not self._useful[run.state, run.intention]:
            run.state = int(self._rng.choice(np.flatnonzero(self._useful[:, run.intention])))
        calling = np.flatnonzero(task.correct[run.state, run.intention])
        run.goal = task.goals[calling[task.distances[run.state, calling].argmin()]]
