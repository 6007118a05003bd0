"""A simulated subject whose ErrPs follow a visitor's key, and not the true goal."""

from collections import deque

from std_msgs.msg import Header
from teachbmi_msgs import msg

from teachbmi_ros.bringup.console import KEY_TOPIC
from teachbmi_ros.nodes.subject import Subject
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject
from teachbmi_ros.teaching.protocol import derive_seed

_RESPONSE_S = 2.0
"""Real time after an onset in which a key counts. A hand is slower than an ErrP, so the whole
stream runs this much late, with its true stamps."""


class KeyboardSubject(Subject):
    def __init__(self) -> None:
        super().__init__()
        self._unanswered_s: deque[float] = deque()
        self._key_s = 0.0
        topics.Topic(KEY_TOPIC, Header).subscribe(self, self._on_key)

    def _make_brain(self) -> SyntheticSubject:
        seed, mains_hz = (
            derive_seed(self.config.seed, "subject"),
            self.config.preprocessing.mains_hz,
        )
        return SyntheticSubject(self.config.subject, seed=seed, mains_hz=mains_hz)

    def _on_trial(self, trial: msg.Trial) -> None:
        """The true label plays no part."""

    def _on_onset(self, onset: msg.Onset) -> None:
        self._unanswered_s.append(seconds(onset.header.stamp))

    def _on_key(self, key: Header) -> None:
        self._key_s = seconds(key.stamp)

    def _push_until(self, time_s: float) -> None:
        time_s -= _RESPONSE_S * self.clock.speed
        while self._unanswered_s and self._unanswered_s[0] <= time_s:
            onset_s = self._unanswered_s.popleft()
            sample = round((onset_s - self._start_s) * self._brain.sfreq)
            self._brain.respond(sample, self._key_s >= onset_s)
        super()._push_until(time_s)


def main() -> None:
    run_node(KeyboardSubject)


if __name__ == "__main__":
    main()
