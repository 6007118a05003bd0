"""An executor that spends little on each message."""

import time
from contextlib import suppress
from typing import Any

from rclpy.event_handler import EventHandler
from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation as _rclpy
from rclpy.node import Node
from rclpy.task import Task
from rclpy.waitable import NumberOfEntities

# QoS events only give warnings, and there is one for each topic: they can wait this long.
_EVENTS_PERIOD_S = 5.0


class LeanExecutor(SingleThreadedExecutor):
    """Calls a node's plain subscriptions and timers directly, from a wait set that it keeps.

    rclpy's executor builds a wait set twice and a coroutine once for every callback, which costs
    more than most of ours do. Services, actions and tasks are still left to it. Its experimental
    EventsExecutor ignores callback groups, and prints a traceback for an error that we handle.
    """

    def __init__(self, node: Node) -> None:
        super().__init__(context=node.context)
        self._node = node
        self._waits: _Waits | None = None
        self._rest_due = 0.0
        self._suspended: list[Task] = []
        self.add_node(node)

    def wake(self) -> None:
        """A node calls this when it gains or loses an entity."""
        self._waits = None
        super().wake()

    def spin_once(self, timeout_sec: float | None = None) -> None:
        """Wait for work, then serve each entity that has some, once."""
        waits = self._waits = self._waits or _Waits(self._node, self)
        is_due = time.monotonic() > self._rest_due
        waits.wait(0 if is_due else timeout_sec)
        for timer in waits.ready("timer", waits.timers):
            if timer.is_ready():  # An earlier callback may have cancelled or reset it.
                timer.handle.call_timer()
                timer.callback()
        for subscription in waits.ready("subscription", waits.subscriptions):
            if taken := take(subscription):
                subscription.callback(taken[0])
        for guard in waits.ready("guard_condition", waits.guards):
            guard.callback()
        if is_due or waits.has_other_work:
            self._serve_the_rest()

    def _serve_the_rest(self) -> None:
        self._waits, self._rest_due = None, 0.0
        handlers = []
        with suppress(TimeoutException):
            while True:
                handler, _, _ = self.wait_for_ready_callbacks(timeout_sec=0)
                handler()
                handler.result()  # Raises what the callback raised.
                handlers.append(handler)
        suspended = [handler for handler in handlers if not handler.done()]
        # A callback may have made a task whose signal this same pass swallowed: so one more.
        if handlers == suspended == self._suspended:
            self._rest_due = time.monotonic() + _EVENTS_PERIOD_S
        self._suspended = suspended


class _Waits:
    """A node's entities of one moment, and the wait set that fits them."""

    def __init__(self, node: Node, executor: SingleThreadedExecutor) -> None:
        self.subscriptions = list(filter(executor.can_execute, node.subscriptions))
        self.timers, self.guards = list(node.timers), list(node.guards)
        self._clients, self._services = list(node.clients), list(node.services)
        self._actions = [each for each in node.waitables if not isinstance(each, EventHandler)]
        count = NumberOfEntities(
            len(self.subscriptions),
            len(self.guards) + 1,
            len(self.timers),
            len(self._clients),
            len(self._services),
        )
        for action in self._actions:
            count += action.get_num_entities()
        self._set = _rclpy.WaitSet(
            count.num_subscriptions,
            count.num_guard_conditions,
            count.num_timers,
            count.num_clients,
            count.num_services,
            count.num_events,
            node.context.handle,
        )
        self._members = [
            (add, entity.handle)
            for add, entities in (
                (self._set.add_subscription, self.subscriptions),
                (self._set.add_guard_condition, [*self.guards, executor._guard]),
                (self._set.add_timer, self.timers),
                (self._set.add_client, self._clients),
                (self._set.add_service, self._services),
            )
            for entity in entities
        ]

    def wait(self, timeout_s: float | None) -> None:
        self._set.clear_entities()
        for add, handle in self._members:
            add(handle)
        for action in self._actions:
            action.add_to_wait_set(self._set)
        self._set.wait(-1 if timeout_s is None else round(timeout_s * 1e9))

    def ready(self, kind: str, entities: list[Any]) -> list[Any]:
        return [each for index, each in enumerate(entities) if self._set.is_ready(kind, index)]

    @property
    def has_other_work(self) -> bool:
        return bool(
            self._set.is_ready("guard_condition", len(self.guards))
            or self.ready("client", self._clients)
            or self.ready("service", self._services)
            or any(action.is_ready(self._set) for action in self._actions)
        )


def take(subscription: Any) -> tuple[Any, dict[str, Any]] | None:
    """The next message with its receipt, if there is one and the subscription still exists."""
    with suppress(InvalidHandle), subscription.handle:
        return subscription.handle.take_message(subscription.msg_type, subscription.raw)
    return None
