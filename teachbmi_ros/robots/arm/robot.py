"""The arm, as shared code sees it."""

from __future__ import annotations

import logging
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.plugins.robot import Robot
from teachbmi_ros.plugins.views import ArmModel, View
from teachbmi_ros.robots.arm.fetching.settings import FetchingSettings
from teachbmi_ros.robots.arm.settings import ArmSettings

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.plugins.fetching import FetchTimes, Scene
    from teachbmi_ros.plugins.robot_model import RobotModel
    from teachbmi_ros.teaching.tasks import Task

_log = logging.getLogger(__name__)


class Arm(Robot):
    driver = "wam_driver"
    label = "arm"
    settings: ClassVar = {"arm": ArmSettings, "fetching": FetchingSettings}
    shared_settings = ("arm", "fetching")
    motions = ("steps", "fetching")
    is_on_display = True

    def nodes(self, config: Config) -> list[NodeSpec]:
        driver = NodeSpec(self.driver, records=("arm/joint_states", "arm/trajectory"))
        simulator = NodeSpec("arm_simulator")
        if _fetches(config):
            driver = replace(driver, module="fetching_driver")
            simulator = replace(simulator, module="table_simulator")
        return [driver, simulator] if config.hardware == "sim" else [driver]

    def check(self, config: Config, task: Task | None) -> None:
        from teachbmi_ros.robots.arm.bringup import check_arm

        check_arm(config, None if _fetches(config) else task)

    def check_scene(self, config: Config, scene: Scene) -> FetchTimes:
        from teachbmi_ros.robots.arm.fetching.checks import check_scene

        return check_scene(config, scene)

    def find(self, config: Config) -> str | None:
        from teachbmi_ros.robots.arm.bringup import find_arm

        return find_arm(config, fetches=_fetches(config))

    def model(self, config: Config, task: Task | None) -> RobotModel:
        from teachbmi_ros.robots.arm.viewer_model import fetching_model, stepping_model

        if task is None or _fetches(config):
            return fetching_model(config.arm, config.fetching)
        return stepping_model(config.arm, task)

    def node_timeout_s(self, config: Config) -> float:
        return config.arm.timeout_s

    def views(self, config: Config, task: Task | None) -> list[View]:
        from teachbmi_ros.robots.arm.shapes import arm_scene, fetching_scene

        try:
            if task is None or _fetches(config):
                return [ArmModel(fetching_scene(config.arm, config.fetching))]
            return [ArmModel(arm_scene(config.arm, task))]
        except InputError as problem:
            # A bag from another machine may name a URDF that this one lacks.
            _log.warning("The arm is not drawn. %s", problem)
            return []


def _fetches(config: Config) -> bool:
    return paradigm_of(config).motion == "fetching"
