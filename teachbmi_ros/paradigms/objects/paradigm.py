"""The task objects, as shared code sees it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from teachbmi_ros.paradigms.objects.settings import TASK_NAME, ObjectsSettings
from teachbmi_ros.plugins.paradigm import Paradigm, SimulateFlags, Summary

if TYPE_CHECKING:
    from teachbmi_ros.analysis.report.document import Section
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.plugins.node_spec import NodeSpec
    from teachbmi_ros.plugins.views import View
    from teachbmi_ros.recording.replayed import LiveReplay
    from teachbmi_ros.recording.session import Session
    from teachbmi_ros.teaching.tasks import Task


class Objects(Paradigm):
    settings: ClassVar = {"objects": ObjectsSettings}
    motion = "fetching"
    has_cells = False
    is_event_locked = True
    takes_keyboard = True

    def is_selected(self, values: Mapping[str, Any]) -> bool:
        return values["task"] == TASK_NAME or values.get("objects", {}).get("enabled", False)

    def implied(self, config: Config) -> dict[str, Any]:
        from teachbmi_ros.paradigms.objects.scene_files import lists_objects

        if "task" not in config.model_fields_set:
            return {"task": TASK_NAME} if config.objects.enabled or config.objects.is_live else {}
        is_ours = config.objects.is_live or lists_objects(config.task)
        return {"objects.enabled": True} if is_ours else {}

    def check(self, config: Config) -> None:
        from teachbmi_ros.paradigms.objects import bringup

        bringup.check(config)

    def nodes(self, config: Config) -> list[NodeSpec]:
        from teachbmi_ros.paradigms.objects import bringup

        return bringup.nodes(config)

    def experiment(self, config: Config) -> NodeSpec:
        from teachbmi_ros.paradigms.objects import bringup

        return bringup.experiment(config)

    def task_path(self, config: Config) -> Path | None:
        return None if config.task == TASK_NAME else Path(config.task).expanduser()

    def allows_free_goal(self, config: Config) -> bool:
        return True

    def provenance(self, config: Config) -> dict[str, Any]:
        from teachbmi_ros.paradigms.objects.choice import load_choice
        from teachbmi_ros.teaching.registry import policy_class

        return {"policy_revision": policy_class(config.policy.name, load_choice(config)).revision}

    def views(self, config: Config, task: Task | None) -> list[View]:
        from teachbmi_ros.paradigms.objects.contents import NEWS_TOPIC
        from teachbmi_ros.plugins.views import CameraPreview, Caption, Table

        views: list[View] = [Table(), Caption(NEWS_TOPIC, "std_msgs/msg/String", lambda n: n.data)]
        return [*views, CameraPreview()] if config.objects.markers else views

    def simulate(self, config: Config, flags: SimulateFlags) -> Summary:
        from teachbmi_ros.paradigms.objects import batch

        return batch.simulate(config, flags)

    def recorded_task(self, values: Mapping[str, Any], task_file: bytes | None) -> Task:
        from teachbmi_ros.paradigms.objects.choice import recorded_choice

        return recorded_choice(values, task_file)

    def summarise(self, session: Session) -> Summary:
        from teachbmi_ros.paradigms.objects import summary

        return summary.summarise(session)

    def draw(self, session: Session, path: Path) -> None:
        from teachbmi_ros.paradigms.objects import report

        report.draw(session, path)

    def replay(self, session: Session, *, decoder: str = "", model: str = "") -> Summary:
        from teachbmi_ros.paradigms.objects import summary

        return summary.replay(session, decoder=decoder, model=model)

    def live_replay(self, session: Session, *, decoder: str, model: str) -> LiveReplay:
        from teachbmi_ros.paradigms.objects import summary

        return summary.live_replay(session, decoder=decoder, model=model)

    def notes(self, session: Session) -> list[str]:
        from teachbmi_ros.paradigms.steps.recorded_policy import revision_notes

        return revision_notes(session)

    def report_sections(self, session: Session) -> list[Section]:
        from teachbmi_ros.paradigms.objects import report

        return report.sections(session)
