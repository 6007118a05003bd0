"""The topic `scene`, which tells a robot what stands on the table. RViz can show it."""

from collections.abc import Sequence

from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.fetching import Scene, TableObject
from teachbmi_ros.ros.topics import Topic

SCENE = Topic("scene", MarkerArray, depth=1)
TABLE_FRAME = "table"

_TOP_M = 0.03
_GREY = (0.5, 0.5, 0.5)


def scene_message(scene: Scene, number: int, header: Header) -> MarkerArray:
    """Steps name the scene by `number`, which must change each time that it is laid out anew."""
    header = Header(stamp=header.stamp, frame_id=TABLE_FRAME)
    parts = [
        ("table", Marker.CUBE, (0, 0, -_TOP_M / 2), (*scene.table_m, _TOP_M)),
        ("handover", Marker.CYLINDER, (*scene.handover_m, 0), (0.1, 0.1, 0.002)),
        ("eyes", Marker.SPHERE, scene.eyes_m, (0.05, 0.05, 0.05)),
    ]
    markers = [
        _marker(header, ns, 0, kind, at_m, size_m, _GREY) for ns, kind, at_m, size_m in parts
    ]
    markers[0].text = str(number)
    for index, each in enumerate(scene.objects):
        centre_m = (*each.position_m, each.height_m / 2)
        size_m = (each.diameter_m, each.diameter_m, each.height_m)
        markers.append(
            _marker(header, "object", index, Marker.CYLINDER, centre_m, size_m, each.colour)
        )
        markers[-1].text = each.name
    return MarkerArray(markers=markers)


def read_scene(message: MarkerArray) -> tuple[Scene, int]:
    """The scene and its number. Markers that `scene_message` did not make are an `InputError`."""
    parts = {marker.ns: marker for marker in message.markers}
    if not {"table", "handover", "eyes"} <= parts.keys() or not parts["table"].text.isdecimal():
        raise InputError(
            f"The topic {SCENE.name} lacks the markers table (with the scene's number as its "
            "text), handover or eyes. Remap whatever else publishes on it."
        )
    objects = tuple(
        TableObject(
            marker.text,
            (marker.pose.position.x, marker.pose.position.y),
            marker.scale.x,
            marker.scale.z,
            (round(marker.color.r, 6), round(marker.color.g, 6), round(marker.color.b, 6)),
        )
        for marker in message.markers
        if marker.ns == "object"
    )
    table, handover, eyes = parts["table"], parts["handover"].pose.position, parts["eyes"].pose
    eyes_m = (eyes.position.x, eyes.position.y, eyes.position.z)
    scene = Scene(objects, (table.scale.x, table.scale.y), (handover.x, handover.y), eyes_m)
    return scene, int(table.text)


def _marker(
    header: Header,
    ns: str,
    number: int,
    kind: int,
    centre_m: Sequence[float],
    size_m: Sequence[float],
    colour: Sequence[float],
) -> Marker:
    marker = Marker(header=header, ns=ns, id=number, type=kind)
    position, scale, color = marker.pose.position, marker.scale, marker.color
    position.x, position.y, position.z = map(float, centre_m)
    scale.x, scale.y, scale.z = map(float, size_m)
    color.r, color.g, color.b, color.a = *map(float, colour), 1.0
    return marker
