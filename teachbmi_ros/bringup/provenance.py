"""What a bag must hold to say how it was made."""

import platform
from collections.abc import Sequence
from importlib import metadata

import yaml

from teachbmi_ros import __version__
from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.storage import read_bytes
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.recording.contents import ABOUT_FILE, CONFIG_FILE, FORMAT_VERSION, TASK_FILE
from teachbmi_ros.teaching.registry import policy_name

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "pyriemann", "mne", "pylsl", "rclpy", "pybullet")


def versions() -> dict[str, str]:
    found = {"teachbmi_ros": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        try:
            found[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            continue
    return found


def task_file(config: Config) -> bytes | None:
    """The content of the user's own task; None for a built-in one."""
    path = paradigm_of(config).task_path(config)
    return read_bytes(path, "task file") if path else None


def session_files(config: Config, notices: Sequence[str]) -> dict[str, bytes]:
    """The configuration is spelled out, so that a later release's defaults cannot alter it."""
    about = {"format_version": FORMAT_VERSION, "versions": versions(), "notices": list(notices)}
    about |= paradigm_of(config).provenance(config)
    settled = config.changed({"policy.name": policy_name(config.policy.name)})
    documents = {CONFIG_FILE: settled.model_dump(mode="json"), ABOUT_FILE: about}
    files = {
        name: yaml.safe_dump(document, sort_keys=False, allow_unicode=True).encode()
        for name, document in documents.items()
    }
    return files | ({TASK_FILE: task} if (task := task_file(config)) else {})
