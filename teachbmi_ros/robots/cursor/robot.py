"""The cursor, as shared code sees it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from teachbmi_ros.plugins.fetching import FetchTimes, Scene
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.plugins.robot import Robot
from teachbmi_ros.plugins.robot_model import (
    ARENA_FRAME,
    Posture,
    RobotModel,
    floor_model,
    shipped_urdf,
)

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.teaching.tasks import Task

HIGHLIGHT_S, CARRY_S = 1.0, 1.0
"""How long a proposal and a fetch are shown."""


class Cursor(Robot):
    driver = "cursor"
    motions = ("steps", "velocity", "fetching")
    is_physical = False
    is_on_display = True

    def nodes(self, config: Config) -> list[NodeSpec]:
        if paradigm_of(config).motion == "velocity":
            return [NodeSpec(self.driver, records=("pose", "cmd_vel"), module="arena_cursor")]
        module = "table_cursor" if paradigm_of(config).motion == "fetching" else ""
        return [NodeSpec(self.driver, records=("cursor/state",), module=module)]

    def check_scene(self, config: Config, scene: Scene) -> FetchTimes:
        count = len(scene.objects)
        return FetchTimes(*((each_s,) * count for each_s in (HIGHLIGHT_S, 0.0, CARRY_S, 0.0)))

    def model(self, config: Config, task: Task | None) -> RobotModel | None:
        if paradigm_of(config).motion == "fetching":
            return None
        if task is None:
            return floor_model(shipped_urdf("cursor"))
        # Right, away and up, as in the arena.
        cells_m = task.positions_m[:, [0, 2, 1]].tolist()
        return RobotModel(
            shipped_urdf("cursor"),
            "cursor/state",
            "teachbmi_msgs/msg/CursorState",
            lambda shown: Posture(place_m=cells_m[shown.state]),
            cells_m,
            ARENA_FRAME,
        )
