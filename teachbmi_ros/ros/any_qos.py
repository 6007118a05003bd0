"""Hears another program's topic, whatever quality of service it publishes with."""

import time
from collections import OrderedDict
from collections.abc import Callable
from itertools import islice
from typing import Any

from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from teachbmi_ros.ros.node import GraphNode
from teachbmi_ros.ros.topics import Topic

_CHECK_PERIOD_S = 0.05
# Fast DDS may wait 3 s before it sends a lost message again.
_RESENT_WITHIN_S = 3.5
# So that a flood does not keep the node from its other work.
_RELEASED_AT_ONCE = 200
_Key = tuple[int, int]


class AnyQos:
    """Calls back once for each message, with the system time at which DDS received it.

    A reliable subscription does not hear a best-effort publisher, and a best-effort one loses
    messages that a reliable publisher would send again. So it has both, and drops the copies.
    """

    def __init__(
        self, node: GraphNode, topic: Topic, callback: Callable[[Any, float], None]
    ) -> None:
        self._node, self._topic, self._callback = node, topic, callback
        self._seen: OrderedDict[_Key, None] = OrderedDict()
        self._held: OrderedDict[_Key, tuple[Any, dict[str, Any], float]] = OrderedDict()
        self._timer = node.every(_CHECK_PERIOD_S, self._release)
        self._timer.cancel()
        if topic.latched:
            self._subscribe(self._pass_on, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._subscribe(self._pass_on)
        self._subscribe(self._hold, reliability=ReliabilityPolicy.BEST_EFFORT)

    def _subscribe(self, callback: Callable[[Any, dict[str, Any]], None], **policies: Any) -> None:
        subscription = self._node.create_subscription(
            self._topic.message_type,
            self._topic.name,
            callback,
            QoSProfile(depth=self._topic.depth, **policies),
            # Each one alone would warn of a publisher that another of them hears.
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
        )
        subscription.takes_receipt = True

    def _pass_on(self, message: Any, receipt: dict[str, Any]) -> None:
        if (key := _key(receipt)) in self._seen:
            return
        self._held.pop(key, None)
        self._seen[key] = None
        if len(self._seen) > 4 * self._topic.depth:
            self._seen.popitem(last=False)
        self._callback(message, receipt["received_timestamp"] / 1e9 or time.time())

    def _hold(self, message: Any, receipt: dict[str, Any]) -> None:
        """A reliable publisher's message waits for its reliable copy, which comes in order."""
        if (key := _key(receipt)) not in self._seen:
            self._held[key] = (message, receipt, time.monotonic())
            if len(self._held) > self._topic.depth:
                self._pass_on(*next(iter(self._held.values()))[:2])
            if self._timer.is_canceled():
                self._timer.reset()

    def _release(self) -> None:
        offers = self._node.get_publishers_info_by_topic(
            self._node.resolve_topic_name(self._topic.name)
        )
        is_lossy = any(o.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT for o in offers)
        for message, receipt, held_at in list(islice(self._held.values(), _RELEASED_AT_ONCE)):
            if not is_lossy and time.monotonic() <= held_at + _RESENT_WITHIN_S:
                break
            self._pass_on(message, receipt)
        if not self._held:
            self._timer.cancel()


def _key(receipt: dict[str, Any]) -> _Key:
    """Jazzy's rclpy does not name the publisher, but two rarely send in one nanosecond."""
    return receipt["source_timestamp"], receipt.get("publication_sequence_number") or 0
