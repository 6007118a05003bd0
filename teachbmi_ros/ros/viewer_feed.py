"""Shows a run to RViz and its like, live and in the bag: the robot, the cells and the belief.

It lives in the recorder, which hears all that it needs, and can write TF without `tf2_msgs`.
"""

import math
from collections.abc import Collection
from typing import Any

from rclpy.publisher import Publisher
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.plugins.robot import robot_of
from teachbmi_ros.plugins.robot_model import RobotModel
from teachbmi_ros.plugins.views import Floor
from teachbmi_ros.recording.bag_writer import BagWriter
from teachbmi_ros.recording.frames import TF_TYPE, Frames
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.markers import TaskMarkers
from teachbmi_ros.ros.node import GraphNode
from teachbmi_ros.safety.interlock import Watchdog
from teachbmi_ros.teaching.task_files import load_task
from teachbmi_ros.teaching.tasks import Task

DESCRIPTION = topics.Topic("robot_description", String, depth=1)
MARKERS = topics.Topic("markers", MarkerArray, depth=1)
try:
    TF: topics.Topic | None = topics.declared_topic("tf", TF_TYPE)
except ImportError:
    TF = None
VIEWER_TOPICS = [topic for topic in (DESCRIPTION, MARKERS, TF) if topic]

# Where viewers look for them, whatever the run's namespace.
_TF_IN_BAG, _DESCRIPTION_IN_BAG = "/tf", "/robot_description"
# For DDS to find a publisher of the lab's own.
_DISCOVERY_S = 3.0


class ViewerFeed:
    """`recorded` are the full names of the topics that go into the bag as they are heard."""

    def __init__(self, node: GraphNode, bag: BagWriter, recorded: Collection[str]) -> None:
        self._node, self._bag = node, bag
        self._in_bag: set[str] = set()
        self._recorded = set(recorded) if TF else set(recorded) - {_TF_IN_BAG}
        self._model: RobotModel | None = None
        self._markers: TaskMarkers | None = None
        self._description: Publisher | None = None
        self._has_yielded = False
        self._discovery = Watchdog(_DISCOVERY_S)
        self._discovery.feed()
        config = node.config
        try:
            task = load_task(config.task) if paradigm_of(config).has_cells else None
            if model := robot_of(config).model(config, task):
                self._frames = Frames(model.urdf, model.ground, model.fixtures)
            markers = _task_markers(config, task, model)
        except InputError as problem:
            node.get_logger().warning(f"Viewers are not shown the robot. {problem}")
            return
        if model:
            self._begin_with_robot(model)
        if markers:
            self._markers, self._marker_outlet = markers, MARKERS.publisher(node)
            self._add_to_bag(self._marker_outlet.topic_name, "visualization_msgs/msg/MarkerArray")
            self._show(markers.message())

    def hear(self, topic: str, serialized: bytes) -> None:
        if self._model and topic == self._model.topic:
            message = deserialize_message(serialized, self._posture_type)
            self._move(message.header.stamp, self._model, message)
        elif self._markers and topic == topics.DECISION.name:
            decision = deserialize_message(serialized, topics.DECISION.message_type)
            self._show(self._markers.message(decision.belief))

    def keep_up(self) -> None:
        """Describe the robot, unless the lab does: two accounts would fight in TF and MoveIt."""
        if not self._model or self._has_yielded:
            return
        node, ours = self._node, self._description
        name = node.resolve_topic_name(DESCRIPTION.name)
        if node.count_publishers(name) > (1 if ours else 0):
            node.get_logger().info(f"Another node publishes {name}, so we leave TF to it.")
            self._has_yielded, self._description = True, None
            if ours:
                node.destroy_publisher(ours)
        elif not ours and self._discovery.expired:
            self._description = DESCRIPTION.publisher(node)
            self._description.publish(String(data=self._model.urdf))

    def _begin_with_robot(self, model: RobotModel) -> None:
        self._model, self._posture_type = model, topics.message_class(model.message_type)
        self._tf_outlet = TF.publisher(self._node) if TF else None
        self._add_to_bag(_TF_IN_BAG, TF_TYPE, latched=False)
        self._add_to_bag(_DESCRIPTION_IN_BAG, "std_msgs/msg/String")
        self._write(_DESCRIPTION_IN_BAG, serialize_message(String(data=model.urdf)))

    def _move(self, stamp: Any, model: RobotModel, message: Any) -> None:
        frames = self._frames.serialize(stamp, model.read(message))
        self._write(_TF_IN_BAG, frames)
        if self._tf_outlet and self._tf_outlet.get_subscription_count():
            is_ours = self._description is not None
            self._tf_outlet.publish(frames if is_ours else self._frames.serialize(stamp, None))

    def _show(self, markers: MarkerArray) -> None:
        serialized = serialize_message(markers)
        self._marker_outlet.publish(serialized)
        self._write(self._marker_outlet.topic_name, serialized)

    def _add_to_bag(self, name: str, message_type: str, *, latched: bool = True) -> None:
        if name not in self._recorded:
            self._bag.add_standard_topic(name, message_type, latched=latched)
            self._in_bag.add(name)

    def _write(self, name: str, serialized: bytes) -> None:
        if name in self._in_bag:
            self._bag.write(name, self._node.clock.now_s(), serialized)


def _task_markers(config: Any, task: Task | None, model: RobotModel | None) -> TaskMarkers | None:
    if task:
        cells_m = model.cells_m if model else task.positions_m[:, [0, 2, 1]].tolist()
        return TaskMarkers(cells_m, task.goals, _spacing_m(cells_m))
    for view in paradigm_of(config).views(config, None):
        if isinstance(view, Floor):
            places_m = [(*place_m, 0.0) for place_m in view.places_m]
            return TaskMarkers(places_m, range(len(places_m)), _spacing_m(places_m))
    return None


def _spacing_m(places_m: Any) -> float:
    return min((math.dist(places_m[0], each) for each in places_m[1:]), default=0.1)
