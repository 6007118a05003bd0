import threading
import time

import pytest
from std_msgs.msg import Int32
from std_srvs.srv import Trigger
from support.graph import observer

from teachbmi_ros.ros.executor import LeanExecutor

pytestmark = pytest.mark.graph


@pytest.fixture
def node():
    with observer() as watcher, LeanExecutor(watcher.node):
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
    for _ in range(2):
        executor.spin_once(0)
    assert done == [True]
