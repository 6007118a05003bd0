"""A URDF's frames at a posture, as TF messages. It needs no `tf2_msgs`, which has no wheel."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any
from xml.etree import ElementTree

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.robot_model import Posture
from teachbmi_ros.recording.definitions import standard_types

TF_TYPE = "tf2_msgs/msg/TFMessage"
TASK_FRAME = "teachbmi_task"
"""Lies on the ground's frame. So one RViz layout fits every robot, and any lab's own tree."""

Vector = Sequence[float]
_X, _Y, _Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
_ZERO, _UNTURNED = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)


@dataclass(frozen=True)
class _Joint:
    name: str
    kind: str
    parent: str
    child: str
    place_m: Vector
    turn: Vector
    """A quaternion, as x, y, z, w."""
    axis: Vector

    def at(self, angle: float) -> tuple[Vector, Vector]:
        if self.kind == "prismatic":
            x, y, z, w = self.turn
            *slide, _ = _product(_product(self.turn, (*self.axis, 0.0)), (-x, -y, -z, w))
            return [at + angle * by for at, by in zip(self.place_m, slide, strict=True)], self.turn
        return self.place_m, _product(self.turn, _about(self.axis, angle))


class Frames:
    """Fixed joints are in every message too, so a viewer can begin anywhere in a bag."""

    def __init__(
        self, urdf: str, ground: str = "", fixtures: Mapping[str, Posture] | None = None
    ) -> None:
        try:
            robot = ElementTree.fromstring(urdf)
            self._joints = [_read_joint(joint) for joint in robot.findall("joint")]
            links = {link.attrib["name"] for link in robot.findall("link")}
            (self._root,) = links - {joint.child for joint in self._joints}
        except (ElementTree.ParseError, ValueError, KeyError, IndexError) as error:
            raise InputError(
                f"Its URDF is no tree of joints ({error}). Check it with check_urdf."
            ) from None
        self._ground = ground or self._root
        self._fixtures = fixtures or {}
        self._store = standard_types()

    def serialize(self, stamp: Any, posture: Posture | None) -> bytes:
        """Without a posture, the task's frame alone."""
        frames: list[tuple[str, str, Vector, Vector]] = [
            (self._ground, TASK_FRAME, _ZERO, _UNTURNED)
        ]
        if posture:
            frames += [
                (self._ground, name, each.place_m, _about(_Z, each.heading_rad))
                for name, each in {**self._fixtures, self._root: posture}.items()
                if name != self._ground
            ]
            frames += [
                (joint.parent, joint.child, *joint.at(posture.angles.get(joint.name, 0.0)))
                for joint in self._joints
            ]
        types: Any = self._store.types
        time = types["builtin_interfaces/msg/Time"](stamp.sec, stamp.nanosec)
        transforms = [
            types["geometry_msgs/msg/TransformStamped"](
                types["std_msgs/msg/Header"](time, parent),
                child,
                types["geometry_msgs/msg/Transform"](
                    types["geometry_msgs/msg/Vector3"](*place_m),
                    types["geometry_msgs/msg/Quaternion"](*turn),
                ),
            )
            for parent, child, place_m, turn in frames
        ]
        return bytes(self._store.serialize_cdr(types[TF_TYPE](transforms), TF_TYPE))


def _read_joint(joint: ElementTree.Element) -> _Joint:
    def numbers(tag: str, key: str, default: Vector) -> Vector:
        found = joint.find(f"{tag}[@{key}]")
        x, y, z = default if found is None else map(float, found.attrib[key].split())
        return x, y, z

    parent, child = (joint.findall(role)[0].attrib["link"] for role in ("parent", "child"))
    roll, pitch, yaw = numbers("origin", "rpy", _ZERO)
    turn = reduce(_product, [_about(_Z, yaw), _about(_Y, pitch), _about(_X, roll)])
    axis = numbers("axis", "xyz", _X)
    axis = [each / (math.hypot(*axis) or 1) for each in axis]
    place_m = numbers("origin", "xyz", _ZERO)
    return _Joint(joint.attrib["name"], joint.attrib["type"], parent, child, place_m, turn, axis)


def _about(axis: Vector, angle_rad: float) -> Vector:
    return *(each * math.sin(angle_rad / 2) for each in axis), math.cos(angle_rad / 2)


def _product(first: Vector, second: Vector) -> Vector:
    """Of two quaternions. SciPy would add a second to the recorder's start."""
    (x, y, z, w), (i, j, k, r) = first, second
    return (
        w * i + x * r + y * k - z * j,
        w * j - x * k + y * r + z * i,
        w * k + x * j - y * i + z * r,
        w * r - x * i - y * j - z * k,
    )
