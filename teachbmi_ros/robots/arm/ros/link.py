"""The link to an arm's controller: Barrett's wam_node, ros2_control, or the simulator."""

import time

from rclpy.duration import Duration
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState

from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.robots.arm.joint_feedback import JointFeedback
from teachbmi_ros.robots.arm.model import ArmModel
from teachbmi_ros.robots.arm.ros.controllers import (
    SIM_STATES,
    STATE_DEPTH,
    Barrett,
    Controller,
    Ros2Control,
    Simulator,
)
from teachbmi_ros.ros.executor import Inbox
from teachbmi_ros.ros.node import GraphNode
from teachbmi_ros.safety.interlock import SIMULATED_TIMEOUT_S


class ArmLink:
    def __init__(self, node: GraphNode, arm: ArmModel, *, simulated: bool) -> None:
        settings, self._node = node.config.arm, node
        self.controller: Controller
        if simulated:
            self.feedback = JointFeedback(arm.chain.names, SIMULATED_TIMEOUT_S, shares_clock=True)
            self.controller = Simulator(node, arm.chain.names)
            self._states = Inbox(node, JointState, SIM_STATES.name, SIM_STATES.qos)
            return
        joints = arm.controller_joints
        self.feedback = JointFeedback(joints, settings.timeout_s, middles_rad=arm.middles)
        is_barrett = settings.backend == "barrett"
        self.controller = Barrett(node) if is_barrett else Ros2Control(node, joints, self.feedback)
        # A best-effort subscription hears both kinds of publisher.
        either = QoSProfile(depth=STATE_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._states = Inbox(node, JointState, settings.states_topic, either)

    def receive(self) -> None:
        """Hand the joint states that have come to `feedback`."""
        for _ in range(STATE_DEPTH):
            if (taken := self._states.take()) is None:
                break
            state, info = taken
            system_s = (info.get("received_timestamp") or time.time_ns()) * 1e-9
            received_s = self._node.clock.from_system(system_s)
            self.feedback.add(state.name, state.position, seconds(state.header.stamp), received_s)
        self.controller.receive()

    def problem(self) -> str | None:
        """Why the controller cannot be used, with the fix."""
        topic = self._states.subscription.topic_name
        problem = self.feedback.problem(topic, self._node.clock.now_s())
        if problem and problem.startswith("no "):
            return f"{problem}. {self.controller.how_to_start}"
        return problem or self.controller.problem()

    def flush(self, timeout_s: float) -> None:
        """Before an exit, give the last command the time to arrive."""
        self.controller.commands.wait_for_all_acked(Duration(seconds=timeout_s))
