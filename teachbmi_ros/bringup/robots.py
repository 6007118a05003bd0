"""What the graph needs to know of each kind of robot."""

from collections.abc import Callable
from dataclasses import dataclass

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.teaching.tasks import Task


@dataclass(frozen=True)
class Robot:
    nodes: Callable[[Config], list[NodeSpec]]
    """Its driver first. `hardware` is sim or real by now."""
    check: Callable[[Config, Task], None] = lambda config, task: None
    """Refuses a task or settings that it cannot carry out."""
    find: Callable[[Config], str | None] | None = None
    """Says why the real one cannot be used, and moves nothing. None if there is no real one."""


def robot_of(config: Config) -> Robot:
    if config.robot == "wam":
        from teachbmi_ros.robots.arm import bringup as arm

        return Robot(arm.arm_nodes, arm.check_arm, arm.find_arm)
    if config.robot == "epuck":
        from teachbmi_ros.robots.epuck import bringup as epuck

        return Robot(epuck.epuck_nodes, epuck.check_epuck, epuck.find_epuck)
    if config.task == "arena":
        return Robot(lambda _: [NodeSpec("cursor", ("pose", "cmd_vel"), module="arena_cursor")])
    return Robot(lambda _: [NodeSpec("cursor", records=("onset", "cursor/state"))])
