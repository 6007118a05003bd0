"""The arm, as shared code sees it."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING, ClassVar

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.plugins.robot import Robot
from teachbmi_ros.plugins.views import ArmModel, View
from teachbmi_ros.robots.arm.settings import ArmSettings

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.teaching.tasks import Task

_log = logging.getLogger(__name__)


class Arm(Robot):
    driver = "wam_driver"
    label = "arm"
    settings: ClassVar = {"arm": ArmSettings}
    shared_settings = ("arm",)
    is_on_display = True

    def nodes(self, config: Config) -> list[NodeSpec]:
        driver = NodeSpec(self.driver, records=("arm/joint_states", "arm/trajectory"))
        return [driver, NodeSpec("arm_simulator")] if config.hardware == "sim" else [driver]

    def check(self, config: Config, task: Task | None) -> None:
        from teachbmi_ros.robots.arm.bringup import check_arm

        assert task is not None
        check_arm(config, task)

    def find(self, config: Config) -> str | None:
        from teachbmi_ros.robots.arm.bringup import find_arm

        return find_arm(config)

    def node_timeout_s(self, config: Config) -> float:
        return config.arm.timeout_s

    def views(self, config: Config, task: Task | None) -> list[View]:
        from teachbmi_ros.robots.arm.shapes import arm_scene

        assert task is not None
        try:
            return [ArmModel(arm_scene(config.arm, task))]
        except InputError as problem:
            # A bag from another machine may name a URDF that this one lacks.
            _log.warning("The arm is not drawn. %s", problem)
            return []
