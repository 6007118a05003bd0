"""A driver for `--robot external`, as in docs/extending.md: `python outside_driver.py TASK`.

It uses rclpy, the messages and the public names alone. Its device is a point that glides from
cell to cell, and prints where it comes to rest; a real one goes in `glide` and `stop`.
"""

import math
import sys
import threading
import time
from contextlib import suppress

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import ExternalShutdownException, MultiThreadedExecutor
from rclpy.node import Node
from std_srvs.srv import Trigger
from teachbmi_msgs.action import Step
from teachbmi_msgs.msg import Onset, Status

from teachbmi_ros import load_task

HEARTBEAT_TIMEOUT_S = 2.0
TICK_S = 0.02


class OutsideDriver(Node):
    ticks_a_move = 10

    def __init__(self, task, **options):
        super().__init__("point_driver", **options)
        self.task, self.position_m, self.heard_s = task, np.zeros(3), -math.inf
        self.status = DiagnosticStatus(name="point", hardware_id="simulated")
        self.must_stop, self.in_motion = threading.Event(), threading.Lock()
        self.onsets = self.create_publisher(Onset, "external/onset", 10)
        self.statuses = self.create_publisher(DiagnosticStatus, "external/status", 1)
        self.create_timer(0.1, self.report_status)
        self.create_subscription(Status, "experiment/status", self.hear, 1)
        # A step blocks its thread; everything else must get through meanwhile.
        at_once = ReentrantCallbackGroup()
        self.create_service(Trigger, "external/stop", self.stop, callback_group=at_once)
        self.server = ActionServer(
            self,
            Step,
            "external/step",
            self.step,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=at_once,
        )

    def hear(self, _):
        self.heard_s = time.monotonic()

    def stop(self, _, response):
        """Succeeds only once the device is known to be at rest."""
        self.must_stop.set()
        with self.in_motion:
            response.success = True
        return response

    def step(self, handle):
        step = handle.request
        placing = step.action == Step.Goal.PLACE
        cell = step.state if placing else self.task.next_state(step.state, step.action)
        with self.in_motion:
            self.must_stop.clear()
            for tick, _ in enumerate(self.glide(self.task.positions_m[cell])):
                if tick == 1 and not placing:
                    self.report_onset(step.trial)
                is_alone = time.monotonic() - self.heard_s > HEARTBEAT_TIMEOUT_S
                if handle.is_cancel_requested or self.must_stop.is_set() or is_alone:
                    handle.abort()
                    return Step.Result(reason="no heartbeat" if is_alone else "stopped")
        print("placed" if placing else "moved", *self.position_m, flush=True)
        handle.succeed()
        return Step.Result(success=True)

    def report_status(self):
        self.statuses.publish(self.status)

    def report_onset(self, trial):
        onset = Onset(trial=trial)
        onset.header.stamp = self.get_clock().now().to_msg()
        self.onsets.publish(onset)

    def glide(self, target_m):
        """Yields before each tick of the motion, which ends where the caller stops asking."""
        for position_m in np.linspace(self.position_m, target_m, self.ticks_a_move + 1)[1:]:
            yield
            self.position_m = position_m
            time.sleep(TICK_S)


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(OutsideDriver(load_task(sys.argv[1])), MultiThreadedExecutor(num_threads=3))
