"""The hand at the arm's end: its fingers, and the gap between them."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from xml.etree import ElementTree

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.arm.description import locate, read_description
from teachbmi_ros.robots.arm.fetching.settings import FetchingSettings
from teachbmi_ros.robots.arm.kinematics import rotations
from teachbmi_ros.robots.arm.model import ArmModel, load_arm
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.robots.arm.urdf import read_chain

_BARRETT_URDF = "package://teachbmi_ros/urdf/barrett_hand.urdf"
# A narrower object slips between the two fingers that face the thumb.
_BARRETT_NARROWEST_M, _BARRETT_OPEN_M = 0.04, 0.09
_NARROWEST_M = 0.015
# What the open fingers leave on each side of the widest object.
_PLAY_M = 0.008


@dataclass(frozen=True)
class Hand:
    """One position, in radians or metres, sets all its fingers."""

    kind: str
    fingers: tuple[str, ...]
    """The joints that stand at that position."""
    followers: Mapping[str, tuple[str, float]]
    """For each joint that is geared to a finger: that finger, and the ratio."""
    gaps_m: Floats
    """Rising, each with its entry of `positions`."""
    positions: Floats
    open_m: float
    narrowest_m: float

    @property
    def widest_m(self) -> float:
        return self.open_m - 2 * _PLAY_M

    def position(self, gap_m: float) -> float:
        return float(np.interp(gap_m, self.gaps_m, self.positions))

    def gap_m(self, position: float) -> float:
        order = self.positions.argsort()
        return max(0.0, float(np.interp(position, self.positions[order], self.gaps_m[order])))

    def joints(self, gap_m: float) -> dict[str, float]:
        """The position of every joint at this gap."""
        position = self.position(gap_m)
        geared = {name: ratio * position for name, (_, ratio) in self.followers.items()}
        return dict.fromkeys(self.fingers, position) | geared


def load_with_hand(settings: ArmSettings, fetching: FetchingSettings) -> tuple[ArmModel, Hand]:
    """An arm whose tool lies between the fingertips. Its simulation starts unfolded."""
    arm = load_arm(settings)
    kind = fetching.gripper or ("parallel" if settings.urdf else "barrett")
    arm = replace(arm, home=arm.posture)
    if kind == "barrett":
        return _with_barrett_hand(arm, fetching.mount_rad), _barrett_hand()
    return arm, _sliding_fingers(arm, kind)


def with_open_hand(arm: ArmModel, hand: Hand) -> ArmModel:
    """For collision checks, which take every joint outside the chain to stand at zero."""
    robot, opened = copy.deepcopy(arm.description), hand.joints(hand.open_m)
    for joint in robot.findall("joint"):
        if (name := joint.get("name", "")) not in opened:
            continue
        # A fixed joint before it carries its frame, and its own origin then holds the opening.
        parent, axis = joint.find("parent"), joint.find("axis")
        assert parent is not None
        mount = ElementTree.SubElement(robot, "joint", name=f"{name}_mount", type="fixed")
        mount.extend([copy.copy(parent), *joint.findall("origin")])
        ElementTree.SubElement(mount, "child", link=f"{name}_frame")
        ElementTree.SubElement(robot, "link", name=f"{name}_frame")
        parent.attrib = {"link": f"{name}_frame"}
        for origin in joint.findall("origin"):
            joint.remove(origin)
        direction = np.array(("1 0 0" if axis is None else axis.get("xyz", "")).split(), float)
        direction /= np.linalg.norm(direction)
        if joint.get("type") == "prismatic":
            ElementTree.SubElement(joint, "origin", xyz=_words(direction * opened[name]))
        else:
            turn = rotations(direction, np.array(opened[name]))
            ElementTree.SubElement(joint, "origin", rpy=_words(_roll_pitch_yaw(turn)))
    return replace(arm, description=robot)


def _with_barrett_hand(arm: ArmModel, mount_rad: float) -> ArmModel:
    robot = copy.deepcopy(arm.description)
    if any(joint.get("name", "").startswith("bhand_") for joint in robot.findall("joint")):
        raise InputError(
            f"{arm.urdf} has a BarrettHand already. Give the arm alone as arm.urdf: "
            "the hand is added at arm.tool_link."
        )
    robot.extend(read_description(locate(_BARRETT_URDF)))
    mount = ElementTree.SubElement(robot, "joint", name="bhand_mount", type="fixed")
    ElementTree.SubElement(mount, "parent", link=arm.chain.tool_link)
    ElementTree.SubElement(mount, "child", link="bhand_base")
    ElementTree.SubElement(mount, "origin", rpy=f"0 0 {mount_rad}")
    return replace(arm, description=robot, chain=read_chain(robot, "bhand_grasp", arm.urdf))


def _barrett_hand() -> Hand:
    """The gap between its fingertips follows from the lengths in its URDF."""
    angles_rad = np.linspace(1.6, 0, 33)
    tips_m = 0.05 + 0.07 * np.cos(angles_rad) + 0.05 * np.cos(0.698 + angles_rad * 4 / 3)
    fingers = tuple(f"bhand_j{finger}2_joint" for finger in "123")
    followers = {name.replace("2_joint", "3_joint"): (name, 1 / 3) for name in fingers}
    gaps_m = 2 * (tips_m - 0.008)
    return Hand(
        "barrett", fingers, followers, gaps_m, angles_rad, _BARRETT_OPEN_M, _BARRETT_NARROWEST_M
    )


def _sliding_fingers(arm: ArmModel, kind: str) -> Hand:
    limits = {
        joint.get("name", ""): limit
        for joint in arm.description.findall("joint[@type='prismatic']")
        if joint.get("name") not in arm.chain.names and (limit := joint.find("limit")) is not None
    }
    try:
        travels_m = {float(limit.get("upper", "0")) for limit in limits.values()}
    except ValueError:
        travels_m = set()
    if len(limits) != 2 or len(travels_m) != 1 or not 0 < min(travels_m) < 1:
        raise InputError(
            f"{arm.urdf} has no gripper to fetch with. Give it two prismatic fingers that meet at "
            "0 and open equally far, with arm.tool_link between their tips, or set "
            "fetching.gripper to barrett."
        )
    ends = np.array([0, travels_m.pop()])
    return Hand(kind, tuple(limits), {}, 2 * ends, ends, 2 * float(ends[1]), _NARROWEST_M)


def _roll_pitch_yaw(turn: Floats) -> Floats:
    roll, yaw = np.arctan2(turn[2, 1], turn[2, 2]), np.arctan2(turn[1, 0], turn[0, 0])
    return np.array([roll, -np.arcsin(turn[2, 0]), yaw])


def _words(numbers: Floats) -> str:
    return " ".join(f"{number:.9f}" for number in numbers)
