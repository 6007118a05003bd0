"""The core topics, each with its one type and quality of service. Names are relative."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.subscription import Subscription
from std_msgs.msg import UInt32
from teachbmi_msgs import msg


@dataclass(frozen=True)
class Topic:
    name: str
    message_type: Any
    depth: int = 100
    latched: bool = True
    """Latched topics keep `depth` messages for a subscriber that is discovered late."""

    @property
    def qos(self) -> QoSProfile:
        durability = DurabilityPolicy.TRANSIENT_LOCAL if self.latched else DurabilityPolicy.VOLATILE
        return QoSProfile(depth=self.depth, durability=durability)

    def publisher(self, node: Node) -> Publisher:
        return node.create_publisher(self.message_type, self.name, self.qos)

    def subscribe(self, node: Node, callback: Callable[[Any], object]) -> Subscription:
        return node.create_subscription(self.message_type, self.name, callback, self.qos)


def message_class(type_name: str) -> Any:
    """The class of a type such as `sensor_msgs/msg/JointState`."""
    package, _, name = type_name.rpartition("/")
    return getattr(importlib.import_module(package.replace("/", ".")), name)


def declared_topic(name: str, type_name: str, depth: int = 100) -> Topic:
    """One that a view or a bag names. Not being latched, it hears any reliable publisher."""
    return Topic(name, message_class(type_name), depth, latched=False)


EEG_INFO = Topic("eeg/info", msg.EegInfo, depth=1)
EEG = Topic("eeg/samples", msg.EegChunk, depth=2000, latched=False)
ONSET = Topic("onset", msg.Onset)
ASSESSMENT = Topic("assessment", msg.Assessment)
LABELS = Topic("decoder/labels", msg.Labels)
MODEL = Topic("decoder/model", msg.Model, depth=20)
DECISION = Topic("policy/decision", msg.Decision)
CUE = Topic("experiment/cue", msg.Cue, depth=10)
TRIAL = Topic("experiment/trial", msg.Trial)
OUTCOME = Topic("experiment/outcome", msg.Outcome, depth=1000)
COMPLETED = Topic("robot/completed_trial", UInt32, depth=1)
STATUS = Topic("experiment/status", msg.Status, depth=1)
ATTACHMENT = Topic("attachment", msg.Attachment, depth=1000)
CURSOR = Topic("cursor/state", msg.CursorState, depth=10)
DIAGNOSTICS = Topic("diagnostics", DiagnosticArray, latched=False)

STEP_ACTION = "robot/step"
CLOCK_SERVICE = "experiment/read_clock"
CHOOSE_SERVICE = "policy/choose_action"
NEXT_TRIAL_SERVICE = "subject/next_trial"
FINISH_SERVICE = "policy/finish_run"
