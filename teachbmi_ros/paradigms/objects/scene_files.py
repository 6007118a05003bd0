"""A table of objects from a task file. Every refusal gives the line and the cause."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from teachbmi_ros.common.errors import InputError, suggest
from teachbmi_ros.common.storage import read_bytes
from teachbmi_ros.common.yamlfiles import compose_yaml
from teachbmi_ros.paradigms.objects.scenes import (
    COLOURS,
    DEFAULT_LAYOUT,
    FIRST_MARKER,
    MOST_OBJECTS,
    Layout,
    find_flaw,
    is_on_table,
)
from teachbmi_ros.paradigms.objects.settings import TASK_NAME
from teachbmi_ros.plugins.fetching import Scene, TableObject
from teachbmi_ros.teaching.task_files import BUILT_IN_TASKS
from teachbmi_ros.teaching.task_reader import TaskReader

_OBJECT_KEYS = ("name", "position_m", "diameter_m", "height_m", "colour", "marker")
_LAST_MARKER = 49
_LONGEST_NAME = 40


def lists_objects(task: str) -> bool:
    """Whether the task is a file with the key `objects`. Its own reader refuses a broken one."""
    try:
        path = Path(task).expanduser()
        if task in BUILT_IN_TASKS or not path.is_file():
            return False
        root = compose_yaml(read_bytes(path, "task file"), task)
    except (InputError, OSError, RuntimeError):
        return False
    keys = [key.value for key, _ in root.value] if isinstance(root, yaml.MappingNode) else []
    return "objects" in (key.strip().lower() for key in keys)


def load_layout(task: str, *, is_live: bool = False) -> Layout:
    """The default table, or that of a task file."""
    if task == TASK_NAME:
        return DEFAULT_LAYOUT
    if task in BUILT_IN_TASKS:
        raise InputError(
            f"The task {task} has no objects. Set the task to {TASK_NAME}, or remove the section "
            "objects."
        )
    path = Path(task).expanduser()
    return parse_layout(read_bytes(path, "task file"), str(path), is_live=is_live)


def parse_layout(content: bytes, source: str, *, is_live: bool = False) -> Layout:
    """The objects of a live scene need no positions, and are checked once they are seen."""
    return _SceneFile(content, source).layout(is_live)


class _SceneFile(TaskReader):
    keys = ("name", "objects", "table_m", "handover_m", "eyes_m", "interval_s")
    first_line = "objects:"

    def layout(self, is_live: bool) -> Layout:
        nodes = self._items("objects")
        if len(nodes) > MOST_OBJECTS:
            self._refuse(nodes[MOST_OBJECTS], f"too many objects. List {MOST_OBJECTS} at most.")
        objects: dict[int, TableObject] = {}
        for index, node in enumerate(nodes):
            if not isinstance(node, yaml.MappingNode):
                self._refuse(node, "expected an object such as {name: cup, position_m: [0.1, 0]}.")
            entries = self._entries(node, _OBJECT_KEYS)
            if not (is_live or "position_m" in entries):
                self._refuse(node, "the object has no place. Add one such as position_m: [0.1, 0].")
            thing, marker = self._object(entries, index), self._marker(entries, index)
            if thing.name.casefold() in (each.name.casefold() for each in objects.values()):
                self._refuse(node, f"two objects are called {thing.name}. Rename one.")
            if marker in objects:
                self._refuse(node, f"{objects[marker].name} has marker {marker} too. Change one.")
            objects[marker] = thing
        scene = self._scene(tuple(objects.values()))
        if not is_live and (flaw := find_flaw(scene)):
            listed = self._values.get("objects", self._root)
            self._refuse(listed if flaw.index is None else nodes[flaw.index], flaw.cause)
        name = self._values.get("name")
        return Layout(
            self._text(name, "a name") if name else Path(self._source).stem,
            scene,
            tuple(objects),
            self._interval_s(DEFAULT_LAYOUT.interval_s),
        )

    def _scene(self, objects: tuple[TableObject, ...]) -> Scene:
        shapes = {"table_m": (2, 0.2, 3), "handover_m": (2, -3, 3), "eyes_m": (3, -5, 5)}
        given = {
            key: self._lengths_m(self._values[key], key, *shape)
            for key, shape in shapes.items()
            if key in self._values
        }
        scene = Scene(objects, **given)
        if not is_on_table(scene, scene.handover_m):
            node = self._values.get("handover_m") or self._values["table_m"]
            self._refuse(node, f"handover_m {list(scene.handover_m)} is off the table. Move it.")
        if scene.eyes_m[1] > -scene.table_m[1] / 2 or scene.eyes_m[2] <= 0:
            self._refuse(
                self._values.get("eyes_m") or self._values["table_m"],
                f"eyes_m {list(scene.eyes_m)} must lie before the table's near edge, at y = "
                f"{-scene.table_m[1] / 2:g}, and above its top.",
            )
        return scene

    def _object(self, entries: dict[str, yaml.Node], index: int) -> TableObject:
        thing = TableObject(f"object {index + 1}", (0, 0), colour=list(COLOURS.values())[index])
        given: dict[str, Any] = {}
        for key, node in entries.items():
            if key == "name":
                given[key] = " ".join(self._text(node, "a name").split())
                if not (0 < len(given[key]) <= _LONGEST_NAME and given[key].isprintable()):
                    self._refuse(node, f"give a name of 1 to {_LONGEST_NAME} plain characters.")
            elif key == "position_m":
                given[key] = self._lengths_m(node, key, 2, -3, 3)
            elif key == "colour":
                given[key] = self._colour(node)
            elif key != "marker":
                given[key] = self._length_m(node, key, 0.01, 0.4)
        return replace(thing, **given)

    def _marker(self, entries: dict[str, yaml.Node], index: int) -> int:
        if (node := entries.get("marker")) is None:
            return FIRST_MARKER + index
        number = self._number(node)
        if not (number.is_integer() and FIRST_MARKER <= number <= _LAST_MARKER):
            self._refuse(node, f"marker is {node.value}. Give {FIRST_MARKER} to {_LAST_MARKER}.")
        return int(number)

    def _colour(self, node: yaml.Node) -> tuple[float, ...]:
        word = self._text(node, 'a colour such as red or "#dd3c38"').lower()
        if re.fullmatch(r"#[0-9a-f]{6}", word):
            return tuple(round(part / 255, 3) for part in bytes.fromhex(word[1:]))
        if word not in COLOURS:
            self._refuse(node, f'unknown colour {word}. {suggest(word, COLOURS)} Or "#rrggbb".')
        return COLOURS[word]

    def _lengths_m(self, node: yaml.Node, key: str, count: int, low: float, high: float) -> Any:
        parts = self._list(node, f"{count} numbers in brackets for {key}", (count,))
        return tuple(self._length_m(part, key, low, high) for part in parts)

    def _length_m(self, node: yaml.Node, key: str, low: float, high: float) -> float:
        if not low <= (length_m := self._number(node)) <= high:
            self._refuse(node, f"{key} has {node.value}. Give metres, from {low:g} to {high:g}.")
        return length_m
