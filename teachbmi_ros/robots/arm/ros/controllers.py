"""What is sent to each kind of controller, and how to tell that it will obey."""

import importlib
from collections.abc import Sequence
from typing import Any

from builtin_interfaces.msg import Duration
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.task import Future
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64
from std_srvs.srv import SetBool
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.arm.commands import Commander, StreamCommander, TrajectoryCommander
from teachbmi_ros.robots.arm.joint_feedback import JointFeedback
from teachbmi_ros.ros.executor import Inbox
from teachbmi_ros.ros.messages import sequence, to_stamp
from teachbmi_ros.ros.node import GraphNode
from teachbmi_ros.ros.topics import Topic
from teachbmi_ros.safety.interlock import Watchdog

_TRAJECTORY_TOPIC = "/joint_trajectory_controller/joint_trajectory"
_BARRETT_TOPIC = "/wam/RTJointPositionCMD"
_UR_SCALING_TOPIC = "/speed_scaling_state_broadcaster/speed_scaling"
_LEAST_SCALING_PERCENT, _UNSCALED_PERCENT = 9.5, 99.0
_HOLD_ANSWER_S = 1.0
_LIFECYCLE = ("unconfigured", "inactive", "active", "finalized")
STATE_DEPTH = 500

# No setting changes these: a driver that arms itself must never reach a real controller.
SIM_STATES = Topic("sim/joint_states", JointState, STATE_DEPTH, latched=False)
SIM_COMMANDS = Topic(f"sim{_TRAJECTORY_TOPIC}", JointTrajectory, depth=10, latched=False)


class Controller:
    """Nothing is sent until `commander` is told to, or the arm is armed."""

    commands: Publisher
    commander: Commander
    how_to_start: str
    may_yet_object = False
    """Whether a report that could show a problem is still to come."""

    def problem(self) -> str | None:
        """Why it cannot be used, with the fix."""
        if not self.commands.get_subscription_count():
            return (
                f"no controller listens on {self.commands.topic_name}. "
                "Start it, or check arm.backend and arm.command_topic"
            )
        return None

    def receive(self) -> None:
        """Take up what it has published, beside its joint states."""

    def prepare(self) -> None:
        """The arm has been armed."""

    def hold_failure(self, *, patient: bool) -> str | None:
        """Why it may not have taken the last hold. If `patient`, an answer may take a second."""
        return None


class Simulator(Controller):
    how_to_start = "Start the arm_simulator node"

    def __init__(self, node: GraphNode, joints: Sequence[str]) -> None:
        self._joints, self.commands = joints, SIM_COMMANDS.publisher(node)
        self.commander = TrajectoryCommander(self._send, whole=True)

    def _send(
        self, start_s: float | None, times_s: Floats, poses: Floats, velocities: Floats
    ) -> None:
        message = trajectory_message(self._joints, times_s, poses, velocities)
        message.header.stamp = to_stamp(start_s or 0.0)
        self.commands.publish(message)


class Ros2Control(Controller):
    """A joint trajectory controller. An inactive one still subscribes, and drops what it gets."""

    how_to_start = (
        "Start the controller and its joint state broadcaster; if it runs on another computer, "
        "set network.open"
    )
    may_yet_object = True
    commander: TrajectoryCommander

    def __init__(self, node: GraphNode, joints: Sequence[str], feedback: JointFeedback) -> None:
        settings = node.config.arm
        self._joints, self._feedback = joints, feedback
        topic = settings.command_topic or _TRAJECTORY_TOPIC
        self.commands = node.create_publisher(JointTrajectory, topic, 1)
        self.commander = TrajectoryCommander(self._send)
        self._name = self.commands.topic_name.rpartition("/")[0].rpartition("/")[2]
        self._states: dict[str, str] = {}
        # The controller manager's own service needs message types that only a system ROS has.
        node.create_subscription(DiagnosticArray, "/diagnostics", self._hear_manager, 20)
        self._is_scaled = settings.speed_scaling_topic is not None
        latest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._slider = Inbox(
            node, Float64, settings.speed_scaling_topic or _UR_SCALING_TOPIC, latest
        )
        self._percent, self._slider_heard = 100.0, Watchdog(settings.timeout_s)

    def receive(self) -> None:
        if taken := self._slider.take():
            self._percent = taken[0].data
            self._slider_heard.feed()
            if self._is_scaled and self._percent >= 0:
                self.commander.scaling = min(1.0, self._percent / 100)

    def problem(self) -> str | None:
        return super().problem() or self._inactivity() or self._slider_problem()

    def _inactivity(self) -> str | None:
        if (state := self._states.get(self._name, "active")) == "active":
            return None
        active = [name for name, each in self._states.items() if each == "active"]
        return (
            f"the controller {self._name} is {state}, and ignores commands (active: "
            f"{', '.join(active) or 'none'}). Activate it, or change arm.command_topic"
        )

    def _slider_problem(self) -> str | None:
        topic = self._slider.subscription.topic_name
        if not self._is_scaled:
            if self._percent >= _UNSCALED_PERCENT:
                return None
            return (
                "the arm's speed is scaled down, so our commands would make it jump. "
                f"Set arm.speed_scaling_topic to {topic}"
            )
        if self._slider_heard.expired:
            return f"no speed scaling on {topic}. Check arm.speed_scaling_topic"
        if not self._percent >= _LEAST_SCALING_PERCENT:
            return (
                "the arm's speed is scaled to less than 10%. Start the External Control program "
                "on the pendant, clear any protective stop, and raise the speed slider"
            )
        return None

    def _hear_manager(self, reports: DiagnosticArray) -> None:
        for report in reports.status:
            if report.name.endswith("Controllers Activity"):
                self.may_yet_object = False
                # Older managers name a controller's state without that suffix.
                self._states |= {
                    pair.key.removesuffix(".state"): pair.value
                    for pair in report.values
                    if pair.value in _LIFECYCLE
                }

    def _send(
        self, start_s: float | None, times_s: Floats, poses: Floats, velocities: Floats
    ) -> None:
        feedback = self._feedback
        message = trajectory_message(self._joints, times_s, poses + feedback.turns_rad, velocities)
        # Without a stamp it starts on arrival. With one, a late message cannot replay a motion.
        if start_s is not None and feedback.offset_s is not None:
            message.header.stamp = to_stamp(start_s - feedback.offset_s)
        self.commands.publish(message)


