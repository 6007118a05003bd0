"""The periods of imagery in a bag, and the commands that were read from them."""

from typing import Any

from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.session import Session


def imagery_messages(session: Session) -> dict[str, list[Any]]:
    """In order of trial, under the last word of their topic: imagery, period and command."""
    found: dict[str, list[Any]] = {"imagery": [], "period": [], "command": []}
    types = ("teachbmi_msgs/msg/Imagery", "teachbmi_msgs/msg/Command")
    for raw, message in session.reader.messages(lambda raw: raw.message_type in types):
        found.setdefault(raw.topic.rpartition("/")[2], []).append(message)
    return {name: sorted(each, key=lambda one: one.trial) for name, each in found.items()}


def cued_periods(session: Session) -> list[tuple[float, str]]:
    """The start and the command of each period that had a cue."""
    return [
        (seconds(cue.header.stamp), session.task.actions[cue.action])
        for cue in imagery_messages(session)["imagery"]
        if cue.action >= 0
    ]
