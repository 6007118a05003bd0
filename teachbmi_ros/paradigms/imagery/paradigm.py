"""The experiment by motor imagery, as shared code sees it."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from teachbmi_ros.paradigms.imagery.settings import ImagerySettings
from teachbmi_ros.plugins.paradigm import Paradigm, SimulateFlags, Summary, paradigm_of

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.eeg.preprocessing import Preprocessing
    from teachbmi_ros.plugins.node_spec import NodeSpec
    from teachbmi_ros.plugins.views import View
    from teachbmi_ros.recording.session import Session
    from teachbmi_ros.teaching.tasks import Task

_log = logging.getLogger(__name__)


class Imagery(Paradigm):
    settings: ClassVar = {"imagery": ImagerySettings}
    motion = "steps"
    has_cells = True
    is_event_locked = True

    def is_selected(self, values: Mapping[str, Any]) -> bool:
        return values["imagery"]["enabled"]

    def describe_method(self, values: Mapping[str, Any]) -> str:
        return f"imagery ({values['imagery']['method']})"

    def check(self, config: Config) -> Task:
        from teachbmi_ros.paradigms.imagery import bringup

        return bringup.check(config)

    def nodes(self, config: Config) -> list[NodeSpec]:
        from teachbmi_ros.paradigms.imagery import bringup

        return bringup.nodes(config)

    def experiment(self, config: Config) -> NodeSpec:
        from teachbmi_ros.paradigms.imagery import bringup

        return bringup.experiment(config)

    def other_preprocessing(self, config: Config) -> list[Preprocessing]:
        return [config.imagery.preprocessing(config.imagery.channels)]

    def views(self, config: Config, task: Task | None) -> list[View]:
        from teachbmi_ros.paradigms.imagery.views import imagery_views

        assert task is not None
        return imagery_views(task)

    def simulate(self, config: Config, flags: SimulateFlags) -> Summary:
        _log.warning("simulate leaves imagery out. Use `teachbmi run` or `teachbmi adapt` for it.")
        without = config.changed({"imagery.enabled": False})
        return paradigm_of(without).simulate(without, flags)

    def summarise(self, session: Session) -> Summary:
        from teachbmi_ros.paradigms.imagery import summary

        return summary.summarise(session)

    def draw(self, session: Session, path: Path) -> None:
        from teachbmi_ros.paradigms.imagery import summary

        summary.draw(session, path)

    def replay(self, session: Session, *, decoder: str = "", model: str = "") -> Summary:
        from teachbmi_ros.paradigms.imagery import summary

        return summary.replay(session, decoder=decoder, model=model)

    def cues(self, session: Session) -> list[tuple[float, str]]:
        from teachbmi_ros.paradigms.imagery.session import cued_periods

        return cued_periods(session)
