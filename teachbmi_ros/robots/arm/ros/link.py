"""The topics of an arm's controller: Barrett's wam_node, ros2_control, or the simulator."""

import importlib
import time
from collections.abc import Sequence
from typing import Any

import rclpy.duration
from builtin_interfaces.msg import Duration
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.robots.arm.commands import Commander, StreamCommander, TrajectoryCommander
from teachbmi_ros.robots.arm.joint_feedback import JointFeedback
from teachbmi_ros.robots.arm.model import ArmModel
from teachbmi_ros.ros.executor import Inbox
from teachbmi_ros.ros.messages import sequence, to_stamp
from teachbmi_ros.ros.node import GraphNode
from teachbmi_ros.ros.topics import Topic
from teachbmi_ros.safety.interlock import SIMULATED_TIMEOUT_S

_TRAJECTORY_TOPIC = "/joint_trajectory_controller/joint_trajectory"
_BARRETT_TOPIC = "/wam/RTJointPositionCMD"
_STATE_DEPTH = 500

# No setting changes these: a driver that arms itself must never reach a real controller.
SIM_STATES = Topic("sim/joint_states", JointState, _STATE_DEPTH, latched=False)
SIM_COMMANDS = Topic(f"sim{_TRAJECTORY_TOPIC}", JointTrajectory, depth=10, latched=False)


class ArmLink:
    """Nothing is sent until `commander` is told to."""

    def __init__(self, node: GraphNode, arm: ArmModel, *, simulated: bool) -> None:
        settings = node.config.arm
        self._node, self._simulated = node, simulated
        self._joints = list(arm.chain.names if simulated else arm.controller_joints)
        timeout_s = SIMULATED_TIMEOUT_S if simulated else settings.timeout_s
        self.feedback = JointFeedback(self._joints, timeout_s, shares_clock=simulated)
        self._hold_client = None
        self.commander: Commander
        if simulated:
            self._commands = SIM_COMMANDS.publisher(node)
            self.commander = TrajectoryCommander(self._send_trajectory, whole=True)
        elif settings.backend == "ros2_control":
            topic = settings.command_topic or _TRAJECTORY_TOPIC
            self._commands = node.create_publisher(JointTrajectory, topic, 1)
            self.commander = TrajectoryCommander(self._send_trajectory)
        else:
            topic = settings.command_topic or _BARRETT_TOPIC
            self._commands = node.create_publisher(_barrett_command_type(), topic, 1)
            hold_service = "".join(topic.rpartition("/")[:2]) + "holdJointPosition"
            self._hold_client = node.create_client(SetBool, hold_service)
            self.commander = StreamCommander(self._send_pose, self._call_hold)
        # A best-effort subscription hears both kinds of publisher.
        either = QoSProfile(depth=_STATE_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
        topic, qos = (
            (SIM_STATES.name, SIM_STATES.qos) if simulated else (settings.states_topic, either)
        )
        self._states = Inbox(node, JointState, topic, qos)

    def receive(self) -> None:
        """Hand the joint states that have come to `feedback`."""
        for _ in range(_STATE_DEPTH):
            if (taken := self._states.take()) is None:
                break
            state, info = taken
            system_s = (info.get("received_timestamp") or time.time_ns()) * 1e-9
            received_s = self._node.clock.from_system(system_s)
            self.feedback.add(state.name, state.position, seconds(state.header.stamp), received_s)

    def problem(self) -> str | None:
        """Why the controller cannot be used, with the mend."""
        topic = self._states.subscription.topic_name
        if problem := self.feedback.problem(topic, self._node.clock.now_s()):
            return f"{problem}. {self._how_to_start()}" if problem.startswith("no ") else problem
        if not self._commands.get_subscription_count():
            return (
                f"no controller listens on {self._commands.topic_name}. "
                "Start it, or check arm.backend and arm.command_topic"
            )
        return None

    def flush(self, timeout_s: float) -> None:
        """Before an exit, give the last command the time to arrive."""
        self._commands.wait_for_all_acked(rclpy.duration.Duration(seconds=timeout_s))

    def _how_to_start(self) -> str:
        if self._simulated:
            return "Start the arm_simulator node"
        start = "Start the controller and its joint state broadcaster"
        if self._hold_client:
            start = "Start wam_node and press Shift-Activate on the pendant"
        return f"{start}; if it runs on another computer, set network.open"

    def _send_trajectory(
        self, start_s: float | None, times_s: Floats, poses: Floats, velocities: Floats
    ) -> None:
        message = trajectory_message(self._joints, times_s, poses, velocities)
        # Without a stamp it starts on arrival. With one, a late message cannot replay a motion.
        if start_s is not None and self.feedback.offset_s is not None:
            message.header.stamp = to_stamp(start_s - self.feedback.offset_s)
        self._commands.publish(message)

    def _send_pose(self, pose: Floats) -> None:
        # Barrett's node ignores rate limits. A patched one applies them from a stale state,
        # unless they are all zero.
        message = self._commands.msg_type(
            header=self._node.header(),
            joint_states=sequence("d", pose),
            rate_limits=sequence("d", 0 * abs(pose)),
        )
        self._commands.publish(message)

    def _call_hold(self) -> None:
        if self._hold_client and self._hold_client.service_is_ready():
            self._hold_client.call_async(SetBool.Request(data=True))


def trajectory_message(
    joints: Sequence[str], times_s: Floats, poses: Floats, velocities: Floats
) -> JointTrajectory:
    points = []
    for time_s, pose, velocity in zip(times_s, poses, velocities, strict=True):
        sec, nanosec = divmod(round(time_s * 1e9), 10**9)
        points.append(
            JointTrajectoryPoint(
                positions=sequence("d", pose),
                velocities=sequence("d", velocity),
                time_from_start=Duration(sec=sec, nanosec=nanosec),
            )
        )
    return JointTrajectory(joint_names=list(joints), points=points)


def _barrett_command_type() -> Any:
    try:
        return importlib.import_module("wam_msgs.msg").RTJointPositions
    except (ImportError, AttributeError):
        raise InputError(
            "Barrett's ROS 2 package wam_msgs is not installed. Build it and source its "
            "workspace, or set arm.backend to ros2_control."
        ) from None
