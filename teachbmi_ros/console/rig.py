"""What a run consists of, as far as the pages need to know."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.console.board import Board, Floor, lay_out, lay_out_floor
from teachbmi_ros.robots.arm.shapes import arm_scene
from teachbmi_ros.teaching.task_files import load_task, parse_task
from teachbmi_ros.teaching.tasks import Task

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rig:
    config: "Config"
    task: Task | None
    """None in the arena, which has no cells."""
    board: Board | None
    floor: Floor | None
    arm: dict[str, Any] | None
    notices: Sequence[str] = ()

    @property
    def robot_is_real(self) -> bool:
        return self.config.hardware != "sim" and self.config.robot != "cursor"


def describe_rig(config: "Config", task_file: bytes = b"", notices: Sequence[str] = ()) -> Rig:
    if config.task == "arena":
        return Rig(config, None, None, lay_out_floor(config.arena, None), None, notices)
    task = parse_task(task_file, config.task) if task_file else load_task(config.task)
    arm = None
    try:
        arm = arm_scene(config.arm, task) if config.robot == "wam" else None
    except InputError as problem:
        # A bag from another machine may name a URDF that this one lacks.
        _log.warning("The arm is not drawn. %s", problem)
    floor = lay_out_floor(config.arena, task) if config.robot == "epuck" else None
    return Rig(config, task, lay_out(task), floor, arm, notices)
