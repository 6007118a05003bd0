"""The outside driver of own_driver.py, whose second move jams long after its onset."""

import sys
import time
from contextlib import suppress

import rclpy
from own_driver import PointDriver
from rclpy.executors import ExternalShutdownException, MultiThreadedExecutor
from teachbmi_msgs.action import Step
from teachbmi_msgs.msg import Assessment, Onset

from teachbmi_ros import load_task

JAMMED_TRIAL = 2


class JammingDriver(PointDriver):
    def __init__(self, task):
        super().__init__(task)
        self.assessed = 0
        self.create_subscription(
            Assessment, "assessment", lambda each: setattr(self, "assessed", each.trial), 10
        )

    def step(self, handle):
        if handle.request.trial != JAMMED_TRIAL:
            return super().step(handle)
        onset = Onset(trial=JAMMED_TRIAL)
        onset.header.stamp = handle.request.start
        self.onsets.publish(onset)
        while self.assessed != JAMMED_TRIAL and rclpy.ok():
            time.sleep(0.02)
        handle.abort()
        return Step.Result(reason="jammed")


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(JammingDriver(load_task(sys.argv[1])), MultiThreadedExecutor(num_threads=2))
