"""The task's cells and the policy's belief, as markers. The true goal is never among them."""

import math
from collections.abc import Sequence

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from teachbmi_ros.recording.frames import TASK_FRAME

_GREY, _BLUE = (0.7, 0.7, 0.7, 0.8), (0.3, 0.6, 1.0, 0.6)
_CELL_SHARE = 0.15
_SMALLEST_BELIEF = 0.002


class TaskMarkers:
    """`goals` are the indices of the places that a belief is about."""

    def __init__(
        self, places_m: Sequence[Sequence[float]], goals: Sequence[int], spacing_m: float
    ) -> None:
        self._points = [Point(x=float(x), y=float(y), z=float(z)) for x, y, z in places_m]
        self._goals, self._spacing_m = goals, spacing_m
        self._cells = _marker("cells", 0, Marker.SPHERE_LIST, _CELL_SHARE * spacing_m, _GREY)
        self._cells.points = self._points

    def message(self, belief: Sequence[float] = ()) -> MarkerArray:
        """A ball at each likely goal, whose cross-section is its probability."""
        markers = [Marker(header=self._cells.header, action=Marker.DELETEALL), self._cells]
        for goal, share in zip(self._goals, belief, strict=False):
            if share >= _SMALLEST_BELIEF:
                size_m = self._spacing_m * math.sqrt(share)
                markers.append(_marker("belief", goal, Marker.SPHERE, size_m, _BLUE))
                markers[-1].pose.position = self._points[goal]
        return MarkerArray(markers=markers)


def _marker(ns: str, number: int, kind: int, size_m: float, colour: Sequence[float]) -> Marker:
    # Without a stamp, a viewer takes the newest frames, however fast the graph's clock runs.
    marker = Marker(header=Header(frame_id=TASK_FRAME), ns=ns, id=number, type=kind)
    marker.scale = Vector3(x=size_m, y=size_m, z=size_m)
    marker.color = ColorRGBA(**dict(zip("rgba", colour, strict=True)))
    marker.frame_locked = True
    return marker
