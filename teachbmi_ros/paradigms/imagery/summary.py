"""The few lines and the picture with which a run by imagery, or its replay, ends."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from teachbmi_ros.analysis.summary import describe_setup
from teachbmi_ros.common.progress import tracked
from teachbmi_ros.paradigms.imagery.session import imagery_messages
from teachbmi_ros.paradigms.imagery.settings import ImagerySettings
from teachbmi_ros.paradigms.steps import summary as stepwise
from teachbmi_ros.paradigms.steps.replay import Replay
from teachbmi_ros.plugins.paradigm import Summary
from teachbmi_ros.recording.session import Session, TrialRecord


def summarise(session: Session) -> Summary:
    return _with_commands(stepwise.summarise(session), session, session.trials)


def replay(session: Session, *, decoder: str = "", model: str = "") -> Summary:
    """`decoder` and `model` replace the ErrP decoder, and so what the commands learn from."""
    from teachbmi_ros.paradigms.imagery.replay import CommandReplay  # Slow to import.

    commands = CommandReplay(session)
    again = Replay(session, decoder=decoder, model=model, chooser=commands)
    trials = [replayed.record for replayed in tracked(again, len(session.trials), "trial")]
    differs_at = min(filter(None, (again.differs_at, commands.differs_at)), default=None)
    summary = stepwise.summarise_replay(session, trials, differs_at)
    return _with_commands(summary, session, trials, commands.commands)


def draw(session: Session, path: Path) -> None:
    from teachbmi_ros.paradigms.imagery.picture import draw_hybrid  # Slow to import.

    result = score_commands(session, session.trials)
    static, adapted = _hits(result, "static_commands"), _hits(result, "commands")
    draw_hybrid(session, describe_setup(session), path, result["method"], static, adapted)


def score_commands(
    session: Session, trials: Sequence[TrialRecord], commands: Mapping[int, Any] | None = None
) -> dict[str, Any]:
    """The lists have an entry for each control action. `commands` replaces the recorded ones."""
    settings, recorded = session.settings(ImagerySettings, "imagery"), imagery_messages(session)
    commands = commands or {command.trial: command for command in recorded["command"]}
    cues = {cue.trial: cue.action for cue in recorded["imagery"]}
    control = [t for t in trials if not t.calibration and t.trial in commands]

    def named(action: int) -> str | None:
        return session.task.actions[action] if action >= 0 else None

    result: dict[str, Any] = {
        "method": settings.method,
        "cues": [named(cues.get(t.trial, -1)) for t in control],
        "commands": [named(commands[t.trial].action) for t in control],
        "static_commands": [named(commands[t.trial].static_action) for t in control],
        "undone": [settings.undoes(t.assessment) for t in control],
        "invalid_periods": sum(bool(command.reason) for command in commands.values()),
    }
    for prefix in ("", "static_"):
        hits = _hits(result, f"{prefix}commands")
        for key, part in (("accuracy", hits), ("final_accuracy", hits[len(hits) // 2 :])):
            result[prefix + key] = float(np.mean(part)) if part else None
    return result


def _hits(result: Mapping[str, Any], key: str) -> list[bool]:
    return [command == cue for cue, command in zip(result["cues"], result[key], strict=True) if cue]


def _with_commands(
    summary: Summary,
    session: Session,
    trials: Sequence[TrialRecord],
    commands: Mapping[int, Any] | None = None,
) -> Summary:
    result = score_commands(session, trials, commands)
    lines = [summary.text]
    if result["accuracy"] is not None:
        lines.append(
            "Commands: {accuracy:.0%} right, and {final_accuracy:.0%} in the second half. "
            "Without adaptation: {static_accuracy:.0%} and {static_final_accuracy:.0%}.".format(
                **result
            )
        )
    if result["commands"]:
        lines.append(
            f"{sum(result['undone'])} of {len(result['undone'])} moves were undone; "
            f"{result['invalid_periods']} periods of imagery were invalid."
        )
    return Summary(summary.result | {"imagery": result}, "\n".join(lines))
