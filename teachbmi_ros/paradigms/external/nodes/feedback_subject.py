"""A simulated person who watches another program's task, and is told what they see."""

from collections import deque

from teachbmi_msgs import msg

from teachbmi_ros.eeg.live.marker_inlet import MarkerListener
from teachbmi_ros.feedback.ros.topics import IS_ERROR, TRUTH
from teachbmi_ros.nodes.subject import Subject
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros.any_qos import AnyQos
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.sim.subjects.outlet import PUSH_PERIOD_S
from teachbmi_ros.sim.subjects.spliced import SplicedSubject, respond_to_event
from teachbmi_ros.teaching.feedback_settings import EARLIEST_S

# Real time by which the samples lag, so that the truth can come before those that it shapes.
_HOLD_S = 0.3
# A label and a truth this close are of one event.
_SAME_EVENT_S = 0.02


class FeedbackSubject(Subject):
    """A label is the truth. That of any other event comes by a way that the decoder lacks."""

    config_keys = (*Subject.config_keys, "feedback", "eeg")

    def __init__(self) -> None:
        super().__init__()
        self._seen_s: deque[float] = deque(maxlen=100)
        self._has_warned = False
        AnyQos(self, TRUTH, self._on_truth)
        self._markers: MarkerListener | None = None
        if name := self.config.feedback.markers:
            self._labels = self.config.feedback.labels
            self._markers = MarkerListener(
                f"{name}-truth", self._labels, self.config.eeg, lambda: None
            )

    def run(self) -> None:
        while True:
            now_s = self.clock.now_s()
            self.spin_until(lambda: False, PUSH_PERIOD_S)
            for marker in self._markers.take() if self._markers else ():
                time_s = self.clock.from_system(marker.system_s)
                self._see(time_s, self._labels[marker.name.casefold()])
            self._push_until(now_s - _HOLD_S * self.clock.speed)

    def close(self) -> None:
        if self._markers:
            self._markers.close()

    def _on_truth(self, truth: msg.Event, received_s: float) -> None:
        time_s = self.clock.from_system(seconds(truth.header.stamp) or received_s)
        self._see(time_s, IS_ERROR.get(truth.label))

    def _on_trial(self, trial: msg.Trial) -> None:
        if trial.goal >= 0:
            self._see(seconds(trial.header.stamp), trial.is_error, labelled=True)

    def _see(self, time_s: float, is_error: bool | None, *, labelled: bool = False) -> None:
        ahead_s = (time_s - self.clock.now_s()) / self.clock.speed
        is_seen = any(abs(time_s - each) < _SAME_EVENT_S for each in self._seen_s)
        if is_error is None or is_seen or not ahead_s <= EARLIEST_S:
            return
        self._seen_s.append(time_s)
        sample = self._outlet.sample_at(time_s)
        if sample < self._brain.timeline.position and not self._has_warned:
            self._has_warned = True
            self.get_logger().warning(
                f"The truth of an event came {-ahead_s:.1f} s after it, so the simulated response "
                f"is cut short or lost. Send it within {_HOLD_S:g} s."
            )
        respond_to_event(self._brain, sample, is_error, labelled=labelled)
        if isinstance(self._brain, SplicedSubject):
            self._record_dealing(reused_trials=self._brain.pool.reused)


def main() -> None:
    run_node(FeedbackSubject)


if __name__ == "__main__":
    main()
