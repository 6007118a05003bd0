"""What a paradigm's replay gives, trial by trial."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.recording.session import TrialRecord
from teachbmi_ros.teaching.policy import Decision


@dataclass(frozen=True)
class Replayed:
    record: TrialRecord
    assessment: Assessment
    """The decoder's, with the epoch."""
    decision: Decision | None
    """The policy's, in control."""


@dataclass(frozen=True)
class LiveReplay:
    trials: Iterator[Replayed]
    policy: Callable[[], Any]
    """Gives whatever holds the belief and the action values after the latest trial."""
    describe: Callable[[Sequence[TrialRecord]], str]
    """The lines with which the replay of these trials ends."""
    repeats_decisions: bool
    """Whether the decisions are the bag's, because the policy has changed since."""
