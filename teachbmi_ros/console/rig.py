"""What a run consists of, as far as the pages need to know."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from teachbmi_ros.console.board import Board, lay_out
from teachbmi_ros.plugins.paradigm import Paradigm, paradigm_of
from teachbmi_ros.plugins.robot import Robot, recorded_robot
from teachbmi_ros.plugins.views import ArmModel, Floor, Panel, View
from teachbmi_ros.teaching.task_files import load_task, parse_task
from teachbmi_ros.teaching.tasks import Task

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config

ViewT = TypeVar("ViewT")


@dataclass(frozen=True)
class Rig:
    config: "Config"
    robot: Robot
    paradigm: Paradigm
    task: Task | None
    """None if the paradigm has no cells."""
    board: Board | None
    views: Sequence[View]
    """Those that the paradigm and the robot declare."""
    notices: Sequence[str] = ()

    def view(self, kind: type[ViewT]) -> ViewT | None:
        return next((view for view in self.views if isinstance(view, kind)), None)

    @property
    def panels(self) -> list[Panel]:
        return [view for view in self.views if isinstance(view, Panel)]

    @property
    def floor(self) -> Floor | None:
        return self.view(Floor)

    @property
    def arm(self) -> dict[str, Any] | None:
        model = self.view(ArmModel)
        return model.shapes if model else None

    @property
    def robot_is_real(self) -> bool:
        return self.robot.is_physical and self.config.hardware != "sim"


def describe_rig(config: "Config", task_file: bytes = b"", notices: Sequence[str] = ()) -> Rig:
    robot, paradigm = recorded_robot(config.model_dump()), paradigm_of(config)
    task, board = None, None
    if paradigm.has_cells:
        task = parse_task(task_file, config.task) if task_file else load_task(config.task)
        board = lay_out(task)
    views = [*paradigm.views(config, task), *robot.views(config, task)]
    return Rig(config, robot, paradigm, task, board, views, notices)
