"""The EEG side alone, as shared code sees it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.plugins.paradigm import Paradigm, SimulateFlags, Summary
from teachbmi_ros.teaching.feedback_settings import OWN_TASK

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.recording.session import Session

_RECORDED = (
    *("assessment", "decoder/labels", "decoder/model", "feedback/answer"),
    *("experiment/trial", "experiment/outcome"),
)


class External(Paradigm):
    motion = None
    has_cells = False
    is_event_locked = True
    has_goals = False

    def is_selected(self, values: Mapping[str, Any]) -> bool:
        return bool(values["task"] == OWN_TASK)

    def describe_method(self, values: Mapping[str, Any]) -> str:
        return "another program"

    def check(self, config: Config) -> None:
        from teachbmi_ros.bringup.preflight import check_decoder_files

        check_decoder_files(config)
        if config.console.display:
            raise InputError("Your own program shows the task. Remove console.display.")

    def nodes(self, config: Config) -> list[NodeSpec]:
        nodes = [NodeSpec("errp_decoder", _RECORDED, module="feedback_decoder")]
        if config.subject.source != "person":
            nodes.append(NodeSpec("subject", (), {"calibrates": False}, module="feedback_subject"))
        return nodes

    def experiment(self, config: Config) -> NodeSpec:
        return NodeSpec("experiment", module="feedback_experiment")

    def simulate(self, config: Config, flags: SimulateFlags) -> Summary:
        raise InputError(
            f"The task {OWN_TASK} is another program's. Simulate the person in that program, "
            'with Feedback(subject="synthetic", realtime=False).'
        )

    def summarise(self, session: Session) -> Summary:
        from teachbmi_ros.paradigms.external import summary

        return summary.summarise(session, session.trials)

    def draw(self, session: Session, path: Path) -> None:
        from teachbmi_ros.paradigms.external import picture

        picture.draw(session, path)

    def replay(self, session: Session, *, decoder: str = "", model: str = "") -> Summary:
        from teachbmi_ros.paradigms.external import summary

        return summary.replay(session, decoder=decoder, model=model)

    def action_names(self, session: Session) -> Sequence[str]:
        return ("event",)
