"""The stepwise experiment, as shared code sees it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from teachbmi_ros.plugins.paradigm import Paradigm, SimulateFlags, Summary

if TYPE_CHECKING:
    from teachbmi_ros.analysis.report.document import Section
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.plugins.node_spec import NodeSpec
    from teachbmi_ros.recording.replayed import LiveReplay
    from teachbmi_ros.recording.session import Session
    from teachbmi_ros.teaching.tasks import Task


class Steps(Paradigm):
    motion = "steps"
    has_cells = True
    is_event_locked = True
    takes_keyboard = True

    def is_selected(self, values: Mapping[str, Any]) -> bool:
        """Any task may be the name of a file of cells, and `check` refuses one that is not."""
        return True

    def check(self, config: Config) -> Task:
        from teachbmi_ros.paradigms.steps import bringup

        return bringup.check(config)

    def nodes(self, config: Config) -> list[NodeSpec]:
        from teachbmi_ros.paradigms.steps import bringup

        return bringup.nodes(config)

    def experiment(self, config: Config) -> NodeSpec:
        from teachbmi_ros.paradigms.steps import bringup

        return bringup.experiment(config)

    def provenance(self, config: Config) -> dict[str, Any]:
        from teachbmi_ros.teaching.registry import policy_class

        return {"policy_revision": policy_class(config.policy.name).revision}

    def simulate(self, config: Config, flags: SimulateFlags) -> Summary:
        from teachbmi_ros.paradigms.steps import batch

        return batch.simulate(config, flags)

    def summarise(self, session: Session) -> Summary:
        from teachbmi_ros.paradigms.steps import summary

        return summary.summarise(session)

    def draw(self, session: Session, path: Path) -> None:
        from teachbmi_ros.paradigms.steps import picture

        picture.draw(session, path)

    def replay(self, session: Session, *, decoder: str = "", model: str = "") -> Summary:
        from teachbmi_ros.paradigms.steps import summary

        return summary.replay(session, decoder=decoder, model=model)

    def live_replay(self, session: Session, *, decoder: str, model: str) -> LiveReplay:
        from teachbmi_ros.paradigms.steps import summary

        return summary.live_replay(session, decoder=decoder, model=model)

    def notes(self, session: Session) -> list[str]:
        from teachbmi_ros.paradigms.steps.recorded_policy import revision_notes

        return revision_notes(session)

    def report_sections(self, session: Session) -> list[Section]:
        from teachbmi_ros.paradigms.steps import report

        return report.sections(session)
