"""Policies by name: the built-in ones, and those that other packages offer."""

import os
from collections.abc import Mapping
from pathlib import Path

from teachbmi_ros import built_in
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.registry import Registry
from teachbmi_ros.common.storage import read_bytes
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.teaching import repertoire
from teachbmi_ros.teaching.policy import WARM_START_FILE, Policy, saved_policy_file
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Task

POLICIES = Registry("policy", "teachbmi_ros.policies", built_in.POLICIES)
DEFAULT_POLICY = "bayes"


def policy_name(name: str) -> str:
    """The name as typed, with `auto` resolved."""
    return DEFAULT_POLICY if name == "auto" else name


def policy_class(name: str, task: Task | None = None) -> type[Policy]:
    """The class of this name that can do the task; without a task, the first of this name."""
    first: type[Policy] = POLICIES.load(policy_name(name), Policy)
    if task is None:
        return first
    if found := _for_task(policy_name(name), task):
        return found
    able = [each for each in dict(built_in.POLICIES) if _for_task(each, task)]
    raise InputError(
        f"The policy {name} cannot do the task {task.name}. Choose one of {', '.join(able)}."
    )


def _for_task(name: str, task: Task) -> type[Policy] | None:
    return next((c for c in POLICIES.find_all(name, Policy) if c._task_kind == task._kind), None)


def policy_files(settings: PolicySettings) -> dict[str, bytes]:
    """The content of every file that the policy reads, so that a bag can hold it.

    This is asked before a run, so it also refuses a repertoire that could not take the result.
    """
    _check_options(settings)
    folder = Path(settings.repertoire).expanduser()
    if settings.save_as:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
            raise InputError(
                f"Cannot save into the repertoire {folder}: {nearest} is not a writable folder. "
                "Set policy.repertoire to another one."
            )
    files = {
        saved_policy_file(name): repertoire.read_saved(folder, name)
        for name in settings.choose_from
    }
    if settings.warm_start:
        files[WARM_START_FILE] = read_bytes(Path(settings.warm_start).expanduser(), "model")
    return files


def make_policy(
    settings: PolicySettings,
    task: Task,
    *,
    seed: int,
    files: Mapping[str, bytes],
    preprocessing: Preprocessing | None = None,
) -> Policy:
    """One run's policy. It depends on nothing but these arguments and what it then observes."""
    _check_options(settings, task)
    policy = policy_class(settings.name, task).from_settings(task, settings, seed=seed, files=files)
    policy.preprocessing = preprocessing
    return policy


def keep_learned(policy: Policy, settings: PolicySettings) -> None:
    """At the end of a run, save the policy into the repertoire if the settings ask for it."""
    if settings.save_as and (values := policy.action_values()) is not None:
        content = repertoire.pack_policy(policy.task, values)
        repertoire.save(Path(settings.repertoire).expanduser(), settings.save_as, content)


def _check_options(settings: PolicySettings, task: Task | None = None) -> None:
    """A setting that would be ignored is a mistake; the folder alone asks for nothing."""
    read = policy_class(settings.name, task).options | {"name", "repertoire"}
    for key, field in PolicySettings.model_fields.items():
        if key not in read and getattr(settings, key) != field.default:
            raise InputError(
                f"The policy {policy_name(settings.name)} does not use policy.{key}. "
                f"Remove that key, or choose another policy. ({field.description})"
            )
