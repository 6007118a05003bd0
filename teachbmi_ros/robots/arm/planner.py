"""Lays a task out in front of the arm, and plans every motion in it."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.arm.limits import show_point
from teachbmi_ros.robots.arm.model import ArmModel, cell_places_m
from teachbmi_ros.robots.arm.motion import Leg, Motion
from teachbmi_ros.robots.arm.paths import (
    MISS_M,
    PAPER_MOVE_S,
    RESET_SHARE,
    SLOW_JOINT_SHARE,
    TIME_MARGIN,
    Planner,
)
from teachbmi_ros.robots.arm.paths import PathRefused as PathRefused
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.teaching.tasks import Task

_STANDOFF_M = 0.05
_NEAR_RAD = 0.4
_ALL_PAIRS_CELLS = 32
_BATCH = 500
_ADVICE = "Move the task with arm.centre_m, or make it smaller with spacing_m in a task file."


class ArmPlanner(Planner):
    """Making one checks every cell and every action of the task, or raises `InputError`."""

    def __init__(self, arm: ArmModel, settings: ArmSettings, task: Task) -> None:
        super().__init__(arm, settings)
        self._task = task
        cos, sin = math.cos(settings.facing_rad), math.sin(settings.facing_rad)
        forward = np.array([cos, sin, 0])
        self.cells_m = cell_places_m(settings, task)
        behind_m = settings.centre_m - forward * (task.positions_m[:, 2].max() + _STANDOFF_M)
        # Solving every cell from one pose keeps all of them on one branch of the kinematics.
        middle = self.chain.solve(np.array(settings.centre_m), arm.posture, forward)
        self.poses = self.chain.solve(self.cells_m, middle, forward)
        """Shape (n_states, n_joints)."""
        self._check_reach(self.poses, self.cells_m, "cell")
        self._entry = self.chain.nudge(middle, behind_m)
        self._tapped = self.poses
        if task.declares_goal:
            tapped_m = self.cells_m + forward * settings.tap_m
            self._tapped = self.chain.nudge(self.poses, tapped_m)
            self._check_reach(self._tapped, tapped_m, "the tap at cell")
        self.move_s = self._check_actions()
        self._actions: dict[tuple[int, int], Motion] = {}

    def action(self, state: int, action: int) -> Motion:
        """A straight move to the next cell, or a tap towards the person and back."""
        if (state, action) not in self._actions:
            target = self._task.next_state(state, action)
            if target == state:
                knots = self._line(self.poses[state], self._tapped[state])
                legs = [Leg(knots, self.move_s / 2), Leg(knots[::-1], self.move_s / 2)]
            else:
                legs = [Leg(self._line(self.poses[state], self.poses[target]), self.move_s)]
            self._actions[state, action] = self._checked(legs)
        return self._actions[state, action]

    def reset(self, state: int, target: int) -> Motion:
        """Straight from one cell to any other."""
        knots = self._line(self.poses[state], self.poses[target])
        speed_m_s = self._settings.max_speed_m_s * RESET_SHARE
        return self._checked([self._paced(knots, speed_m_s, RESET_SHARE)])

    def approach(self, pose: Floats, target: int) -> Motion:
        """Slowly from any pose. From afar the arm first unfolds to a point behind the task."""
        paths = []
        if np.abs(self.poses - pose).max(axis=1).min() > _NEAR_RAD:
            paths.append(np.array([pose, self._entry]))
            pose = self._entry
        paths.append(self._line(pose, self.poses[target]))
        speed_m_s = self._settings.slow_speed_m_s
        return self._checked([self._paced(knots, speed_m_s, SLOW_JOINT_SHARE) for knots in paths])

    def check_resets(self) -> None:
        """The lines between all cells; in a large task, between its outermost ones."""
        states = np.arange(len(self.poses))
        if len(states) > _ALL_PAIRS_CELLS:
            directions = np.array(list(itertools.product((-1, 0, 1), repeat=3)))
            states = np.unique((self._task.positions_m @ directions.T).argmax(axis=0))
        self._check_moves(np.array(list(itertools.combinations(states, 2))))

    def _check_actions(self) -> float:
        """The duration of an action."""
        task, settings = self._task, self._settings
        states = np.arange(len(self.poses))
        sources, actions = np.nonzero(task.transitions > states[:, None])
        needed_s = self._check_moves(np.column_stack([sources, task.transitions[sources, actions]]))
        shortest_m = task.spacing_m
        if task.declares_goal:
            taps = self._check_lines(
                self.poses, self._tapped, lambda state: f"tap at cell {task.cells[state]}"
            )
            needed_s, shortest_m = max(needed_s, 2 * max(taps)), min(shortest_m, settings.tap_m)
        if shortest_m < 2 * settings.onset_m:
            raise InputError(
                f"An action of {shortest_m:g} m in task {task.name} is too short to have an onset. "
                f"Set arm.onset_m to {shortest_m / 2:g} or less."
            )
        needed_s = math.ceil(needed_s * TIME_MARGIN * 100) / 100
        move_s = settings.move_s or max(PAPER_MOVE_S, needed_s)
        if move_s < needed_s:
            raise InputError(
                f"arm.move_s is {move_s:g}, but within arm.speed_share of arm.max_speed_m_s and "
                f"the joints' limits the actions of task {task.name} need {needed_s:g} s. "
                "Raise or remove it."
            )
        if move_s >= task.interval_s[0]:
            raise InputError(
                f"An action takes the arm {move_s:g} s, but task {task.name} may start the next "
                f"after {task.interval_s[0]:g} s. Raise its interval_s, or shorten the action with "
                "spacing_m, arm.move_s or arm.max_speed_m_s."
            )
        return move_s

    def _check_moves(self, pairs: Ints) -> float:
        def name(index: int) -> str:
            return "move from cell {} to {}".format(*(self._task.cells[s] for s in pairs[index]))

        if not len(pairs):
            return 0.0
        return max(self._check_lines(self.poses[pairs[:, 0]], self.poses[pairs[:, 1]], name))

    def _check_lines(
        self, starts: Floats, ends: Floats, name: Callable[[int], str]
    ) -> Iterator[float]:
        """The time that the slowest line of each batch needs."""
        for first in range(0, len(starts), _BATCH):
            knots = self._lines(starts[first : first + _BATCH], ends[first : first + _BATCH])
            if fault := self.limits.violation(knots) or self._bend(knots):
                raise InputError(
                    f"The arm cannot {name(first + fault[0])} of task {self._task.name}: "
                    f"{fault[1]}. {_ADVICE}"
                )
            yield float(self.limits.shortest_s(knots, self._settings.max_speed_m_s).max())

    def _check_reach(self, poses: Floats, targets_m: Floats, what: str) -> None:
        misses_m = np.linalg.norm(self.chain.tool_m(poses) - targets_m, axis=-1)
        if not misses_m[worst := int(misses_m.argmax())] <= MISS_M:
            raise InputError(
                f"The arm cannot reach {what} {self._task.cells[worst]} of task {self._task.name} "
                f"at {show_point(targets_m[worst])}: within its joint limits it misses by "
                f"{misses_m[worst] * 100:.1f} cm. {_ADVICE}"
            )
