"""The cursor, as shared code sees it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.plugins.robot import Robot

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config


class Cursor(Robot):
    driver = "cursor"
    motions = ("steps", "velocity")
    is_physical = False
    is_on_display = True

    def nodes(self, config: Config) -> list[NodeSpec]:
        if paradigm_of(config).motion == "velocity":
            return [NodeSpec(self.driver, records=("pose", "cmd_vel"), module="arena_cursor")]
        return [NodeSpec(self.driver, records=("cursor/state",))]