class Barrett(Controller):
    how_to_start = (
        "Start wam_node and press Shift-Activate on the pendant; if it runs on another computer, "
        "set network.open"
    )

    def __init__(self, node: GraphNode) -> None:
        self._node, settings = node, node.config.arm
        topic = settings.command_topic or _BARRETT_TOPIC
        self.commands = node.create_publisher(
            _barrett_type("wam_msgs.msg", "RTJointPositions"), topic, 1
        )
        self.commander = StreamCommander(self._send, self._call_hold)
        folder = "".join(topic.rpartition("/")[:2])
        self._holder = node.create_client(SetBool, f"{folder}holdJointPosition")
        self._hold: Future | None = None
        self._hold_skipped, self._hold_asked = False, Watchdog(_HOLD_ANSWER_S)
        self._limiter, self._limit = None, None
        if settings.pendant_limit_m_s is not None:
            limit_type = _barrett_type("wam_srvs.srv", "VelocityLimit")
            self._limiter = node.create_client(limit_type, f"{folder}setVelocityLimit")

    def problem(self) -> str | None:
        if problem := super().problem():
            return problem
        for client in filter(None, (self._holder, self._limiter)):
            if not client.service_is_ready():
                return f"Barrett's node does not offer {client.srv_name}. Restart wam_node"
        if self._limit is not None and not self._limit.done():
            return "Barrett's node has not confirmed the pendant's limit. If this lasts, restart it"
        return None

    def receive(self) -> None:
        # A node that has gone will never answer, and the next arming asks its successor.
        if self._limiter and self._limit and not self._limiter.service_is_ready():
            self._limiter.remove_pending_request(self._limit)
            self._limit = None

    def prepare(self) -> None:
        """At each arming, as Barrett's node raises the limit whenever it starts."""
        self._hold, self._hold_skipped = None, False
        if self._limiter is None:
            self._node.get_logger().warning(
                "Barrett's node lets the arm reach 2 m/s before the pendant stops it. "
                "Set arm.pendant_limit_m_s to lower that."
            )
            return
        limit_m_s = self._node.config.arm.pendant_limit_m_s
        self._limit = self._limiter.call_async(
            self._limiter.srv_type.Request(velocity_limit=limit_m_s)
        )

    def hold_failure(self, *, patient: bool) -> str | None:
        service = self._holder.srv_name
        if self._hold_skipped:
            return f"{service} was not there to be called"
        is_due = self._hold_asked.expired or not patient
        if self._hold is not None and not self._hold.done() and is_due:
            return f"{service} has not answered"
        return None

    def _send(self, pose: Floats) -> None:
        # Barrett's node ignores rate limits. A patched one applies them from a stale state,
        # unless they are all zero.
        message = self.commands.msg_type(
            header=self._node.header(),
            joint_states=sequence("d", pose),
            rate_limits=sequence("d", 0 * abs(pose)),
        )
        self.commands.publish(message)

    def _call_hold(self) -> None:
        self._hold_skipped = not self._holder.service_is_ready()
        if not self._hold_skipped:
            self._hold = self._holder.call_async(SetBool.Request(data=True))
            self._hold_asked.feed()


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


def _barrett_type(module: str, name: str) -> Any:
    try:
        return getattr(importlib.import_module(module), name)
    except (ImportError, AttributeError):
        raise InputError(
            f"Barrett's ROS 2 package {module.partition('.')[0]} is not installed. Build it and "
            "source its workspace, or set arm.backend to ros2_control."
        ) from None
