"""pyRiemann 0.12 needs NumPy 2 without saying so, and ROS 2 Jazzy on Ubuntu has NumPy 1.26."""

import re

from teachbmi_ros.common.errors import InputError


def check_pyriemann(pyriemann_version: str, numpy_version: str) -> None:
    """Refuse at once a pair that would fail in the middle of a training."""
    if _release(pyriemann_version) >= (0, 12) and _release(numpy_version) < (2, 0):
        raise InputError(
            f"pyRiemann {pyriemann_version} needs NumPy 2, and this Python has {numpy_version}. "
            'Install an earlier one: pip install "pyriemann<0.12"'
        )


def _release(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:2]))
