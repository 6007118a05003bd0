"""Classes by name: the built-in ones, and those that other packages offer by entry point."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from teachbmi_ros.common.errors import InputError, suggest


@dataclass(frozen=True)
class Registry:
    """A class is imported only when it is asked for, so a broken package harms no other."""

    kind: str
    """What one of its classes is called in a message, such as robot."""
    group: str
    """Of entry points."""
    built_in: Sequence[tuple[str, str]] = ()
    """Each name with its `module:Class`. An installed package cannot take such a name over."""

    def names(self) -> list[str]:
        installed = sorted(entry_points(group=self.group).names)
        return list(dict.fromkeys([*(name for name, _ in self.built_in), *installed]))

    def find(self, name: str, base: type) -> Any:
        """The class of this name that derives from `base`, or None if it has only others."""
        return next(self.find_all(name, base), None)

    def find_all(self, name: str, base: type) -> Iterator[Any]:
        """Each class of this name that derives from `base`."""
        return (c for c in self._classes(name) if isinstance(c, type) and issubclass(c, base))

    def load(self, name: str, base: type) -> Any:
        """The class of this name, which must derive from the public class `base`."""
        if (found := self.find(name, base)) is None:
            raise InputError(
                f"The {self.kind} {name} ({self._entries(name)[0].value}) is not a {self.kind}. "
                f"Derive it from teachbmi_ros.{base.__name__}."
            )
        return found

    def _entries(self, name: str) -> list[EntryPoint]:
        own = [EntryPoint(name, path, self.group) for each, path in self.built_in if each == name]
        if entries := own or list(entry_points(group=self.group, name=name)):
            return entries
        raise InputError(f"There is no {self.kind} {name}. {suggest(name, self.names())}")

    def _classes(self, name: str) -> Iterator[object]:
        for entry in self._entries(name):
            try:
                found = entry.load()
            except Exception as error:  # Another package's code can fail in any way.
                if (name, entry.value) in self.built_in:
                    raise
                raise InputError(
                    f"The {self.kind} {name} ({entry.value}) cannot be loaded: {error!r}. "
                    "Fix or reinstall its package."
                ) from None
            yield found
