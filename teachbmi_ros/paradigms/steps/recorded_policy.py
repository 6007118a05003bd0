"""Stands in for a policy that has changed since a bag was recorded."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.recording.session import Session
from teachbmi_ros.teaching.policy import Decision
from teachbmi_ros.teaching.registry import policy_class


@dataclass(frozen=True)
class PolicyChange:
    """The bag's policy has another revision in this release."""

    name: str
    recorded: int
    current: int

    def __str__(self) -> str:
        return (
            f"The bag was recorded with revision {self.recorded} of the policy {self.name}, "
            f"and this release has revision {self.current}."
        )


def policy_change(session: Session) -> PolicyChange | None:
    """None if the policy is unchanged, or is not installed."""
    name = session.config["policy"]["name"]
    try:
        current = policy_class(name, session.task).revision
    except InputError:
        return None
    recorded = session.policy_revision
    return None if recorded == current else PolicyChange(name, recorded, current)


def revision_notes(session: Session) -> list[str]:
    """For output that shows a bag's decisions as they are."""
    change = policy_change(session)
    return [f"{change} The decisions are the recorded ones."] if change else []


class RecordedPolicy:
    """Repeats the bag's actions, declared goals and beliefs."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._awaited: int | None = None
        self._latest: Any = None

    def choose(self, run: int, trial: int, state: int, *, taken: int | None = None) -> int:
        assert taken is not None
        self._awaited = trial
        return taken

    def digest(self, trial: int, assessment: Assessment) -> Decision | None:
        """The verdict is the recorded one only where the policy had one of its own."""
        if trial != self._awaited:
            return None
        if (recorded := self._session.decisions.get(trial)) is None:
            raise InputError(
                f"The bag {self._session.path} lacks the decision of trial {trial}, and its policy "
                "has changed since. Replay it with the release that recorded it."
            )
        self._latest = recorded
        ratio, reason = recorded.log_likelihood_ratio, recorded.reason
        given = self._session.assessments.get(trial)
        if given is None or (given.log_likelihood_ratio, given.reason) != (ratio, reason):
            assessment = replace(assessment, log_likelihood_ratio=ratio, reason=reason)
        return Decision(assessment, recorded.declared, list(recorded.notices))

    def belief(self) -> Floats | None:
        return None if self._latest is None else np.asarray(self._latest.belief)

    def action_values(self) -> Floats | None:
        """State-major, as in the message."""
        return None if self._latest is None else np.asarray(self._latest.action_values)
