"""Tasks: the cells a device can be in, its actions, and the goals a person may want."""

import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats, Ints

Cell = tuple[int, int, int]
"""Steps to the right, up and away, as the person sees them."""

MOVES: dict[str, Cell] = {
    "left": (-1, 0, 0),
    "right": (1, 0, 0),
    "up": (0, 1, 0),
    "down": (0, -1, 0),
    "away": (0, 0, 1),
    "closer": (0, 0, -1),
}
GOAL_REACHED = "goal-reached"
NOT_ALLOWED = -1


class Task:
    """The cells that a device can be in, its actions, and the goals that a person may want.

    States, actions and goals are indices: into `cells`, `actions` and `cells` again.

    Parameters
    ----------
    name : str
    cells : sequence of (int, int, int)
        Steps to the right, up and away, as the person sees them. A move joins two neighbours.
    goals : sequence of cells, or None
        Those that a person may want; by default all.
    walls : iterable of pairs of cells
        Neighbours between which there is no move.
    declares_goal : bool
        If true, the device has a goal-reached action, says when it has arrived, and a new goal is
        then drawn. If false, a goal lasts for a run and each reach resets the device.
    spacing_m : float
        Metres between neighbours.
    interval_s : (float, float)
        Range of the random time between two actions, in seconds.

    Examples
    --------
    >>> task = Task("corner", [(0, 0, 0), (1, 0, 0), (1, 1, 0)])
    >>> right = task.actions.index("right")
    >>> task.next_state(0, right), task.is_error(0, right, goal=2)
    (1, False)
    """

    _kind: ClassVar[str] = "cells"
    """Only policies of the same `_task_kind` can do it."""

    def __init__(
        self,
        name: str,
        cells: Sequence[Cell],
        *,
        goals: Sequence[Cell] | None = None,
        walls: Iterable[tuple[Cell, Cell]] = (),
        declares_goal: bool = False,
        spacing_m: float = 0.15,
        interval_s: tuple[float, float] = (2.5, 4.0),
    ) -> None:
        self.name = name
        self.cells = tuple(cells)
        self.declares_goal = declares_goal
        self.spacing_m = spacing_m
        self.interval_s = interval_s
        """Range of the random time between two actions."""
        state_of = {cell: state for state, cell in enumerate(self.cells)}
        self.goals = tuple(state_of[cell] for cell in (self.cells if goals is None else goals))
        self.run_goals = self.goals
        """The goals that the protocol asks for in control runs."""
        self.practice_goals = self.goals
        """The goals that it asks for during calibration."""
        blocked = {frozenset(wall) for wall in walls}
        successors: dict[str, list[int]] = {}
        for move, step in MOVES.items():
            targets = [(x + step[0], y + step[1], z + step[2]) for x, y, z in self.cells]
            column = [
                NOT_ALLOWED if frozenset((cell, to)) in blocked else state_of.get(to, NOT_ALLOWED)
                for cell, to in zip(self.cells, targets, strict=True)
            ]
            if max(column) != NOT_ALLOWED:
                successors[move] = column
        if declares_goal:
            successors[GOAL_REACHED] = list(range(len(self.cells)))
        self.actions = tuple(successors)
        self.transitions: Ints = np.array(list(successors.values())).T
        """Shape (n_states, n_actions): the next state, or NOT_ALLOWED."""

    def allowed_actions(self, state: int) -> Ints:
        """List the actions that can be taken in a cell.

        Parameters
        ----------
        state : int

        Returns
        -------
        ndarray of int
            Indices into `actions`.
        """
        return np.flatnonzero(self.transitions[state] != NOT_ALLOWED)

    def next_state(self, state: int, action: int) -> int:
        """Say where an action leads.

        Parameters
        ----------
        state, action : int

        Returns
        -------
        int
            The next state, or -1 if the action is not allowed there.
        """
        return int(self.transitions[state, action])

    def _arrival(self, state: int, action: int) -> int:
        """The goal that the device declares, if it does so after this action."""
        return self.next_state(state, action)

    def is_error(self, state: int, action: int, goal: int) -> bool:
        """Say whether a person sees an action as wrong.

        Parameters
        ----------
        state, action : int
        goal : int
            The state that they want, one of `goals`.

        Returns
        -------
        bool
            False only if the action nears the goal, or marks it as reached.
        """
        return not self.correct[state, action, self.goals.index(goal)]

    @cached_property
    def positions_m(self) -> Floats:
        """Shape (n_states, 3): right, up and away from the middle of the task."""
        cells = np.array(self.cells, dtype=float)
        return np.asarray((cells - (cells.min(axis=0) + cells.max(axis=0)) / 2) * self.spacing_m)

    @cached_property
    def distances(self) -> Ints:
        """Shape (n_states, n_goals): fewest moves to each goal; n_states if there is no way."""
        n_states = len(self.cells)
        distances = np.full((n_states, len(self.goals)), n_states, dtype=np.int32)
        states, columns = np.array(self.goals), np.arange(len(self.goals))
        distances[states, columns] = steps = 0
        while len(states):
            steps += 1
            found = []
            for successors in self.transitions.T:
                neighbours = successors[states]
                new = (neighbours != NOT_ALLOWED) & (distances[neighbours, columns] > steps)
                distances[neighbours[new], columns[new]] = steps
                found.append((neighbours[new], columns[new]))
            states, columns = np.concatenate(found, axis=1)
        return distances

    @cached_property
    def correct(self) -> Bools:
        """Shape (n_states, n_actions, n_goals): the action nears the goal, or marks it."""
        allowed = (self.transitions != NOT_ALLOWED)[:, :, np.newaxis]
        nearer = [self.distances[successors] < self.distances for successors in self.transitions.T]
        correct = allowed & np.stack(nearer, axis=1)
        if self.declares_goal:
            correct[:, self.actions.index(GOAL_REACHED)] = self.distances == 0
        return correct


