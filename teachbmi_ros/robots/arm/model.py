"""Which arm the settings describe, and what its joints are called."""

import math
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.arm.description import locate, read_description
from teachbmi_ros.robots.arm.kinematics import Chain
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.robots.arm.urdf import read_chain
from teachbmi_ros.teaching.tasks import Task

WAM_HOME = (0.0, -2.0, 0.0, 3.13, 0.0, 0.0, 0.0)
"""Folded up. The elbow lies just past its limit of 3.1 rad."""
BARRETT_JOINTS = tuple(f"q{number}" for number in range(1, 8))
_WAM_URDF = "package://teachbmi_ros/urdf/wam.urdf"
_WAM_POSTURE = (0.0, 0.35, 0.0, 1.85, 0.0, -0.6, 0.0)


@dataclass(frozen=True)
class ArmModel:
    urdf: Path
    description: ElementTree.Element
    """Its <robot> element, with any xacro expanded."""
    chain: Chain
    posture: Floats
    home: Floats
    """Where the simulated arm starts."""
    controller_joints: tuple[str, ...]
    """The real controller's names for the chain's joints."""

    @property
    def middles(self) -> Floats:
        """The posture's angle of each joint that turns without end, and NaN for the others."""
        return np.where(np.isinf(self.chain.upper), self.posture, np.nan)


def load_arm(settings: ArmSettings) -> ArmModel:
    urdf = locate(settings.urdf or _WAM_URDF)
    description = read_description(urdf, settings.xacro_args)
    chain = read_chain(description, settings.tool_link, urdf)
    n_joints = len(chain.names)
    for key, values in (("joints", settings.joints), ("posture_rad", settings.posture_rad)):
        if values and len(values) != n_joints:
            raise InputError(
                f"arm.{key} has {len(values)} entries, but {urdf} has {n_joints} joints before "
                f"{chain.tool_link}. Give one for each of {', '.join(chain.names)}."
            )
    if len(set(settings.joints)) < len(settings.joints):
        raise InputError("arm.joints names a joint twice. List each once, from base to tool.")
    is_wam = not settings.urdf and n_joints == len(WAM_HOME)
    middle = (np.maximum(chain.lower, -np.pi) + np.minimum(chain.upper, np.pi)) / 2
    posture = np.array(settings.posture_rad or (_WAM_POSTURE if is_wam else middle))
    names = BARRETT_JOINTS if settings.backend == "barrett" else chain.names
    home = np.array(WAM_HOME) if is_wam else posture
    return ArmModel(urdf, description, chain, posture, home, settings.joints or names)


def cell_places_m(settings: ArmSettings, task: Task) -> Floats:
    """Shape (n_states, 3), in the frame of the URDF's root link."""
    cos, sin = math.cos(settings.facing_rad), math.sin(settings.facing_rad)
    right_up_away = np.array([[-sin, cos, 0], [0, 0, 1], [-cos, -sin, 0]])
    return np.asarray(settings.centre_m + task.positions_m @ right_up_away)
