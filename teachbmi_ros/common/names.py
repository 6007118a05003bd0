"""Names from a user's files, and counts, made fit to show in a message or a figure."""

from collections.abc import Sequence

_MOST_LISTED = 30
_LONGEST_LISTED = 40


def list_names(names: Sequence[str]) -> str:
    """Some names on one line, with nothing in them that a terminal would act on."""
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(map(printable, names[:_MOST_LISTED])) + more


def printable(name: str) -> str:
    short = name if len(name) <= _LONGEST_LISTED else f"{name[:_LONGEST_LISTED]}..."
    return short if short.isprintable() else repr(short)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
