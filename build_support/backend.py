"""setuptools' build backend, which checks the machine before it asks for the ROS wheels."""

from typing import Any

import prerequisites
from requirement_files import read_requirements
from setuptools.build_meta import *  # noqa: F403


def get_requires_for_build_wheel(config_settings: Any = None) -> list:
    prerequisites.check()
    return read_requirements("build")


get_requires_for_build_editable = get_requires_for_build_wheel
