"""Another program's events, and which of them cannot be judged whatever the EEG shows."""

import math
from dataclasses import dataclass, replace
from typing import Any

from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.online import AT_CHANCE, NO_MODEL
from teachbmi_ros.teaching.feedback_settings import EARLIEST_S, LATEST_S

REFUSED = "refused: "
"""Begins the reason of an event whose EEG was never looked at."""
_BURST_S = 5.0


@dataclass(frozen=True)
class Event:
    time_s: float
    """On the graph's clock."""
    is_error: bool | None = None
    """Its label, if it has one."""
    sender: Any = None
    """Whatever the way in needs in order to answer it."""
    refusal: str = ""
    trial: int = 0
    """Counts the events from 1. Those of a flood get no number, and are not recorded."""

    def refused(self, cause: str) -> "Event":
        """Without its label, so that nothing ever trains on it."""
        return replace(self, refusal=self.refusal or REFUSED + cause, is_error=None)


@dataclass(frozen=True)
class Answer:
    event: Event
    assessment: Assessment
    """As the program gets it: invalid while no model is above chance."""
    epoch_fault: str
    """Why the EEG itself could not be used; empty if it could."""
    decoded: bool
    """Whether a model above chance was in use."""


def kept_s(speed: float) -> float:
    """How much past EEG an event can still be cut from, live and in replay: 20 real seconds."""
    return 20 * max(1, speed)


def is_usable(decoder: Decoder | None) -> bool:
    """A saved model without an estimate, such as one that a policy exported, passes."""
    return decoder is not None and (decoder.estimate is None or decoder.estimate.above_chance)


def answer_to(event: Event, assessment: Assessment, decoder: Decoder | None) -> Answer:
    """Withholds the verdict of a decoder that is not usable. The epoch stays."""
    fault, decoded = assessment.reason, is_usable(decoder)
    if not (fault or decoded):
        assessment = Assessment(reason=AT_CHANCE if decoder else NO_MODEL, epoch=assessment.epoch)
    return Answer(event, assessment, fault, decoded)


def stamp_fault(age_s: float, mend: str) -> str:
    """Why an event that came so many real seconds after its stamp has no place in the EEG."""
    if -EARLIEST_S <= age_s <= LATEST_S:
        return ""
    if not math.isfinite(age_s):
        return f"its stamp is not a number. {mend}"
    return f"it is stamped {abs(age_s):.1f} s in the {'past' if age_s > 0 else 'future'}. {mend}"


class RateLimit:
    """Admits `rate_hz` events a second, and five seconds' worth at once, as late ones may come."""

    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self._credit = self._most = rate_hz * _BURST_S
        self._last_s = -math.inf

    def admits(self, now_s: float) -> bool:
        self._credit = min(self._most, self._credit + max(0, now_s - self._last_s) * self.rate_hz)
        self._last_s = max(self._last_s, now_s)
        if self._credit < 1:
            return False
        self._credit -= 1
        return True
