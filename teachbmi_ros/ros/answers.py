"""What an experiment hears back from the decoder and the policy."""

from typing import Any

from teachbmi_msgs import msg

from teachbmi_ros.ros import topics
from teachbmi_ros.ros.conductor import Conductor

_TRAINING_S = 600.0


class Answers:
    """The latest message of each topic that is followed; an empty one until the first comes."""

    def __init__(self, node: Conductor, *followed: topics.Topic) -> None:
        self._node, self._request = node, 0
        self._labels = topics.LABELS.publisher(node)
        self._latest: dict[topics.Topic, Any] = {}
        for topic in (*followed, topics.MODEL):
            self.follow(topic)

    def __getitem__(self, topic: topics.Topic) -> Any:
        return self._latest[topic]

    def follow(self, topic: topics.Topic) -> None:
        self._latest[topic] = topic.message_type()
        topic.subscribe(self._node, lambda message: self._latest.update({topic: message}))

    def teach(self, labels: dict[int, bool], *, adapt: bool = False) -> msg.Model:
        """Send the decoder these trials' labels, and wait for the model that it makes of them."""
        self._request += 1
        lesson = msg.Labels(request=self._request, adapt=adapt)
        lesson.trials, lesson.is_error = list(labels), list(labels.values())
        self._labels.publish(lesson)
        self._node.expect(lambda: self[topics.MODEL].request == self._request, "model", _TRAINING_S)
        return self[topics.MODEL]
