"""The e-puck with its camera, as shared code sees it."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from teachbmi_ros.plugins.robot import Robot
from teachbmi_ros.plugins.robot_model import RobotModel, floor_model, shipped_urdf
from teachbmi_ros.plugins.views import CameraPreview, View
from teachbmi_ros.robots.epuck.settings import EpuckSettings
from teachbmi_ros.robots.epuck.vision.settings import CameraSettings

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.plugins.node_spec import NodeSpec
    from teachbmi_ros.teaching.tasks import Task


class Epuck(Robot):
    driver = "epuck_driver"
    label = "e-puck"
    settings: ClassVar = {"epuck": EpuckSettings, "camera": CameraSettings}
    motions = ("steps", "velocity")
    default_task = "arena"
    is_on_display = True

    def nodes(self, config: Config) -> list[NodeSpec]:
        from teachbmi_ros.robots.epuck.bringup import epuck_nodes

        return epuck_nodes(config)

    def check(self, config: Config, task: Task | None) -> None:
        from teachbmi_ros.robots.epuck.bringup import check_epuck

        check_epuck(config, task)

    def find(self, config: Config) -> str | None:
        from teachbmi_ros.robots.epuck.bringup import find_epuck

        return find_epuck(config)

    def model(self, config: Config, task: Task | None) -> RobotModel:
        from teachbmi_ros.robots.epuck.cells import lay_out

        cells = lay_out(task, config.arena.size_m) if task else []
        return floor_model(shipped_urdf("epuck"), [(cell.x_m, cell.y_m, 0.0) for cell in cells])

    def views(self, config: Config, task: Task | None) -> list[View]:
        from teachbmi_ros.robots.epuck.cells import floor_around

        if task is None:
            return [CameraPreview()]
        return [CameraPreview(), floor_around(task, config.arena.size_m)]
