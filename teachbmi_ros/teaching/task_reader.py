"""What the readers of task files share. Every refusal gives the line and the cause."""

import re
from typing import ClassVar, NoReturn

import yaml

from teachbmi_ros.common.errors import InputError, suggest
from teachbmi_ros.common.yamlfiles import compose_yaml

# An epoch ends 0.8 s after its onset, and must not hold the next action.
_SHORTEST_INTERVAL_S = 1.0


class TaskReader:
    """Reads YAML's nodes and not its values, because only the nodes know their lines."""

    keys: ClassVar[tuple[str, ...]]
    first_line: ClassVar[str]
    """An example, for a file that has no keys."""

    def __init__(self, content: bytes, source: str) -> None:
        self._source, root = source, compose_yaml(content, source)
        if not isinstance(root, yaml.MappingNode):
            self._refuse(root or 1, f"no keys. Begin with a line such as `{self.first_line}`.")
        self._root = root
        self._values = self._entries(root, self.keys)

    def _entries(self, node: yaml.MappingNode, keys: tuple[str, ...]) -> dict[str, yaml.Node]:
        entries = {}
        for key_node, value in node.value:
            key = self._text(key_node, "a key").lower()
            if key not in keys:
                self._refuse(key_node, f"unknown key {key_node.value}. {suggest(key, keys)}")
            if not value.tag.endswith(":null"):
                entries[key] = value
        return entries

    def _interval_s(self, default: tuple[float, float]) -> tuple[float, float]:
        if (node := self._values.get("interval_s")) is None:
            return default
        shortest, longest = map(self._number, self._list(node, "[shortest, longest]", (2,)))
        if not _SHORTEST_INTERVAL_S <= shortest <= longest <= 60:
            self._refuse(node, f"interval_s must rise, from {_SHORTEST_INTERVAL_S:g} to 60 s.")
        return shortest, longest

    def _number(self, node: yaml.Node) -> float:
        text = self._text(node, "a number")
        if not re.fullmatch(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?", text):
            self._refuse(node, f"expected a number, found {text or 'nothing'}.")
        return float(text.replace(",", "."))

    def _items(self, key: str) -> list[yaml.Node]:
        return self._list(self._values[key], f"a list of {key}") if key in self._values else []

    def _list(self, node: yaml.Node, what: str, lengths: tuple[int, ...] = ()) -> list[yaml.Node]:
        if not isinstance(node, yaml.SequenceNode) or (lengths and len(node.value) not in lengths):
            self._refuse(node, f"expected {what}.")
        return list(node.value)

    def _text(self, node: yaml.Node, what: str) -> str:
        if not isinstance(node, yaml.ScalarNode):
            self._refuse(node, f"expected {what}.")
        return str(node.value).strip()

    def _refuse(self, place: yaml.Node | int, problem: str) -> NoReturn:
        line = place if isinstance(place, int) else place.start_mark.line + 1
        raise InputError(f"{self._source}, line {line}: {problem}") from None
