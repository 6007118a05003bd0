"""The fetches of a recorded run."""

from collections.abc import Sequence
from dataclasses import dataclass

from teachbmi_ros.paradigms.objects import contents
from teachbmi_ros.plugins.fetching import Move, read_action
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.results import control_runs
from teachbmi_ros.recording.session import Session, TrialRecord

DELIVERED, MISSED, INTERRUPTED = "delivered", "missed", "interrupted"


@dataclass(frozen=True)
class RecordedFetch:
    start: TrialRecord
    """The trial with which it began."""
    proposals: Sequence[TrialRecord]
    """Since the fetch before, those fetches that were called off included."""
    ending: str
    seconds: float | None
    """From the cue until the robot was back at rest, if it delivered."""

    @property
    def called_off(self) -> int:
        return sum(read_action(each.action)[0] == Move.REACH for each in self.proposals)


def find_fetches(session: Session, trials: Sequence[TrialRecord]) -> list[RecordedFetch]:
    """Those that went on in these trials. One that only a replay lets go on counts as delivered."""
    ends_s = {}
    endings = {each.trial: INTERRUPTED for each in session.trials if each.reached}
    topics = {contents.DELIVERED_TOPIC: DELIVERED, contents.MISSED_TOPIC: MISSED}
    for raw, message in session.messages_of("std_msgs/msg/UInt32"):
        if ending := topics.get(session.relative(raw.topic)):
            endings[message.data], ends_s[message.data] = ending, raw.time_s
    cues_s = [seconds(cue.header.stamp) for cue in session.messages_on("experiment/cue")]
    fetches = []
    for run in control_runs(trials):
        first = 0
        for index, trial in enumerate(run):
            if trial.reached:
                cue_s = max((at_s for at_s in cues_s if at_s <= run[first].onset_s), default=None)
                ending, end_s = endings.get(trial.trial, DELIVERED), ends_s.get(trial.trial)
                took_s = end_s - cue_s if ending == DELIVERED and end_s and cue_s else None
                fetches.append(RecordedFetch(trial, run[first:index], ending, took_s))
                first = index + 1
    return fetches
