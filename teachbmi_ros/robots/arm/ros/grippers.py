"""The links to grippers: a BarrettHand's services, a GripperCommand action, or the simulator."""

import importlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseArray
from rclpy.action import ActionClient
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.task import Future
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.robots.arm.control import ArmFault
from teachbmi_ros.robots.arm.fetching.gripper import Gripper
from teachbmi_ros.robots.arm.fetching.hand import Hand
from teachbmi_ros.ros.executor import Inbox
from teachbmi_ros.ros.node import GraphNode
from teachbmi_ros.ros.topics import Topic
from teachbmi_ros.safety.interlock import SIMULATED_TIMEOUT_S, Watchdog

SIM_FINGERS = Topic("sim/finger_states", JointState, depth=20, latched=False)
SIM_GRIP = Topic("sim/grip", Float64, depth=1)
SIM_SCENE = Topic("sim/scene", MarkerArray, depth=1)
SIM_OBJECTS = Topic("sim/object_poses", PoseArray, depth=1)

_SILENT_S, _PATIENCE_S = 1.0, 6.0
_SHARED_TOPIC_DEPTH = 20
_SPREAD_JOINT, _SPREAD_RAD = "bhand_j21_joint", 0.1


def connect_gripper(node: GraphNode, hand: Hand, *, simulated: bool) -> Gripper:
    if simulated:
        return SimulatedGripper(node, hand)
    return BarrettHand(node, hand) if hand.kind == "barrett" else CommandedGripper(node, hand)


class _MeasuredGripper(Gripper):
    """Its gap comes from joint states: the results of commands differ from maker to maker."""

    def __init__(
        self, node: GraphNode, hand: Hand, joints: Sequence[str], depth: int, *, simulated: bool
    ) -> None:
        super().__init__(SIMULATED_TIMEOUT_S if simulated else _PATIENCE_S)
        self._node, self._hand, self._joints, self._simulated = node, hand, joints, simulated
        topic = node.config.fetching.states_topic or node.config.arm.states_topic
        qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        if simulated:
            topic, qos = SIM_FINGERS.name, SIM_FINGERS.qos
        self._states, self._depth = Inbox(node, JointState, topic, qos), qos.depth
        self._heard = Watchdog(SIMULATED_TIMEOUT_S if simulated else _SILENT_S)
        self._positions: dict[str, float] = {}

    def receive(self) -> None:
        for _ in range(self._depth):
            if (taken := self._states.take()) is None:
                break
            state = taken[0]
            positions = dict(zip(state.name, state.position, strict=False))
            mean = sum(positions.get(name, math.nan) for name in self._joints) / len(self._joints)
            if math.isfinite(mean):
                stamp_s = seconds(state.header.stamp)
                self.measure(
                    self._gap_m(mean), stamp_s if self._simulated else self._node.clock.now_s()
                )
                self._positions = positions
                self._heard.feed()

    def problem(self) -> str | None:
        if not self._heard.expired:
            return None
        return (
            f"no states of the gripper's {', '.join(self._joints)} on "
            f"{self._states.subscription.topic_name}. Start its node, or check fetching.gripper, "
            "fetching.states_topic and fetching.joint"
        )

    def _gap_m(self, position: float) -> float:
        return self._hand.gap_m(position)


class SimulatedGripper(_MeasuredGripper):
    def __init__(self, node: GraphNode, hand: Hand) -> None:
        super().__init__(node, hand, hand.fingers, 1, simulated=True)
        self._commands = SIM_GRIP.publisher(node)

    def send(self, gap_m: float, width_m: float | None) -> None:
        self._commands.publish(Float64(data=self._hand.position(gap_m)))


class BarrettHand(_MeasuredGripper):
    """Its services answer at once, and say nothing of the outcome. A stalled finger stays put."""

    keeps_squeezing = False

    def __init__(self, node: GraphNode, hand: Hand) -> None:
        # Each of the arm's 500 states a second holds the fingers, so the latest is enough.
        super().__init__(node, hand, hand.fingers, 1, simulated=False)
        grasp = _interface("bhand_srvs.srv", "GraspPosition", "Build Barrett's ROS 2 packages")
        self._grasp = node.create_client(grasp, "/bhand/moveToGraspPosition")
        self._spread = node.create_client(Trigger, "/bhand/openSpread")
        self._answers: list[Future] = []

    def problem(self) -> str | None:
        for client in (self._grasp, self._spread):
            if not client.service_is_ready():
                return (
                    f"Barrett's node does not offer {client.srv_name}. Fit the hand, and restart it"
                )
        return super().problem()

    def is_at(self, gap_m: float) -> bool:
        return super().is_at(gap_m) and self._is_unspread()

    def send(self, gap_m: float, width_m: float | None) -> None:
        request = self._grasp.srv_type.Request(position=self._hand.position(gap_m))
        self._answers = [self._grasp.call_async(request)]
        # Barrett's moveHome turns two fingers round to the thumb's side.
        if width_m is None:
            self._answers.append(self._spread.call_async(Trigger.Request()))

    def is_answered(self) -> bool:
        return all(answer.done() for answer in self._answers) and self._is_unspread()

    def _is_unspread(self) -> bool:
        return abs(self._positions.get(_SPREAD_JOINT, 0.0)) < _SPREAD_RAD


class CommandedGripper(_MeasuredGripper):
    """A goal that ends on an object may be aborted as stalled, so its status is not judged."""

    def __init__(self, node: GraphNode, hand: Hand) -> None:
        settings = node.config.fetching
        joints = [settings.joint or hand.fingers[0]]
        super().__init__(node, hand, joints, _SHARED_TOPIC_DEPTH, simulated=False)
        self._closed, self._open = settings.closed_and_open or hand.positions.tolist()
        self._action = _interface("control_msgs.action", "GripperCommand", "Install a system ROS")
        self._client = ActionClient(node, self._action, settings.action)
        self._goal: Future | None = None
        self._result: Future | None = None

    def problem(self) -> str | None:
        if not self._client.server_is_ready():
            return (
                f"no gripper serves {self._node.config.fetching.action}. Start its controller, or "
                "check fetching.action"
            )
        return super().problem()

    def send(self, gap_m: float, width_m: float | None) -> None:
        if self._hand.kind == "franka":
            # It closes until it meets something, and fails unless that has the width that it was
            # told. It also aborts a goal beyond its own calibrated width.
            gap_m = min(gap_m if width_m is None else width_m, self._hand.open_m - 0.001)
        goal = self._action.Goal()
        goal.command.position = (
            self._closed + (self._open - self._closed) * gap_m / self._hand.open_m
        )
        goal.command.max_effort = self._node.config.fetching.force_n
        self._goal, self._result = self._client.send_goal_async(goal), None

    def is_answered(self) -> bool:
        if self._goal is None or not self._goal.done():
            return self._goal is None
        if not self._goal.result().accepted:
            raise ArmFault("the gripper rejected its goal. Activate its controller")
        self._result = self._result or self._goal.result().get_result_async()
        return bool(self._result.done())

    def _gap_m(self, position: float) -> float:
        share = (position - self._closed) / (self._open - self._closed)
        return float(np.clip(share, 0, 1) * self._hand.open_m)


def _interface(module: str, name: str, advice: str) -> Any:
    try:
        return getattr(importlib.import_module(module), name)
    except (ImportError, AttributeError):
        raise InputError(
            f"The gripper needs the ROS 2 package {module.partition('.')[0]}, which is not "
            f"installed. {advice} and source that workspace, or check fetching.gripper."
        ) from None
