"""Says what to install before a build can work. It must parse on old Pythons too."""

import importlib.util
import os
import shutil
import sys
import sysconfig
from pathlib import Path


def check(needs_venv: bool = False) -> None:
    """Exit with one message if something is missing."""
    version = f"{sys.version_info[0]}.{sys.version_info[1]}"
    if sys.platform != "linux":
        sys.exit("teachbmi_ros needs Linux. On Windows, install Ubuntu 24.04 under WSL 2.")
    if not (3, 10) <= sys.version_info[:2] <= (3, 13):
        sys.exit(
            f"teachbmi_ros needs Python 3.10 to 3.13, and this is {version}. Install one (such as "
            "python3.12 with python3.12-venv and python3.12-dev), then: make PYTHON=python3.12"
        )
    tools = (os.environ.get("CC") or "cc", os.environ.get("CXX") or "c++", "make")
    missing = {tool: "build-essential" for tool in tools if not shutil.which(tool.split()[0])}
    if not Path(sysconfig.get_paths()["include"], "Python.h").exists():
        missing["Python.h"] = f"python{version}-dev"
    if needs_venv and not importlib.util.find_spec("ensurepip"):
        missing["venv"] = f"python{version}-venv"
    if missing:
        sys.exit(
            "teachbmi_ros compiles its ROS messages, which takes a C++ compiler, make and Python's "
            f"headers. Missing here: {', '.join(missing)}. On Debian or Ubuntu: "
            f"sudo apt install {' '.join(sorted(set(missing.values())))}"
        )


if __name__ == "__main__":
    check(needs_venv=True)
