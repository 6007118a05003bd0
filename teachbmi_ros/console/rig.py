"""What a run consists of, as far as the pages need to know."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.console.arm_shapes import arm_scene
from teachbmi_ros.console.board import Board, lay_out
from teachbmi_ros.errors import InputError
from teachbmi_ros.recording.contents import ABOUT_FILE, CONFIG_FILE, TASK_FILE
from teachbmi_ros.settings import parse_settings
from teachbmi_ros.teaching.task_files import BUILT_IN_TASKS, load_task, parse_task
from teachbmi_ros.teaching.tasks import Task
from teachbmi_ros.textfiles import parse_yaml

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rig:
    config: Config
    task: Task | None
    """None in the arena, which has no cells."""
    board: Board | None
    arm: dict[str, Any] | None
    notices: Sequence[str] = ()

    @property
    def robot_is_real(self) -> bool:
        return self.config.hardware != "sim" and self.config.robot != "cursor"


def describe_rig(config: Config, task_file: bytes = b"", notices: Sequence[str] = ()) -> Rig:
    if config.task == "arena":
        return Rig(config, None, None, None, notices)
    task = parse_task(task_file, config.task) if task_file else load_task(config.task)
    arm = None
    try:
        arm = arm_scene(config.arm, task) if config.robot == "wam" else None
    except InputError as problem:
        # A bag from another machine may name a URDF that this one lacks.
        _log.warning("The arm is not drawn. %s", problem)
    return Rig(config, task, lay_out(task), arm, notices)


def rig_from_attachments(files: Mapping[str, bytes]) -> Rig | None:
    """From the files that a run or its replay publishes; None until all of them have come."""
    if not {CONFIG_FILE, ABOUT_FILE} <= files.keys():
        return None
    config = parse_settings(Config, parse_yaml(files[CONFIG_FILE], CONFIG_FILE), "The run")
    if config.task not in (*BUILT_IN_TASKS, "arena") and TASK_FILE not in files:
        return None
    notices = parse_yaml(files[ABOUT_FILE], ABOUT_FILE)["notices"]
    return describe_rig(config, files.get(TASK_FILE, b""), notices)
