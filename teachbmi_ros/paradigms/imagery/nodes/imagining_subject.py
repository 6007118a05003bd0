"""The simulated person, who also imagines the movements that they are cued to."""

import time

from teachbmi_msgs import msg

from teachbmi_ros.nodes.subject import Subject
from teachbmi_ros.paradigms.imagery.ros import topics as imagery_topics
from teachbmi_ros.paradigms.imagery.subject import ImaginingSubject
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.teaching.protocol import derive_seed
from teachbmi_ros.teaching.task_files import load_task

# Real time after which a hold lapses, should no cue follow it.
_LONGEST_HOLD_S = 10.0


class ImaginingSubjectNode(Subject):
    """The experiment asks for a hold before it chooses a period's start. So however late the
    cue arrives, none of the period's samples has been emitted."""

    config_keys = (*Subject.config_keys, "task", "imagery.drift")
    _brain: ImaginingSubject

    def __init__(self) -> None:
        super().__init__()
        self._actions = load_task(self.config.task).actions
        self._held_until = 0.0
        self.offer(imagery_topics.HOLD_SERVICE, self._hold)
        imagery_topics.IMAGERY.subscribe(self, self._on_cue)

    def _make_brain(self) -> ImaginingSubject:
        return ImaginingSubject(
            self.config.subject,
            seed=derive_seed(self.config.seed, "subject"),
            mains_hz=self.config.preprocessing.mains_hz,
            drift=self.config.imagery.drift,
        )

    def _hold(self) -> None:
        self._held_until = time.monotonic() + _LONGEST_HOLD_S

    def _on_cue(self, cue: msg.Imagery) -> None:
        first = round((seconds(cue.header.stamp) - self._start_s) * self._brain.sfreq)
        n_samples = round(cue.duration_s * self._brain.sfreq)
        action = self._actions[cue.action]
        self._brain.imagine(first, n_samples, action, calibration=cue.calibration)
        self._held_until = 0.0

    def _push_until(self, time_s: float) -> None:
        if time.monotonic() > self._held_until:
            super()._push_until(time_s)


def main() -> None:
    run_node(ImaginingSubjectNode)


if __name__ == "__main__":
    main()
