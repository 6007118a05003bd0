"""The two ways in which a command fails. Each message names the cause and the fix."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, setting or stream that cannot be used as given.

    Its message names the cause and the fix. A command prints it, and exits with status 2.

    Examples
    --------
    >>> from teachbmi_ros import load_task
    >>> try:
    ...     load_task("gird")
    ... except InputError as error:
    ...     print(error)
    There is no task gird. Did you mean grid? Or give the path of a task file.
    """

    exit_status = 2


class NoEeg(InputError):
    """A sound file with no EEG in it, which can be described but not used."""


class RunFault(RuntimeError):
    """Something failed during a run, such as a policy that chose a forbidden action.

    A command prints its message, and exits with status 1.

    Examples
    --------
    >>> RunFault("The gripper is jammed. Free it, and start again.").exit_status
    1
    """

    exit_status = 1


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or else lists them all."""
    names = list(known)
    closest = difflib.get_close_matches(word, names, n=1)
    return f"Did you mean {closest[0]}?" if closest else f"Choose from: {', '.join(names)}."
