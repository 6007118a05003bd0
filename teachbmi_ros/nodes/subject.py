"""A simulated person behind an amplifier: watches the device, and emits EEG on an LSL outlet."""

from typing import ClassVar

import yaml
from std_srvs.srv import Trigger
from teachbmi_msgs import msg

from teachbmi_ros.bringup.splicing import simulated_brain
from teachbmi_ros.eeg.live.lsl import configure_lsl
from teachbmi_ros.recording.contents import DEALING_FILE
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import attachment_message
from teachbmi_ros.ros.node import OK, GraphNode, run_node
from teachbmi_ros.sim.subjects.outlet import PUSH_PERIOD_S, SubjectOutlet
from teachbmi_ros.sim.subjects.spliced import SplicedSubject
from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject
from teachbmi_ros.sim.subjects.trial_pool import CLASS_NAMES, OrderedPool

# Real time by which the samples lag at most, while an announced action is awaited.
_LONGEST_HOLD_S = 1.5


class Subject(GraphNode):
    """A message can come late, and a brain cannot: so no sample after an action's planned
    start is emitted until its onset is known. The samples keep their true times."""

    config_keys: ClassVar[tuple[str, ...]] = (
        "seed",
        "subject",
        "files",
        "preprocessing",
        "calibration",
        "decoder.model",
        "eeg.stream",
        "network.open",
    )
    hardware_id = "simulated"

    def __init__(self) -> None:
        super().__init__("subject")
        self._calibrates = self.declare("calibrates", True, "Whether the run has a calibration.")
        self._brain = self._make_brain()
        configure_lsl(open_network=self.config.network.open)
        name = self.config.eeg.stream or "teachbmi-subject"
        self._outlet = SubjectOutlet(self._brain, name, self.clock)
        self._start_s = self._outlet.start_s
        self._trials: dict[int, msg.Trial] = {}
        self._onsets_s: dict[int, float] = {}
        if isinstance(self._brain, SplicedSubject):
            self._attachments = topics.ATTACHMENT.publisher(self)
            self._dealing: dict[str, object] = {}
            self._record_dealing(reused_trials=False, used_up=None)
            if isinstance(self._brain.pool, OrderedPool):
                self.create_service(Trigger, topics.NEXT_TRIAL_SERVICE, self._next_trial)
        topics.TRIAL.subscribe(self, self._on_trial)
        topics.ONSET.subscribe(self, self._on_onset)
        self.report(OK, f"simulated: {self.config.subject.source}")

    def run(self) -> None:
        while True:
            # Read first: whatever was announced before this time is then served by the spin.
            now_s = self.clock.now_s()
            self.spin_until(lambda: False, PUSH_PERIOD_S)
            starts_s = [seconds(trial.header.stamp) for trial in self._trials.values()]
            oldest_s = now_s - _LONGEST_HOLD_S * self.clock.speed
            self._push_until(max(oldest_s, min([now_s, *starts_s])))

    def _make_brain(self) -> SyntheticSubject | SplicedSubject:
        brain, calibration = simulated_brain(self.config), self.config.calibration
        if isinstance(brain, SplicedSubject) and self._calibrates:
            wrong = round(calibration.error_rate * calibration.block_trials)
            right = calibration.block_trials - wrong
            brain.pool.check_calibration(*(n * calibration.max_blocks for n in (wrong, right)))
        return brain

    def _on_trial(self, trial: msg.Trial) -> None:
        self._trials = {trial.trial: trial}
        self._respond(trial.trial)

    def _on_onset(self, onset: msg.Onset) -> None:
        self._onsets_s = {onset.trial: seconds(onset.header.stamp)}
        self._respond(onset.trial)

    def _respond(self, number: int) -> None:
        if number in self._trials and number in self._onsets_s:
            trial, onset_s = self._trials.pop(number), self._onsets_s.pop(number)
            if isinstance(self._brain, SplicedSubject):
                self._brain.calibrating = trial.calibration
            self._brain.respond(self._outlet.sample_at(onset_s), trial.is_error)
            if isinstance(self._brain, SplicedSubject):
                self._record_dealing(reused_trials=self._brain.pool.reused)

    def _next_trial(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        """For the experiment alone: the class that is next in line, or the one that is used up."""
        assert isinstance(self._brain, SplicedSubject)
        pool = self._brain.pool
        assert isinstance(pool, OrderedPool)
        response.success = not pool.used_up
        response.message = pool.used_up or CLASS_NAMES[pool.next_is_error]
        self._record_dealing(used_up=pool.used_up or None)
        return response

    def _record_dealing(self, **facts: object) -> None:
        if self._dealing | facts != self._dealing:
            self._dealing |= facts
            content = yaml.safe_dump(self._dealing).encode()
            self._attachments.publish(attachment_message(DEALING_FILE, content))

    def _push_until(self, time_s: float) -> None:
        self._outlet.push_until(time_s)


def main() -> None:
    run_node(Subject)


if __name__ == "__main__":
    main()