class Line(Task):
    """A row of cells: experiment 1 of Iturrate 2015.

    People want an end; the device does not know that.

    Parameters
    ----------
    length : int
        Number of cells.

    Examples
    --------
    >>> Line(9).actions, Line(9).run_goals
    (('left', 'right'), (0, 8))
    """

    def __init__(self, length: int = 9) -> None:
        super().__init__("line", [(x, 0, 0) for x in range(length)], interval_s=(1.7, 3.0))
        self.run_goals = self.practice_goals = (0, length - 1)


class Diamond(Task):
    """A square on its tip: experiments 2 and 3 of Iturrate 2015.

    People want a tip; the device does not know that.

    Parameters
    ----------
    radius : int
        Moves from the middle to a tip.

    Examples
    --------
    >>> len(Diamond(radius=2).cells)
    13
    """

    def __init__(self, radius: int = 2) -> None:
        span = range(-radius, radius + 1)
        cells = [(x, y, 0) for y in span for x in span if abs(x) + abs(y) <= radius]
        super().__init__("diamond", cells)
        tips = [(0, radius, 0), (0, -radius, 0), (-radius, 0, 0), (radius, 0, 0)]
        self.run_goals = tuple(cells.index(tip) for tip in tips)
        self.practice_goals = self.run_goals[:2]


class Grid(Task):
    """The grid of Iturrate's thesis, ch. 5, and Grizou 2014, with a goal-reached action.

    Parameters
    ----------
    columns, rows, layers : int
        Number of cells to the right, up and away.

    Examples
    --------
    >>> Grid(5, 5).actions
    ('left', 'right', 'up', 'down', 'goal-reached')
    """

    def __init__(self, columns: int = 5, rows: int = 5, layers: int = 1) -> None:
        indices = itertools.product(range(layers), range(rows), range(columns))
        cells = [(x, y, z) for z, y, x in indices]
        super().__init__("grid", cells, declares_goal=True, interval_s=(3.0, 3.5))
