"""Learned policies, saved by name so that a person can later pick one (Iturrate thesis, ch. 7)."""

import itertools
import logging
from pathlib import Path

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError, suggest
from teachbmi_ros.common.storage import pack, read_bytes, unpack, write_atomically
from teachbmi_ros.teaching.tasks import Task

_log = logging.getLogger(__name__)
_KIND = "saved policy"
_FORMAT_VERSION = 1
_SUFFIX = ".npz"


def pack_policy(task: Task, values: Floats) -> bytes:
    """A table of action values, shape (n_states, n_actions), with the task it belongs to."""
    header = {"task": task.name, "actions": task.actions}
    arrays = {"cells": task.cells, "transitions": task.transitions, "values": values}
    return pack(_KIND, _FORMAT_VERSION, header, arrays)


def unpack_policy(content: bytes, task: Task, source: str) -> Floats:
    """The action values of a saved policy, which must have been learned on this task's cells."""
    header, arrays = unpack(content, _KIND, _FORMAT_VERSION, source)
    if not (
        np.array_equal(arrays.get("cells", ()), task.cells)
        and np.array_equal(arrays.get("transitions", ()), task.transitions)
    ):
        raise InputError(
            f"{source} was learned on the task {header.get('task')}, whose cells or actions differ "
            f"from those of {task.name}. Run it on its own task, or teach it again on this one."
        )
    values = arrays.get("values", np.empty(0))
    fits = values.shape == task.transitions.shape and values.dtype.kind == "f"
    if not (fits and np.isfinite(values).all()):
        raise InputError(f"{source} is damaged: its values do not fit its task. Teach it again.")
    if not values.any():
        raise InputError(f"{source} has learned nothing. Teach it again, with more actions.")
    return values


def destination(task: Task, values: Floats) -> int:
    """The goal that learned values lead to: the one whose right actions they favour most."""
    return task.goals[int(np.einsum("sa,sag->g", values, task.correct).argmax())]


def read_saved(folder: Path, name: str) -> bytes:
    path = folder / f"{name}{_SUFFIX}"
    if not path.exists():
        saved = sorted(found.stem for found in folder.glob(f"*{_SUFFIX}"))
        advice = suggest(name, saved) if saved else "Teach one with q-learning and policy.save_as."
        raise InputError(f"The folder {folder} has no policy {name}. {advice}")
    return read_bytes(path, _KIND)


def save(folder: Path, name: str, content: bytes) -> Path:
    """Add a policy. A name in use gets a number, since its policy took a person's time."""
    names = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
    path = next(path for free in names if not (path := folder / f"{free}{_SUFFIX}").exists())
    write_atomically(path, content)
    if path.stem != name:
        _log.warning("The folder %s has a policy %s; saved as %s.", folder, name, path.stem)
    return path
