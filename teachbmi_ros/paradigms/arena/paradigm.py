"""The arena's experiment, as shared code sees it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from teachbmi_ros.paradigms.arena.settings import ArenaSettings
from teachbmi_ros.plugins.paradigm import Paradigm, SimulateFlags, Summary

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.eeg.preprocessing import Preprocessing
    from teachbmi_ros.plugins.node_spec import NodeSpec
    from teachbmi_ros.plugins.views import View
    from teachbmi_ros.recording.session import Session
    from teachbmi_ros.teaching.tasks import Task


class Arena(Paradigm):
    settings: ClassVar = {"arena": ArenaSettings}
    motion = "velocity"
    has_cells = False
    is_event_locked = False
    epochs_note = "Errors are cut at the start of a scripted turn, and correct drives at random."

    def is_selected(self, values: Mapping[str, Any]) -> bool:
        return values["task"] == "arena"

    def check(self, config: Config) -> None:
        from teachbmi_ros.paradigms.arena import bringup

        bringup.check(config)

    def nodes(self, config: Config) -> list[NodeSpec]:
        from teachbmi_ros.paradigms.arena import bringup

        return bringup.nodes(config)

    def experiment(self, config: Config) -> NodeSpec:
        from teachbmi_ros.paradigms.arena import bringup

        return bringup.experiment(config)

    def model_preprocessing(self, config: Config) -> Preprocessing:
        from teachbmi_ros.decoding.model import with_local
        from teachbmi_ros.paradigms.arena.detection.detector import Detector

        return with_local(Detector.load(config.decoder.model).preprocessing, config.preprocessing)

    def views(self, config: Config, task: Task | None) -> list[View]:
        from teachbmi_ros.paradigms.arena.views import arena_views

        return arena_views(config.arena)

    def simulate(self, config: Config, flags: SimulateFlags) -> Summary:
        from teachbmi_ros.paradigms.arena.sim import batch

        return batch.simulate(config, flags)

    def summarise(self, session: Session) -> Summary:
        from teachbmi_ros.paradigms.arena import summary

        return summary.summarise(session)

    def draw(self, session: Session, path: Path) -> None:
        from teachbmi_ros.paradigms.arena import summary

        summary.draw(session, path)

    def replay(self, session: Session, *, decoder: str = "", model: str = "") -> Summary:
        from teachbmi_ros.paradigms.arena import summary

        return summary.replay(session, decoder=decoder, model=model)

    def action_names(self, session: Session) -> Sequence[str]:
        """An action is the goal that the robot set out for."""
        from teachbmi_ros.paradigms.arena.layout import build_arena

        return build_arena(session.settings(ArenaSettings, "arena")).names
