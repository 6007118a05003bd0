"""What a paradigm and a robot that fetches agree on: the scene, and the steps in it.

Points are in metres in the table's frame. Its origin lies on the table top, and x, y and z run to
the person's right, away from the person, and up. The robot's settings say where that table stands.
"""

from dataclasses import dataclass
from enum import IntEnum

MISSED = "the grasp missed"
"""Begins the reason of a `DELIVER` after which the robot is back at rest, without the object."""
BAD_SCENE = "the scene is refused"
"""Begins the reason of a step in a scene that the robot cannot serve. Nothing has moved."""


class Move(IntEnum):
    """What a `Step` does with an object. Its `state` is the number of the scene."""

    PROPOSE = 0
    """From rest, dart to just above the object and come back. It has an onset."""
    REACH = 1
    """From rest, begin the fetch and wait above the object. It has an onset."""
    DELIVER = 2
    """After `REACH`: grasp, put down at the handover, and go to rest. `PLACE` calls it off."""

    def action(self, index: int) -> int:
        """The `action` of a step that does this with the scene's object of that index."""
        return index * len(Move) + self


def read_action(action: int) -> tuple[Move, int]:
    """The move and the object's index in the `action` of a step other than `PLACE`."""
    index, move = divmod(action, len(Move))
    return Move(move), index


@dataclass(frozen=True)
class TableObject:
    """Something that stands on the table, taken as an upright cylinder."""

    name: str
    position_m: tuple[float, float]
    diameter_m: float = 0.045
    height_m: float = 0.08
    colour: tuple[float, float, float] = (0.8, 0.8, 0.8)
    """Red, green and blue, from 0 to 1."""


@dataclass(frozen=True)
class Scene:
    """The objects, the table and the person."""

    objects: tuple[TableObject, ...]
    table_m: tuple[float, float] = (1.0, 0.7)
    """Its width and depth, about the origin."""
    handover_m: tuple[float, float] = (0.0, -0.15)
    """Where a fetched object is put down."""
    eyes_m: tuple[float, float, float] = (0.0, -0.65, 0.45)
    """Where the person looks from. The robot keeps away from a body below them."""


@dataclass(frozen=True)
class FetchTimes:
    """The planned seconds of each step, for each object of a scene."""

    propose_s: tuple[float, ...]
    reach_s: tuple[float, ...]
    deliver_s: tuple[float, ...]
    call_off_s: tuple[float, ...]
