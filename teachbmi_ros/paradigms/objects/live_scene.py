"""The table as a detector or a camera keeps reporting it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from teachbmi_ros.paradigms.objects.scenes import (
    COLOURS,
    DEFAULT_LAYOUT,
    MOST_OBJECTS,
    bearing_rad,
    find_flaw,
)
from teachbmi_ros.plugins.fetching import Scene, TableObject

# More than a detector's jitter, and less than a gripper's play.
_MOVED_M = 0.01
# A hand that is arranging things does not keep still for so long.
_STEADY_S = 0.5
_SILENT_S = 3.0


class LiveScene:
    """Says which scene to act in, or why there is none. Times are on a steady clock.

    `listed` has the table and the person, and `source` is what a message calls the detector.
    """

    def __init__(self, listed: Scene, source: str) -> None:
        self._listed, self._source = listed, source
        self._accepted: Scene | None = None
        self._seen: Scene | None = None
        self._since_s = self._latest_s = -math.inf
        self._unreadable = ""
        self._refused: tuple[Scene, str] | None = None

    def see(self, objects: Sequence[TableObject], now_s: float) -> None:
        scene = replace(self._listed, objects=tuple(objects))
        if not _alike(scene, self._seen):
            self._seen, self._since_s = scene, now_s
        self._latest_s, self._unreadable = now_s, ""

    def see_points(self, points_m: Sequence[tuple[float, float]], now_s: float) -> None:
        """Nameless objects, each as large as the largest that is listed."""
        if not np.isfinite(points_m).all():
            self.cannot_read("a position is not finite. Leave out lost objects.", now_s)
            return
        listed = self._listed.objects or DEFAULT_LAYOUT.scene.objects
        diameter_m = max(each.diameter_m for each in listed)
        height_m = max(each.height_m for each in listed)
        objects = [TableObject("", point_m, diameter_m, height_m) for point_m in points_m]
        colours = list(COLOURS.values())
        named = [
            replace(each, name=f"object {index + 1}", colour=colours[index % MOST_OBJECTS])
            for index, each in enumerate(self._in_order(objects))
        ]
        self.see(named, now_s)

    def cannot_read(self, cause: str, now_s: float) -> None:
        self._seen, self._latest_s, self._unreadable = None, now_s, cause

    def look_again(self, now_s: float) -> None:
        """The robot has moved, and may have hidden or shifted something meanwhile."""
        self.cannot_read("its first view since the robot moved is yet to come.", now_s)

    def refuse(self, cause: str) -> None:
        """The robot cannot serve the accepted scene, so wait for another."""
        assert self._accepted
        self._refused, self._accepted = (self._accepted, cause), None

    def problem(self, now_s: float) -> str:
        """Why there is no scene to act in, with the fix. Empty if there is one."""
        if now_s - self._latest_s > _SILENT_S:
            return f"nothing comes from {self._source}. It must keep telling where the objects are."
        if self._seen is None:
            return f"{self._source}: {self._unreadable}"
        if _alike(self._seen, self._accepted):
            return ""
        if self._latest_s - self._since_s < _STEADY_S:
            return "the objects have yet to stand still."
        if self._refused and _alike(self._seen, self._refused[0]):
            return self._refused[1]
        return flaw.cause if (flaw := find_flaw(self._seen)) else ""

    def accept(self) -> Scene:
        """While there is no problem: the scene, which stays the same until something is moved."""
        assert self._seen
        if self._accepted is None or not _alike(self._seen, self._accepted):
            self._accepted = self._seen
        return self._accepted

    def _in_order(self, objects: list[TableObject]) -> list[TableObject]:
        """A detector's order may change, and the belief in an object must stay with it."""
        before = self._accepted.objects if self._accepted else ()
        if len(objects) != len(before):
            return sorted(objects, key=lambda each: bearing_rad(self._listed, each))
        # By the root, so that one object moved far beats several that each take the next's place.
        costs = [[math.dist(a.position_m, b.position_m) ** 0.5 for b in objects] for a in before]
        return [objects[index] for index in linear_sum_assignment(np.minimum(costs, 10))[1]]


def _alike(scene: Scene, other: Scene | None) -> bool:
    if other is None or len(scene.objects) != len(other.objects):
        return False
    return all(
        one.name == same.name and math.dist(one.position_m, same.position_m) <= _MOVED_M
        for one, same in zip(scene.objects, other.objects, strict=True)
    )
