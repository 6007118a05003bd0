"""An executor that spends little on each message, and rclpy's own where that one cannot work.

Every use of rclpy's private part is in this file, and is tried before a node relies on it.
"""

import copy
import os
import time
from collections import deque
from contextlib import ExitStack, suppress
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.clock import Clock, ClockType
from rclpy.event_handler import EventHandler
from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.task import Task
from rclpy.waitable import NumberOfEntities
from std_msgs.msg import Int32

from teachbmi_ros.common.errors import InputError

Received = tuple[Any, dict[str, Any]]
"""A message, and rclpy's information on its receipt."""

_PROBE_S = 2.0
_UNPOLLED_DEPTH = 10
# QoS events only give warnings, and there is one for each topic: they can wait this long.
_EVENTS_PERIOD_S = 5.0


def make_executor(node: Node) -> SingleThreadedExecutor:
    """The executor that will spin `node`. Call it before the node has callbacks of its own.

    It is the lean one, unless rclpy's private part differs or TEACHBMI_EXECUTOR is `public`.
    """
    choice = os.environ.get("TEACHBMI_EXECUTOR") or "auto"
    if choice not in ("auto", "public"):
        raise InputError(f"TEACHBMI_EXECUTOR is {choice!r}. Set it to auto or public.")
    executor = SingleThreadedExecutor(context=node.context)
    if choice == "auto":
        try:
            _probe(node, executor)
        except Exception as difference:  # Another release's private part can fail in any way.
            node.get_logger().warning(
                f"This rclpy differs from Jazzy's ({difference!r:.120}), so the node uses its "
                "public executor, which takes more processor time."
            )
        else:
            executor.shutdown()
            return LeanExecutor(node)
    executor.add_node(node)
    return executor


def _probe(node: Node, executor: SingleThreadedExecutor) -> None:
    """Pass a tick, a signal and a message through the private calls. Raises if any goes amiss."""
    with ExitStack() as made:
        timer = node.create_timer(3600, lambda: None, clock=Clock(clock_type=ClockType.STEADY_TIME))
        made.callback(node.destroy_timer, timer)
        guard = node.create_guard_condition(lambda: None)
        made.callback(node.destroy_guard_condition, guard)
        # A name of its own, so that no other process takes part.
        topic = f"~/_probe_{os.getpid()}"
        subscription = node.create_subscription(Int32, topic, lambda _: None, 1)
        made.callback(node.destroy_subscription, subscription)
        publisher = node.create_publisher(Int32, topic, 1)
        made.callback(node.destroy_publisher, publisher)
        waits = _Waits(node, executor)

        def expect(kind: str, entity: Any, *, ready: bool) -> None:
            entities = {"timer": waits.timers, "guard_condition": waits.guards}
            if (entity in waits.ready(kind, entities[kind])) != ready:
                raise RuntimeError(f"the wait set misjudges a {kind}")

        waits.wait(0)
        expect("timer", timer, ready=False)
        expect("guard_condition", guard, ready=False)
        timer.timer_period_ns = 1
        timer.reset()
        guard.trigger()
        waits.wait(_PROBE_S)
        expect("guard_condition", guard, ready=True)
        expect("timer", timer, ready=True)
        timer.timer_period_ns = 3600 * 10**9
        timer.handle.call_timer()
        timer.cancel()
        deadline = time.monotonic() + _PROBE_S
        while subscription not in waits.ready("subscription", waits.subscriptions):
            if time.monotonic() > deadline:
                raise RuntimeError("the wait set misses a message")
            publisher.publish(Int32(data=7))
            waits.wait(0.01)
        taken = _take(subscription)
        if not taken or taken[0].data != 7 or "received_timestamp" not in taken[1]:
            raise RuntimeError("a message is taken in another form")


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
            if taken := _take(subscription):
                # rclpy's own executor sees by the callback's signature whether it takes both.
                takes_receipt = getattr(subscription, "takes_receipt", False)
                subscription.callback(*(taken if takes_receipt else taken[:1]))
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
        # Imported here, so that its absence is only one more difference.
        from rclpy.impl.implementation_singleton import rclpy_implementation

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
        self._set = rclpy_implementation.WaitSet(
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


class Inbox:
    """A fast topic's messages, kept until a timer asks for them.

    The lean executor leaves them in the middleware's queue: waking for each would take half a
    core at 500 Hz. The public one has no way to poll, so it collects them as they come.
    """

    def __init__(self, node: Node, message_type: Any, topic: str, qos: QoSProfile) -> None:
        self._is_polled = isinstance(node.executor, LeanExecutor)
        self._collected: deque[Received] = deque(maxlen=qos.depth)
        if not self._is_polled:
            # It takes one message a spin. When it falls behind, the newest matter most.
            qos = copy.copy(qos)
            qos.depth = min(qos.depth, _UNPOLLED_DEPTH)
        self.subscription = node.create_subscription(
            message_type,
            topic,
            lambda message, info: self._collected.append((message, info)),
            qos,
            callback_group=_NeverExecuted() if self._is_polled else None,
        )

    def take(self) -> Received | None:
        """The oldest message, if there is one."""
        if self._is_polled:
            return _take(self.subscription)
        return self._collected.popleft() if self._collected else None


class _NeverExecuted(CallbackGroup):
    def can_execute(self, entity: object) -> bool:
        return False


def _take(subscription: Any) -> Received | None:
    """The next message with its receipt, if there is one and the subscription still exists."""
    with suppress(InvalidHandle), subscription.handle:
        return subscription.handle.take_message(subscription.msg_type, subscription.raw)
    return None
