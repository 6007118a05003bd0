"""Policies by name: the built-in ones, and those that other packages offer."""

import os
from collections.abc import Mapping
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from teachbmi_ros.common.errors import InputError, suggest
from teachbmi_ros.common.storage import read_bytes
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.teaching import repertoire
from teachbmi_ros.teaching.policy import WARM_START_FILE, Policy, saved_policy_file
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.tasks import Task

ENTRY_POINT_GROUP = "teachbmi_ros.policies"
DEFAULT_POLICY = "bayes"
_BUILT_IN = {
    "bayes": "bayes:Bayes",
    "self-calibrating": "self_calibrating:SelfCalibrating",
    "q-learning": "q_learning:QLearning",
    "policy-matching": "policy_matching:PolicyMatching",
    "bhattacharyya": "bhattacharyya:Bhattacharyya",
    "random": "random_walk:RandomWalk",
}


def policy_name(name: str) -> str:
    """The name as typed, with `auto` resolved."""
    return DEFAULT_POLICY if name == "auto" else name


def policy_class(name: str) -> type[Policy]:
    name = policy_name(name)
    if name in _BUILT_IN:
        target = f"teachbmi_ros.paradigms.steps.policies.{_BUILT_IN[name]}"
        return EntryPoint(name, target, ENTRY_POINT_GROUP).load()
    installed = {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}
    if name not in installed:
        raise InputError(f"There is no policy {name}. {suggest(name, [*_BUILT_IN, *installed])}")
    origin = f"The policy {name} ({installed[name].value})"
    try:
        found = installed[name].load()
    except Exception as error:  # Another package's code can fail in any way.
        raise InputError(f"{origin} cannot be loaded: {error!r}. Mend its package.") from None
    if not (isinstance(found, type) and issubclass(found, Policy)):
        raise InputError(f"{origin} is not a policy. Derive it from teachbmi_ros.Policy.")
    return found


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
    _check_options(settings)
    policy = policy_class(settings.name).from_settings(task, settings, seed=seed, files=files)
    policy.preprocessing = preprocessing
    return policy


def keep_learned(policy: Policy, settings: PolicySettings) -> None:
    """At the end of a run, save the policy into the repertoire if the settings ask for it."""
    if settings.save_as and (values := policy.action_values()) is not None:
        content = repertoire.pack_policy(policy.task, values)
        repertoire.save(Path(settings.repertoire).expanduser(), settings.save_as, content)


def _check_options(settings: PolicySettings) -> None:
    """A setting that would be ignored is a mistake; the folder alone asks for nothing."""
    read = policy_class(settings.name).options | {"name", "repertoire"}
    for key, field in PolicySettings.model_fields.items():
        if key not in read and getattr(settings, key) != field.default:
            raise InputError(
                f"The policy {policy_name(settings.name)} does not use policy.{key}. "
                f"Remove that key, or choose another policy. ({field.description})"
            )
