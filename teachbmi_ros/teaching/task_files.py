"""Tasks by name, and users' own from YAML. Every refusal gives the line and the cause."""

import itertools
import math
import re
from pathlib import Path

import yaml

from teachbmi_ros.common.errors import InputError, suggest
from teachbmi_ros.common.storage import read_bytes
from teachbmi_ros.teaching.task_reader import TaskReader
from teachbmi_ros.teaching.tasks import GOAL_REACHED, Cell, Diamond, Grid, Line, Task

BUILT_IN_TASKS = {"line": Line, "diamond": Diamond, "grid": Grid}
_KEYS = (
    "name",
    "size",
    "cells",
    "blocked",
    "walls",
    "goals",
    "declares_goal",
    "spacing_m",
    "interval_s",
)
# The tables of right actions grow with cells times goals.
_MOST_CELLS = 5000
_FLAGS = dict.fromkeys(("true", "yes", "on", "1"), True)
_FLAGS |= dict.fromkeys(("false", "no", "off", "0"), False)


def load_task(name_or_path: str) -> Task:
    """Load a built-in task by its name, or one of your own from its YAML file.

    Parameters
    ----------
    name_or_path : str
        `line`, `diamond`, `grid`, or the path of a task file.

    Returns
    -------
    Task

    Raises
    ------
    InputError
        If there is no such task, or the file has a mistake, whose line it gives.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("shelf.yaml").write_text("size: [4, 2]")
    >>> len(load_task("shelf.yaml").cells), len(load_task("diamond").cells)
    (8, 13)
    """
    if name_or_path in BUILT_IN_TASKS:
        return BUILT_IN_TASKS[name_or_path]()
    path = Path(name_or_path).expanduser()
    if re.fullmatch(r"[\w-]*", name_or_path) and not path.is_file():
        raise InputError(
            f"There is no task {name_or_path}. {suggest(name_or_path, BUILT_IN_TASKS)} "
            "Or give the path of a task file."
        )
    return parse_task(read_bytes(path, "task file"), str(path))


def parse_task(content: bytes, source: str) -> Task:
    return _TaskFile(content, source).task()


class _TaskFile(TaskReader):
    keys = _KEYS
    first_line = "size: [5, 5]"

    def task(self) -> Task:
        cells = self._open_cells()
        goals = self._cells_of("goals", among=cells) if "goals" in self._values else None
        if goals is not None and len(goals) < 2:
            self._refuse(self._values["goals"], "there is no goal to choose. List two or more.")
        name = self._values.get("name")
        task = Task(
            self._text(name, "a name") if name else Path(self._source).stem,
            list(cells),
            goals=None if goals is None else list(goals),
            walls=[self._wall(node, cells) for node in self._items("walls")],
            declares_goal=self._declares_goal(),
            spacing_m=self._spacing_m(),
            interval_s=self._interval_s((2.5, 4.0)),
        )
        if all(action == GOAL_REACHED for action in task.actions):
            self._refuse(next(iter(cells.values())), "no move is possible. Join the cells.")
        for cell, moves in zip(task.cells, task.distances[:, 0], strict=True):
            if moves == len(cells):
                self._refuse(
                    self._values.get("walls") or self._values.get("blocked") or cells[cell],
                    f"no way leads from {_show(cell)} to {_show(task.cells[task.goals[0]])}. "
                    "Open one, or remove the cell.",
                )
        return task

    def _open_cells(self) -> dict[Cell, yaml.Node]:
        if ("size" in self._values) == ("cells" in self._values):
            self._refuse(
                self._values.get("cells", self._root),
                "give either size, such as [5, 5], or a list of cells.",
            )
        node = self._values.get("size") or self._values["cells"]
        size = self._triple(node, "a size such as [5, 5]", 1) if "size" in self._values else None
        if size and min(size) < 1:
            self._refuse(node, "each side of size must be 1 or more.")
        if (math.prod(size) if size else len(node.value)) > _MOST_CELLS:
            self._refuse(node, f"too many cells. Use {_MOST_CELLS} at most.")
        if size:
            indices = itertools.product(*map(range, reversed(size)))
            cells = {(x, y, z): node for z, y, x in indices}
        else:
            cells = self._cells_of("cells")
        for cell in self._cells_of("blocked", among=cells):
            del cells[cell]
        if len(cells) < 2:
            self._refuse(node, "the device has nowhere to go. Leave it two cells or more.")
        return cells

    def _cells_of(
        self, key: str, among: dict[Cell, yaml.Node] | None = None
    ) -> dict[Cell, yaml.Node]:
        cells: dict[Cell, yaml.Node] = {}
        for node in self._items(key):
            cell = self._cell(node, among)
            if cell in cells:
                self._refuse(node, f"{key} has {_show(cell)} twice. Keep one.")
            cells[cell] = node
        return cells

    def _cell(self, node: yaml.Node, among: dict[Cell, yaml.Node] | None) -> Cell:
        cell = self._triple(node, "a cell such as [0, 1]", 0)
        if among is not None and cell not in among:
            self._refuse(
                node, f"{_show(cell)} is not an open cell of the task. With size, count from 0."
            )
        return cell

    def _wall(self, node: yaml.Node, cells: dict[Cell, yaml.Node]) -> tuple[Cell, Cell]:
        ends = self._list(node, "a wall such as [[0, 0], [0, 1]]", lengths=(2,))
        one, other = (self._cell(end, cells) for end in ends)
        if math.dist(one, other) != 1:
            self._refuse(
                node, f"{_show(one)} and {_show(other)} share no side. Name two neighbours."
            )
        return one, other

    def _declares_goal(self) -> bool:
        if (node := self._values.get("declares_goal")) is None:
            return True
        if (word := self._text(node, "true or false").lower()) not in _FLAGS:
            self._refuse(node, f"expected true or false, found {node.value}.")
        return _FLAGS[word]

    def _spacing_m(self) -> float:
        if (node := self._values.get("spacing_m")) is None:
            return 0.15
        if not 0.001 <= (spacing_m := self._number(node)) <= 2:
            self._refuse(node, f"spacing_m is {node.value}. Give metres, from 0.001 to 2.")
        return spacing_m

    def _triple(self, node: yaml.Node, what: str, missing: int) -> Cell:
        parts = self._list(node, what, lengths=(1, 2, 3))
        for part in parts:
            if not re.fullmatch(r"[-+]?\d{1,6}([.,]0{0,2})?", self._text(part, "a number")):
                self._refuse(part, f"expected a whole number of cells, found {part.value}.")
        x, y, z = [int(self._number(part)) for part in parts] + [missing] * (3 - len(parts))
        return x, y, z


def _show(cell: Cell) -> str:
    return str(list(cell if cell[2] else cell[:2]))
