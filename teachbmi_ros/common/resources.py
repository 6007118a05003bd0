"""Finds the files that are installed beside the code: URDFs, configs, interface definitions."""

import os
import sys
from pathlib import Path

from teachbmi_ros.common.errors import InputError


def share_path(relative: str, package: str = "teachbmi_ros") -> Path:
    """A file or folder below `share/<package>`, from a checkout or from any kind of install."""
    checkout = Path(__file__).parents[2]
    folders = []
    if (checkout / "package.xml").exists():
        folders.append(checkout if package == "teachbmi_ros" else checkout / package)
    prefixes = [*os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep), sys.prefix]
    folders += [Path(prefix, "share", package) for prefix in prefixes if prefix]
    for folder in folders:
        if (folder / relative).exists():
            return folder / relative
    raise InputError(
        f"{package}/{relative} is not installed. Install {package}, or source its workspace."
    )
