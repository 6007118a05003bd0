"""A driver from outside the package, as in docs/extending.md: `python own_driver.py TASK`.

It uses rclpy, the messages and the public names alone. Its device is a point that glides from
cell to cell, and prints where it comes to rest; a real one goes in `glide`.
"""

import math
import sys
import time
from contextlib import suppress

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import ExternalShutdownException, MultiThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from teachbmi_msgs.action import Step
from teachbmi_msgs.msg import Onset, Status

from teachbmi_ros import load_task

HEARTBEAT_TIMEOUT_S = 1.0
TICK_S, TICKS_A_MOVE = 0.02, 10


class PointDriver(Node):
    def __init__(self, task):
        super().__init__("point_driver")
        self.task, self.position_m, self.heard_s = task, np.zeros(3), -math.inf
        latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.onsets = self.create_publisher(Onset, "onset", latched)
        self.health = self.create_publisher(DiagnosticArray, "diagnostics", 10)
        self.create_subscription(Status, "experiment/status", self.hear, 1)
        self.create_timer(0.5, self.report)
        # A step blocks its thread; heartbeats and cancellations must get through meanwhile.
        self.server = ActionServer(
            self,
            Step,
            "robot/step",
            self.step,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    def hear(self, status):
        self.heard_s = time.monotonic() if status.phase < Status.FINISHED else -math.inf

    @property
    def may_move(self):
        return time.monotonic() - self.heard_s < HEARTBEAT_TIMEOUT_S

    def report(self):
        level = DiagnosticStatus.OK if self.may_move else DiagnosticStatus.ERROR
        message = "ready" if self.may_move else "no heartbeat"
        status = DiagnosticStatus(name="cursor", level=level, message=message)
        self.health.publish(DiagnosticArray(status=[status]))

    def step(self, handle):
        step = handle.request
        placing = step.action == Step.Goal.PLACE
        cell = step.state if placing else self.task.next_state(step.state, step.action)
        time.sleep(max(0, Time.from_msg(step.start).nanoseconds / 1e9 - time.time()))
        for tick, _ in enumerate(self.glide(self.task.positions_m[cell])):
            if tick == 1 and not placing:
                onset = Onset(trial=step.trial)
                onset.header.stamp = self.get_clock().now().to_msg()
                self.onsets.publish(onset)
            if handle.is_cancel_requested:
                handle.canceled()
                return Step.Result(reason="cancelled")
            if not self.may_move:
                handle.abort()
                return Step.Result(reason="no heartbeat")
        print("placed" if placing else "moved", *self.position_m, flush=True)
        handle.succeed()
        return Step.Result(success=True)

    def glide(self, target_m):
        """Yields before each tick of the motion, which ends where the caller stops asking."""
        for position_m in np.linspace(self.position_m, target_m, TICKS_A_MOVE + 1)[1:]:
            yield
            self.position_m = position_m
            time.sleep(TICK_S)


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(PointDriver(load_task(sys.argv[1])), MultiThreadedExecutor(num_threads=2))
