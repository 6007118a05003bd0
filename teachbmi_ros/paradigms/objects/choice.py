"""A choice among objects as a task of steps, so that it shares their loop, nodes and replay."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.paradigms.objects.scene_files import load_layout, parse_layout
from teachbmi_ros.paradigms.objects.scenes import DEFAULT_LAYOUT, MOST_OBJECTS, Layout
from teachbmi_ros.plugins.fetching import Move, read_action
from teachbmi_ros.teaching.calibration import Calibration
from teachbmi_ros.teaching.protocol import Reach, Run, derive_seed
from teachbmi_ros.teaching.tasks import NOT_ALLOWED, Task

# So that no object, and no direction of the gesture, goes with an error.
_CALIBRATION_TRIALS_A_GOAL = 10


class Choice(Task):
    """A goal is an object's index, and an action is a `Move` with an object.

    The state is the number of objects on the table, which only a live scene changes. A policy
    proposes, or begins a fetch; it declares the goal by letting that fetch go on.
    """

    _kind = "objects"

    def __init__(self, layout: Layout, *, is_live: bool = False) -> None:
        objects = layout.scene.objects
        count = MOST_OBJECTS if is_live else len(objects)
        row = [(index, 0, 0) for index in range(count)]
        super().__init__(layout.name, row, declares_goal=True, interval_s=layout.interval_s)
        self.layout = layout
        names = [f"object {n + 1}" if is_live else objects[n].name for n in range(count)]
        self.actions = tuple(f"{move.name.lower()} {name}" for name in names for move in Move)
        moves, indices = np.array([read_action(action) for action in range(len(self.actions))]).T
        states = np.arange(count + 1)[:, np.newaxis]
        allowed = (indices < states) & (moves != Move.DELIVER)
        self.transitions = np.where(allowed, states, NOT_ALLOWED)
        self.correct = allowed[:, :, np.newaxis] & (indices[:, np.newaxis] == np.arange(count))

    def _arrival(self, state: int, action: int) -> int:
        return read_action(action)[1]


def load_choice(config: Config) -> Choice:
    is_live = config.objects.is_live
    return Choice(load_layout(config.task, is_live=is_live), is_live=is_live)


def recorded_choice(values: Mapping[str, Any], task_file: bytes | None) -> Choice:
    is_live = bool(values["objects"]["topic"] or values["objects"]["markers"])
    layout = DEFAULT_LAYOUT
    if task_file is not None:
        layout = parse_layout(task_file, values["task"], is_live=is_live)
    return Choice(layout, is_live=is_live)


@dataclass(frozen=True)
class Fetch(Reach):
    called_off: int
    """The fetches that were begun and called off since the one before."""


class Fetching(Run):
    """The person wants any of the objects, and after each fetch any again, the same one included.

    An action is a proposal. A fetch that is called off counts as one, and a fetch that goes on
    does not.
    """

    def __init__(self, task: Task, seed: int) -> None:
        super().__init__(task, seed)
        self._called_off = 0

    def see(self, count: int) -> None:
        """There are now so many objects. With another number, the person chooses anew."""
        if count != self.state:
            self._goals, self.state = self.task.goals[:count], count
            self.choose_anew()

    def choose_anew(self) -> None:
        self.goal = int(self._rng.choice(self._goals))

    def advance(self, action: int, declared: bool = False) -> Reach | None:
        move, index = read_action(action)
        if not declared:
            self.actions += 1
            self._called_off += move == Move.REACH
            return None
        self.reached.append(Fetch(self.actions, index == self.goal, self._called_off))
        self._called_off = 0
        self.choose_anew()
        return self.reached[-1]

    def scripted_action(self, wrong: bool) -> int:
        fitting = [index for index in self._goals if (index != self.goal) == wrong]
        return Move.PROPOSE.action(int(self._rng.choice(fitting)))

    def _start_state(self) -> int:
        return len(self._goals)


class ProposalScript(Calibration):
    """Calibration by proposals alone. Nothing is fetched."""

    run: Fetching

    def advance(self, action: int) -> None:
        super().advance(action)
        if self.done % _CALIBRATION_TRIALS_A_GOAL == 0:
            self.run.choose_anew()

    def _new_run(self) -> Fetching:
        return Fetching(self._task, derive_seed(self._seed, "calibration"))
