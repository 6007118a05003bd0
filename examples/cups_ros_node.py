"""A ROS node that finds out which of three cups the person wants, by pointing at them.

    teachbmi feedback --subject synthetic    # with an amplifier, leave --subject out
    python examples/cups_ros_node.py

It needs only rclpy and teachbmi_msgs. Put your robot into `point_at`.
"""

import itertools
import random

import rclpy
from rclpy.node import Node
from teachbmi_msgs.msg import Answer, Event

CUPS = ("red", "green", "blue")
PRACTICE_CUP = "red"  # During calibration the person is asked to want this one.
SECRET_CUP = "blue"  # What a simulated person wants afterwards.
LEAD = 4.0  # In log odds: 55 to 1 over the next cup.


class Cups(Node):
    def __init__(self) -> None:
        super().__init__("cups")
        self.events = self.create_publisher(Event, "feedback/event", 10)
        self.truths = self.create_publisher(Event, "subject/truth", 10)
        self.create_subscription(Answer, "feedback/answer", self.on_answer, 10)
        self.practice = self.declare_parameter("practice", 100).value
        self.create_timer(self.declare_parameter("interval_s", 2.0).value, self.act)
        self.log_odds = dict.fromkeys(CUPS, 0.0)
        self.turns, self.random = itertools.cycle(CUPS), random.Random(0)
        self.is_calibrated, self.chosen = False, ""

    def point_at(self, cup: str) -> None:
        """Return as the motion becomes visible."""
        print(f"Pointing at the {cup} cup.", flush=True)

    def act(self) -> None:
        if not self.events.get_subscription_count():
            return
        practice_cup = self.random.choices(CUPS, (4, 1, 1))[0]
        cup = next(self.turns) if self.is_calibrated else practice_cup
        self.point_at(cup)
        event = Event(id=cup if self.is_calibrated else "practice")
        event.header.stamp = self.get_clock().now().to_msg()
        if self.is_calibrated:
            truth = Event.CORRECT if cup == SECRET_CUP else Event.ERROR
            self.truths.publish(Event(header=event.header, label=truth))
        else:
            event.label = Event.CORRECT if cup == PRACTICE_CUP else Event.ERROR
        self.events.publish(event)

    def on_answer(self, answer: Answer) -> None:
        if not answer.valid:
            print(f"No verdict: {answer.reason}")
        if answer.id == "practice":
            self.practice -= 1
            if self.practice <= 0 and answer.valid and not self.is_calibrated:
                self.is_calibrated = True
                print("Calibrated. Now think of any cup.")
        else:
            # An error speaks against this cup. An invalid answer has a ratio of zero.
            self.log_odds[answer.id] -= answer.log_likelihood_ratio
            *_, second, best = sorted(CUPS, key=self.log_odds.get)
            if self.log_odds[best] - self.log_odds[second] > LEAD:
                self.chosen = best


def main() -> None:
    rclpy.init()
    node = Cups()
    while not node.chosen:
        rclpy.spin_once(node)
    print(f"You want the {node.chosen} cup.")
    rclpy.shutdown()


if __name__ == "__main__":
    main()
