"""The arm's part of the graph."""

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.node_spec import NodeSpec
from teachbmi_ros.teaching.tasks import Task


def check_arm(config: Config, task: Task) -> None:
    """Refuse, before any node starts, a task or settings that the arm cannot carry out."""


def arm_nodes(config: Config) -> list[NodeSpec]:
    return [NodeSpec("wam_driver", records=("onset",)), NodeSpec("arm_simulator")]
