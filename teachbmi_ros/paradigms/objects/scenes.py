"""The default scene, and what makes a scene unfit whichever robot serves it."""

import itertools
import math
from dataclasses import dataclass

from teachbmi_ros.plugins.fetching import Scene, TableObject

FEWEST_OBJECTS, MOST_OBJECTS = 2, 12
FIRST_MARKER = 10
"""The lower ones are the table's corners and the e-puck's."""
# None is green, which marks the wanted one.
COLOURS = {
    "red": (0.86, 0.24, 0.22),
    "yellow": (0.95, 0.83, 0.25),
    "blue": (0.2, 0.47, 0.9),
    "white": (0.93, 0.93, 0.9),
    "purple": (0.58, 0.36, 0.8),
    "orange": (0.95, 0.55, 0.15),
    "cyan": (0.3, 0.8, 0.9),
    "pink": (0.96, 0.6, 0.75),
    "brown": (0.55, 0.36, 0.2),
    "grey": (0.55, 0.57, 0.6),
    "olive": (0.55, 0.55, 0.15),
    "beige": (0.85, 0.75, 0.6),
}
_DEFAULT_PLACES_M = ((-0.27, 0.0), (-0.09, 0.05), (0.09, 0.05), (0.27, 0.0))


@dataclass(frozen=True)
class Layout:
    """What a task file says. In a live scene its objects only lend their names and sizes."""

    name: str
    scene: Scene
    markers: tuple[int, ...]
    """The number of the marker on each object."""
    interval_s: tuple[float, float] = (2.5, 3.0)


DEFAULT_LAYOUT = Layout(
    "objects",
    Scene(
        tuple(
            TableObject(f"{name} cup", place_m, colour=COLOURS[name])
            for name, place_m in zip(COLOURS, _DEFAULT_PLACES_M, strict=False)
        )
    ),
    markers=tuple(range(FIRST_MARKER, FIRST_MARKER + len(_DEFAULT_PLACES_M))),
)


@dataclass(frozen=True)
class Flaw:
    cause: str
    """With the fix."""
    index: int | None = None
    """Of the object that is at fault."""


def find_flaw(scene: Scene) -> Flaw | None:
    """The first reason why a choice among these objects could not work."""
    objects = scene.objects
    if not FEWEST_OBJECTS <= len(objects) <= MOST_OBJECTS:
        found = "is 1 object" if len(objects) == 1 else f"are {len(objects)} objects"
        return Flaw(f"there {found}. Put {FEWEST_OBJECTS} to {MOST_OBJECTS} on the table.")
    for index, each in enumerate(objects):
        if cause := _misplaced(scene, each):
            return Flaw(cause, index)
    pairs = list(itertools.combinations(enumerate(objects), 2))
    for (_, one), (index, other) in pairs:
        apart_m = math.dist(one.position_m, other.position_m)
        if apart_m < (one.diameter_m + other.diameter_m) / 2:
            both = f"{one.name} and {other.name}"
            return Flaw(f"{both} overlap, {apart_m:.3f} m apart. Move one aside.", index)
    for (_, one), (index, other) in pairs:
        apart_rad = abs(bearing_rad(scene, one) - bearing_rad(scene, other))
        if apart_rad < _half_width_rad(scene, one) + _half_width_rad(scene, other):
            return Flaw(
                f"{one.name} and {other.name} lie in one direction as the person sees them "
                f"({math.degrees(apart_rad):.1f}° apart), so a gesture could mean either. "
                "Move one to the side.",
                index,
            )
    return None


def bearing_rad(scene: Scene, thing: TableObject) -> float:
    """How far to the right of straight ahead the person sees it."""
    return math.atan2(thing.position_m[0] - scene.eyes_m[0], thing.position_m[1] - scene.eyes_m[1])


def is_on_table(scene: Scene, point_m: tuple[float, float], margin_m: float = 0.0) -> bool:
    sides = zip(point_m, scene.table_m, strict=True)
    return all(abs(offset_m) + margin_m <= side_m / 2 for offset_m, side_m in sides)


def _misplaced(scene: Scene, thing: TableObject) -> str:
    where = "{} at [{:.3g}, {:.3g}]".format(thing.name, *thing.position_m)
    if not is_on_table(scene, thing.position_m, thing.diameter_m / 2):
        size = "{:g} by {:g} m".format(*scene.table_m)
        return f"{where} is not on the table of {size}. Give metres from its middle, or move it."
    widest_m = max(each.diameter_m for each in scene.objects)
    if math.dist(thing.position_m, scene.handover_m) < (thing.diameter_m + widest_m) / 2:
        return f"{where} stands where fetched objects are put down. Take it away from there."
    return ""


def _half_width_rad(scene: Scene, thing: TableObject) -> float:
    return math.atan2(thing.diameter_m / 2, math.dist(thing.position_m, scene.eyes_m[:2]))
