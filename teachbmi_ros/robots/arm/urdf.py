"""Reads the chain of joints that leads from a URDF's root to its tool.

pybullet cannot do this for us: it reads "0,3" as 0, and loads a loop of joints without an error.
"""

import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError, suggest
from teachbmi_ros.robots.arm.kinematics import Chain, Joint, rotations

_MOVING = ("revolute", "continuous", "prismatic")


def read_chain(robot: ElementTree.Element, tool_link: str, source: Path) -> Chain:
    """Without a `tool_link`, the URDF must end in a single link. Errors name `source`."""
    try:
        return _chain(robot, tool_link)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _chain(robot: ElementTree.Element, tool_link: str) -> Chain:
    leading_to = {_link(joint, "child"): joint for joint in robot.findall("joint")}
    if not leading_to:
        raise InputError("it has no joints. Give the URDF file of an arm as arm.urdf.")
    ends = sorted(leading_to.keys() - {_link(joint, "parent") for joint in leading_to.values()})
    if not tool_link and len(ends) > 1:
        raise InputError(f"it ends in the links {', '.join(ends)}. Name one as arm.tool_link.")
    tool_link = tool_link or next(iter(ends or leading_to))
    if tool_link not in leading_to:
        raise InputError(f"no joint leads to link {tool_link}. {suggest(tool_link, leading_to)}")
    elements: list[ElementTree.Element] = []
    link = tool_link
    while link in leading_to:
        if leading_to[link] in elements:
            raise InputError(f"its joints form a loop at link {link}. A URDF must be a tree.")
        elements.insert(0, leading_to[link])
        link = _link(leading_to[link], "parent")
    joints, origin = [], np.eye(4)
    for element in elements:
        origin = origin @ _origin(element)
        if element.get("type") != "fixed":
            joints.append(_joint(element, origin))
            origin = np.eye(4)
    if not joints:
        raise InputError(f"no joint moves link {tool_link}. Name the arm's end as arm.tool_link.")
    return Chain(tuple(joints), tool_link, origin)


def _joint(element: ElementTree.Element, origin: Floats) -> Joint:
    name, kind = element.get("name", ""), element.get("type")
    if kind not in _MOVING or element.find("mimic") is not None:
        raise InputError(
            f"joint {name} cannot be driven. Use fixed or independent {', '.join(_MOVING)} joints."
        )
    lower, upper, speed = (
        float(_numbers(element, "limit", key, "0")[0]) for key in ("lower", "upper", "velocity")
    )
    if kind == "continuous":
        lower, upper = -math.inf, math.inf
    if lower >= upper or speed <= 0:
        raise InputError(
            f"joint {name} has no range or no speed limit. "
            "Give its <limit> a lower, an upper and a velocity above 0."
        )
    axis = _numbers(element, "axis", "xyz", "1 0 0")
    if not axis.any():
        raise InputError(f"joint {name} has an axis of length 0. Give it a direction.")
    axis = axis / np.linalg.norm(axis)
    return Joint(name, origin, axis, lower, upper, speed, slides=kind == "prismatic")


def _origin(joint: ElementTree.Element) -> Floats:
    origin = np.eye(4)
    for axis, angle in zip(np.eye(3), _numbers(joint, "origin", "rpy", "0 0 0"), strict=True):
        origin[:3, :3] = rotations(axis, angle) @ origin[:3, :3]
    origin[:3, 3] = _numbers(joint, "origin", "xyz", "0 0 0")
    return origin


def _link(joint: ElementTree.Element, role: str) -> str:
    element = joint.find(role)
    if element is None or not element.get("link"):
        raise InputError(f"joint {joint.get('name')} names no {role} link. Add one.")
    return element.attrib["link"]


def _numbers(joint: ElementTree.Element, tag: str, key: str, default: str) -> Floats:
    element = joint.find(tag)
    text = default if element is None else element.get(key, default)
    try:
        numbers = np.array([float(word) for word in text.split()])
    except ValueError:
        numbers = np.array([])
    if len(numbers) != len(default.split()) or not np.isfinite(numbers).all():
        raise InputError(
            f'joint {joint.get("name")} has {tag} {key}="{text}". Write it like "{default}".'
        )
    return numbers
