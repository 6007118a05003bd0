"""Lays a task out in front of the arm, and plans every motion in it."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.arm.limits import ArmLimits, show_point
from teachbmi_ros.robots.arm.model import ArmModel
from teachbmi_ros.robots.arm.motion import Leg, Motion, along
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.teaching.tasks import Task

_PAPER_MOVE_S = 0.5
_MISS_M, _BEND_M = 0.0005, 0.005
_KNOT_SPACING_M, _MOST_KNOTS = 0.1, 7
# Speeds are measured between samples, which falls a little short of their peak.
_TIME_MARGIN = 1.02
# Shares of the speed caps. A reset is slower than an action, so that it does not look like one.
_RESET_SHARE, _SLOW_JOINT_SHARE = 0.6, 0.25
_STANDOFF_M = 0.05
_NEAR_RAD = 0.4
_ALL_PAIRS_CELLS = 32
_BATCH = 500
_MEND = "Move the task with arm.centre_m, or make it smaller with spacing_m in a task file."


class PathRefused(Exception):
    """A path breaks a limit."""


class ArmPlanner:
    """Making one checks every cell and every action of the task, or raises `InputError`."""

    def __init__(self, arm: ArmModel, settings: ArmSettings, task: Task) -> None:
        self.chain, self.limits = arm.chain, ArmLimits(arm, settings)
        self._settings, self._task = settings, task
        cos, sin = math.cos(settings.facing_rad), math.sin(settings.facing_rad)
        forward = np.array([cos, sin, 0])
        right_up_away = np.array([[-sin, cos, 0], [0, 0, 1], -forward])
        self.cells_m: Floats = settings.centre_m + task.positions_m @ right_up_away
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
        speed_m_s = self._settings.max_speed_m_s * _RESET_SHARE
        return self._checked([self._paced(knots, speed_m_s, _RESET_SHARE)])

    def approach(self, pose: Floats, target: int) -> Motion:
        """Slowly from any pose. From afar the arm first unfolds to a point behind the task."""
        paths = []
        if np.abs(self.poses - pose).max(axis=1).min() > _NEAR_RAD:
            paths.append(np.array([pose, self._entry]))
            pose = self._entry
        paths.append(self._line(pose, self.poses[target]))
        speed_m_s = self._settings.slow_speed_m_s
        return self._checked([self._paced(knots, speed_m_s, _SLOW_JOINT_SHARE) for knots in paths])

    def starting_at(self, pose: Floats, motion: Motion) -> Motion:
        """The motion from a pose near its start, with the difference fading along its first leg."""
        first, *others = motion.legs
        fading = np.linspace(pose - first.knots[0], 0, len(first.knots))
        knots = first.knots + fading
        needed_s = float(self.limits.shortest_s(knots[None], self._settings.max_speed_m_s)[0])
        return self._checked([Leg(knots, max(first.duration_s, needed_s * _TIME_MARGIN)), *others])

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
        needed_s = math.ceil(needed_s * _TIME_MARGIN * 100) / 100
        move_s = settings.move_s or max(_PAPER_MOVE_S, needed_s)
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
            if fault := self.limits.trespass(knots) or self._bend(knots):
                raise InputError(
                    f"The arm cannot {name(first + fault[0])} of task {self._task.name}: "
                    f"{fault[1]}. {_MEND}"
                )
            yield float(self.limits.shortest_s(knots, self._settings.max_speed_m_s).max())

    def _check_reach(self, poses: Floats, targets_m: Floats, what: str) -> None:
        misses_m = np.linalg.norm(self.chain.tool_m(poses) - targets_m, axis=-1)
        if not misses_m[worst := int(misses_m.argmax())] <= _MISS_M:
            raise InputError(
                f"The arm cannot reach {what} {self._task.cells[worst]} of task {self._task.name} "
                f"at {show_point(targets_m[worst])}: within its joint limits it misses by "
                f"{misses_m[worst] * 100:.1f} cm. {_MEND}"
            )

    def _lines(self, starts: Floats, ends: Floats) -> Floats:
        """Knots (n_lines, n_knots, n_joints) that keep the tool on straight lines."""
        starts_m, ends_m = self.chain.tool_m(np.array([starts, ends]))
        longest_m = np.linalg.norm(ends_m - starts_m, axis=-1).max()
        n_knots = min(_MOST_KNOTS, 3 + int(longest_m / _KNOT_SPACING_M))
        knots = np.linspace(starts, ends, n_knots, axis=1)
        targets_m = np.linspace(starts_m, ends_m, n_knots, axis=1)
        knots[:, 1:-1] = self.chain.nudge(knots[:, 1:-1], targets_m[:, 1:-1])
        return knots

    def _line(self, start: Floats, end: Floats) -> Floats:
        knots = self._lines(start[None], end[None])
        if bend := self._bend(knots):
            raise PathRefused(bend[1])
        return np.asarray(knots[0])

    def _bend(self, knots: Floats) -> tuple[int, str] | None:
        """The path that forward kinematics finds furthest from straight, if it is too far."""
        phases = np.linspace(0, 1, 17)
        tool_m = self.chain.tool_m(along(knots, phases))
        bends_m = np.linalg.norm(tool_m - along(tool_m[:, [0, -1]], phases), axis=-1).max(axis=1)
        if bends_m[worst := int(bends_m.argmax())] <= _BEND_M:
            return None
        return worst, f"the tool would leave the straight line by {bends_m[worst] * 100:.1f} cm"

    def _paced(self, knots: Floats, speed_m_s: float, joint_share: float) -> Leg:
        needed_s = float(self.limits.shortest_s(knots[None], speed_m_s, joint_share)[0])
        return Leg(knots, max(_PAPER_MOVE_S, needed_s * _TIME_MARGIN))

    def _checked(self, legs: list[Leg]) -> Motion:
        motion = Motion(tuple(legs))
        if objection := self.limits.objection(motion):
            raise PathRefused(objection)
        return motion
