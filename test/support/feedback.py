"""Starts `teachbmi feedback`, and plays the other program's part on ROS."""

import sys
import time

from rclpy.qos import QoSProfile
from support.graph import DEADLINE_S, Process
from teachbmi_msgs.msg import Answer, Event

from teachbmi_ros.ros.messages import to_stamp


def start_feedback(folder, *flags, **keys):
    """`teachbmi feedback --json`, recording into `folder/bag`. `a__b=1` sets the config key a.b."""
    sets = [word for k, v in keys.items() for word in ("--set", f"{k.replace('__', '.')}={v}")]
    command = [sys.executable, "-m", "teachbmi_ros", "feedback", "--json", "--out", folder / "bag"]
    return Process([*command, *flags, *sets], folder, name="feedback")


def wait_until_ready(process):
    deadline = time.monotonic() + 2 * DEADLINE_S
    while "Ready for events" not in process.stderr:
        assert process.popen.poll() is None, process.stderr
        assert time.monotonic() < deadline, process.stderr
        time.sleep(0.05)


class RosClient:
    """A publisher of events and a subscriber of answers, on an `Observer`'s node."""

    def __init__(self, watcher, depth=10, **policies):
        self._watcher, self.answers = watcher, []
        qos = QoSProfile(depth=depth, **policies)
        self._events = watcher.node.create_publisher(Event, "feedback/event", qos)
        self._answers = watcher.node.create_subscription(
            Answer, "feedback/answer", lambda answer: self.answers.append(answer), qos
        )
        watcher.wait_for(self._events.get_subscription_count)
        watcher.wait_for(self._answers.get_publisher_count)

    def send(self, name, time_s=0.0, label=Event.UNKNOWN):
        event = Event(id=str(name), label=label)
        event.header.stamp = to_stamp(time_s)
        self._events.publish(event)

    def wait_for(self, count):
        self._watcher.wait_for(lambda: len(self.answers) >= count)
        return self.answers

    def close(self):
        self._watcher.node.destroy_publisher(self._events)
        self._watcher.node.destroy_subscription(self._answers)
