import threading
import time
from types import SimpleNamespace

import pytest
from rclpy.executors import SingleThreadedExecutor
from rclpy.impl import implementation_singleton
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile
from std_msgs.msg import Int32
from std_srvs.srv import Trigger
from support.graph import observer

from teachbmi_ros import InputError
from teachbmi_ros.ros.executor import Inbox, LeanExecutor, make_executor

pytestmark = pytest.mark.graph


@pytest.fixture(params=["auto", "public"])
def node(request, monkeypatch):
    monkeypatch.setenv("TEACHBMI_EXECUTOR", request.param)
    with observer() as watcher, make_executor(watcher.node) as executor:
        assert isinstance(executor, LeanExecutor) == (request.param == "auto")
        yield watcher.node


def spin_until(node, condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        node.executor.spin_once(0.05)


def test_a_subscription_made_while_spinning_gets_its_messages_in_order(node):
    node.executor.spin_once(0)
    heard, publisher = [], node.create_publisher(Int32, "numbers", 100)
    node.create_subscription(Int32, "numbers", lambda number: heard.append(number.data), 100)
    spin_until(node, publisher.get_subscription_count)
    for number in range(50):
        publisher.publish(Int32(data=number))
    spin_until(node, lambda: len(heard) == 50)
    assert heard == list(range(50))


def test_a_timer_that_an_earlier_callback_cancels_does_not_fire(node):
    fired = []
    node.create_timer(1e-6, lambda: (fired.append("first"), second.cancel()))
    second = node.create_timer(1e-6, lambda: fired.append("second"))
    spin_until(node, lambda: len(fired) > 3)
    assert set(fired) == {"first"}


def test_a_subscription_may_be_destroyed_while_it_has_a_message(node):
    heard, publisher = [], node.create_publisher(Int32, "numbers", 10)
    doomed = node.create_subscription(Int32, "numbers", lambda number: heard.append(number), 10)
    spin_until(node, publisher.get_subscription_count)
    publisher.publish(Int32())
    publisher.wait_for_all_acked()
    node.create_timer(1e-6, lambda: node.destroy_subscription(doomed))
    spin_until(node, lambda: not list(node.subscriptions))
    node.executor.spin_once(0)
    assert heard == []


def test_services_answer_and_done_callbacks_run(node):
    node.create_service(Trigger, "ping", lambda *_: Trigger.Response(message="pong"))
    answers, client = [], node.create_client(Trigger, "ping")
    spin_until(node, client.service_is_ready)
    client.call_async(Trigger.Request()).add_done_callback(lambda done: answers.append(done))
    spin_until(node, lambda: answers)
    assert answers[0].result().message == "pong"


def test_another_thread_wakes_it_through_a_guard(node):
    woken = []
    guard = node.create_guard_condition(lambda: woken.append(True))
    threading.Thread(target=guard.trigger).start()
    spin_until(node, lambda: woken)
    node.executor.spin_once(0)
    assert woken == [True]


def test_an_error_in_a_service_reaches_the_spinner(node):
    node.create_service(Trigger, "fail", lambda *_: 1 / 0)
    client = node.create_client(Trigger, "fail")
    spin_until(node, client.service_is_ready)
    with pytest.raises(ZeroDivisionError):
        spin_until(node, client.call_async(Trigger.Request()).done)


def test_a_task_that_a_task_makes_needs_no_other_wake_up(node):
    done, executor = [], node.executor
    for _ in range(3):
        executor.spin_once(0)
    executor.create_task(lambda: executor.create_task(lambda: done.append(True)))
    # The public executor does one thing a spin.
    for _ in range(2 if isinstance(executor, LeanExecutor) else 4):
        executor.spin_once(0)
    assert done == [True]


def test_an_inbox_keeps_messages_in_order_with_their_time_of_receipt(node):
    inbox, start_ns, taken = Inbox(node, Int32, "numbers", QoSProfile(depth=10)), time.time_ns(), []
    publisher = node.create_publisher(Int32, "numbers", 10)
    spin_until(node, publisher.get_subscription_count)
    for number in range(5):
        publisher.publish(Int32(data=number))
    spin_until(node, lambda: taken.extend(iter(inbox.take, None)) or len(taken) == 5)
    assert [message.data for message, _ in taken] == list(range(5))
    assert all(start_ns < info["received_timestamp"] < time.time_ns() for _, info in taken)


class WaitSet(implementation_singleton.rclpy_implementation.WaitSet):
    """As another release might have it."""


def changed(**methods):
    return SimpleNamespace(WaitSet=type("WaitSet", (WaitSet,), methods))


def blind_to(kind):
    return changed(is_ready=lambda self, of, at: of != kind and WaitSet.is_ready(self, of, at))


@pytest.mark.parametrize(
    "private_part",
    [
        pytest.param(SimpleNamespace(), id="no wait set"),
        pytest.param(changed(__init__=lambda self, sizes: None), id="other arguments"),
        pytest.param(changed(is_ready=lambda *_: True), id="always ready"),
        pytest.param(blind_to("timer"), id="silent timers"),
        pytest.param(blind_to("guard_condition"), id="silent guards"),
        pytest.param(blind_to("subscription"), id="silent subscriptions"),
    ],
)
def test_the_public_executor_takes_over_where_the_private_part_differs(private_part, monkeypatch):
    monkeypatch.delenv("TEACHBMI_EXECUTOR", raising=False)
    with observer() as watcher:
        node, ticks = watcher.node, []
        with monkeypatch.context() as patch:
            # rclpy's executor has bound the real one, so it goes on working, as in any release.
            patch.setattr(implementation_singleton, "rclpy_implementation", private_part)
            executor = make_executor(node)
        with executor:
            assert type(executor) is SingleThreadedExecutor
            assert not [*node.timers, *node.subscriptions, *node.guards]
            node.create_timer(0.001, lambda: ticks.append(True))
            spin_until(node, lambda: len(ticks) > 3)


def test_a_ros_clock_that_stands_still_is_no_reason_to_fall_back(monkeypatch):
    monkeypatch.delenv("TEACHBMI_EXECUTOR", raising=False)
    with observer() as watcher:
        watcher.node.set_parameters([Parameter("use_sim_time", value=True)])
        with make_executor(watcher.node) as executor:
            assert isinstance(executor, LeanExecutor)


def test_an_unknown_executor_is_refused(monkeypatch):
    monkeypatch.setenv("TEACHBMI_EXECUTOR", "fast")
    with observer() as watcher, pytest.raises(InputError, match="auto or public"):
        make_executor(watcher.node)
