"""A device with an outside driver, as shared code sees it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, ClassVar

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.plugins.robot import Robot
from teachbmi_ros.robots.external.settings import ExternalSettings

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.teaching.tasks import Task

STATUS_TOPIC = "external/status"


class External(Robot):
    """Our driver keeps the rules for arming and stopping, and passes each step on to theirs."""

    driver = "external_driver"
    label = "external robot"
    settings: ClassVar = {"external": ExternalSettings}

    def nodes(self, config: Config) -> list[NodeSpec]:
        return [NodeSpec(self.driver, records=(STATUS_TOPIC,))]

    def check(self, config: Config, task: Task | None) -> None:
        if config.hardware == "auto":
            raise InputError(
                "An external robot has no simulator to fall back to. Set hardware to real, or to "
                "sim if its own driver simulates it."
            )
        if config.speed != 1:
            raise InputError(
                f"speed is {config.speed:g}, but an outside driver knows no scaled clock. "
                "Set speed to 1."
            )

    def find(self, config: Config) -> str | None:
        from teachbmi_ros.bringup.processes import run_probe

        return run_probe(config, "external_probe", "the outside driver")

    def node_timeout_s(self, config: Config) -> float:
        return config.external.timeout_s

    def report(self, read: Callable[[str], Iterator[Any]]) -> dict[str, str]:
        devices = dict.fromkeys((each.name, each.hardware_id) for each in read(STATUS_TOPIC))
        names = [f"{name} ({hardware})" if hardware else name for name, hardware in devices]
        return {"Device": ", ".join(names)} if names else {}
