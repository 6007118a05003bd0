"""The two ways in which a command fails. Each message names the cause and the mend."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, setting or stream that cannot be used as given."""

    exit_status = 2


class NoEeg(InputError):
    """A sound file with no EEG in it, which can be described but not used."""


class RunFault(RuntimeError):
    """Something failed during a run."""

    exit_status = 1


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or else lists them all."""
    names = list(known)
    closest = difflib.get_close_matches(word, names, n=1)
    return f"Did you mean {closest[0]}?" if closest else f"Choose from: {', '.join(names)}."
