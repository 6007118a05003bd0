"""What the pages show of control by imagery."""

from functools import partial
from typing import Any

from teachbmi_ros.plugins.views import Caption, MovementPrompt, View
from teachbmi_ros.teaching.tasks import Task


def imagery_views(task: Task) -> list[View]:
    return [
        Caption("imagery/command", "teachbmi_msgs/msg/Command", partial(_describe_command, task)),
        MovementPrompt("experiment/imagery", "teachbmi_msgs/msg/Imagery", partial(_prompt, task)),
    ]


def _describe_command(task: Task, command: Any) -> str:
    """What was read from a period of motor imagery."""
    if command.reason:
        return f"imagery rejected ({command.reason})"
    if command.action < 0:
        return "practising imagery"
    read = f"imagined {task.actions[command.action]} ({command.probabilities[command.action]:.0%})"
    return f"{read}, undone by an ErrP" if command.undo else read


def _prompt(task: Task, period: Any) -> tuple[str, float]:
    movement = task.actions[period.action] if period.action >= 0 else "your move"
    return movement, period.duration_s
