"""Finds the objects on a table by the markers on their tops."""

from dataclasses import replace

from teachbmi_ros.paradigms.objects.scenes import COLOURS, FIRST_MARKER, Layout
from teachbmi_ros.plugins.fetching import Scene, TableObject
from teachbmi_ros.vision.lens import Lens
from teachbmi_ros.vision.markers import Image
from teachbmi_ros.vision.overhead import Overhead, measure_only


class MarkedObjects:
    """The corner markers lie on the corners of the layout's table.

    A marker that the layout does not list is an object too, of the usual size.
    """

    def __init__(self, lens: Lens, layout: Layout) -> None:
        self._view, self._scene = Overhead(lens, layout.scene.table_m), layout.scene
        self._listed = dict(zip(layout.markers, layout.scene.objects, strict=True))

    def find(self, image: Image) -> Scene:
        """What a grey frame shows, in the order of the markers. Raises NotSeen."""
        view, objects = self._view, []
        view.fit_lens(image)
        seen = view.survey(image)
        view.update_floor(image, seen)
        assert view.floor
        for marker in sorted({each.marker for each in seen if each.marker >= FIRST_MARKER}):
            if (corners_px := measure_only(image, marker, seen, f"marker {marker}")) is not None:
                unlisted = TableObject(f"marker {marker}", (0, 0), colour=COLOURS["grey"])
                thing = self._listed.get(marker, unlisted)
                pose, _ = view.floor.marker_pose(corners_px, thing.height_m)
                objects.append(replace(thing, position_m=(pose.x_m, pose.y_m)))
        return replace(self._scene, objects=tuple(objects))
