"""What RViz and other viewers need to draw a robot."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from teachbmi_ros.common.resources import share_path

ARENA_FRAME = "arena"


@dataclass(frozen=True)
class Posture:
    angles: Mapping[str, float] = field(default_factory=dict)
    """By the joint's name, in radians or metres. Any other joint is at zero."""
    place_m: Sequence[float] = (0.0, 0.0, 0.0)
    """Of a mobile robot's root link, in the ground's frame."""
    heading_rad: float = 0.0


@dataclass(frozen=True)
class RobotModel:
    urdf: str
    topic: str
    """The recorded topic that tells the posture. Its messages have a header."""
    message_type: str
    read: Callable[[Any], Posture]
    cells_m: Sequence[Sequence[float]] = ()
    """Each of the task's cells, in the ground's frame."""
    ground: str = ""
    """The frame in which the root link moves; empty if that link is itself the ground."""
    fixtures: Mapping[str, Posture] = field(default_factory=dict)
    """Further frames that stand still on the ground, such as a table's."""


def shipped_urdf(name: str) -> str:
    return share_path(f"urdf/{name}.urdf").read_text(encoding="utf-8")


def floor_model(urdf: str, cells_m: Sequence[Sequence[float]] = ()) -> RobotModel:
    """Of a robot whose nodes publish `pose`, which is in the arena's frame."""

    def read(message: Any) -> Posture:
        place, turn = message.pose.position, message.pose.orientation
        return Posture({}, (place.x, place.y, 0.0), 2 * math.atan2(turn.z, turn.w))

    return RobotModel(urdf, "pose", "geometry_msgs/msg/PoseStamped", read, cells_m, ARENA_FRAME)
