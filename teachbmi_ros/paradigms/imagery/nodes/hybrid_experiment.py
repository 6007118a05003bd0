"""Conducts the trials of Llera 2014: the person commands each move, and an ErrP undoes it."""

from std_srvs.srv import Trigger
from teachbmi_msgs import msg

from teachbmi_ros.common.errors import RunFault
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.paradigms.imagery.commanding import CommandedRun, Practice
from teachbmi_ros.paradigms.imagery.ros import topics as imagery_topics
from teachbmi_ros.paradigms.imagery.settings import FEWEST_PRACTICE_TRIALS
from teachbmi_ros.paradigms.steps.nodes.experiment import Experiment
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.teaching.calibration import Calibration
from teachbmi_ros.teaching.protocol import Reach, Run

_INVALID_IN_A_ROW = 10
# The first command waits for the decoder's training.
_COMMAND_S = 600.0


class HybridExperiment(Experiment):
    def __init__(self) -> None:
        super().__init__()
        self._has_model = not self._calibrates
        # A saved model spares the ErrP decoder's calibration, but the commands still need practice.
        self._calibrates = True
        # A declared goal implies which moves neared it, not which ones were commanded.
        self._adapts = False
        self._practice = Practice(self._task, self.config.calibration, self.config.seed)
        self._invalid = 0
        self._imagery_cues = imagery_topics.IMAGERY.publisher(self)
        self._periods = imagery_topics.PERIOD.publisher(self)
        self._holds = self.create_client(Trigger, imagery_topics.HOLD_SERVICE)
        self.follow(imagery_topics.COMMAND)

    def _calibrate(self) -> None:
        """For the ErrP decoder, unless it has a model; then until the commands suffice."""
        practice, wanted = self._practice, self.config.imagery.practice_trials
        if not self._has_model:
            self._calibrate_on(practice)
        if lacking := practice.lacking(wanted):
            self.begin_phase(msg.Status.CALIBRATION, "Practice", run=practice.block, total=lacking)
        while practice.lacking(wanted):
            if self._practise(practice):
                self.status.total = self.status.done + 1 + practice.lacking(wanted)
                self.count_action("")
            if self.take_skip():
                wanted = FEWEST_PRACTICE_TRIALS

    def _calibration_trial(self, script: Calibration) -> msg.Trial | None:
        run = self._practice.run
        command = self._imagine(run, calibration=True)
        self._practice.counts[run.intention] += not command.reason
        return super()._calibration_trial(script) if self._may_move() else None

    def _new_run(self, seed: int) -> Run:
        return CommandedRun(self._task, seed)

    def _control_trial(self, run: Run) -> msg.Trial | None:
        assert isinstance(run, CommandedRun)
        command = self._imagine(run, calibration=False)
        if command.reason:
            self._trial += 1
            return None
        return self._perform(run, command.action, calibration=False) if self._may_move() else None

    def _advance(self, run: Run, trial: msg.Trial, decision: msg.Decision) -> Reach | None:
        assert isinstance(run, CommandedRun)
        if self.config.imagery.undoes(Assessment(decision.log_likelihood_ratio, decision.reason)):
            # The run stays in its state, to which `_get_ready` brings the device back.
            run.undo()
            return None
        return super()._advance(run, trial, decision)

    def _finish_run(self, run: Run) -> None:
        if self._device_state not in (run.state, None):
            self._get_ready(run)

    def _imagine(self, run: CommandedRun, *, calibration: bool) -> msg.Command:
        """Cue a period for the next trial, and wait for what the decoder makes of it."""
        if self.config.subject.source != "person":
            self.call(self._holds, Trigger.Request())
        period = msg.Imagery(header=self.header(), trial=self._trial + 1, calibration=calibration)
        period.duration_s, period.state = self.config.imagery.window_s[1], run.state
        period.action = run.intention if self._known_goal(run) >= 0 else -1
        self._imagery_cues.publish(period)
        period.action = run.intention if calibration else -1
        self._periods.publish(period)
        answers, topic = self._answers, imagery_topics.COMMAND
        self.expect(lambda: answers[topic].trial == period.trial, topic.name, _COMMAND_S)
        command = answers[topic]
        self._invalid = self._invalid + 1 if command.reason else 0
        if self._invalid >= _INVALID_IN_A_ROW:
            self._invalid = 0
            self._give_up(command.reason)
        return command

    def _may_move(self) -> bool:
        """A pause or a fault may have begun during the period. Its command is then stale."""
        if held := self.hold_while_needed():
            self._trial, self._device_state = self._trial + 1, None
        return not held

    def _give_up(self, reason: str) -> None:
        problem = (
            f"{_INVALID_IN_A_ROW} periods of imagery in a row were invalid ({reason}). "
            "Check the electrodes, or change imagery.channels or imagery.reject_uv."
        )
        if self.config.subject.source != "person":
            raise RunFault(problem)
        self.progress.say(problem)
        self.status.paused = True


def main() -> None:
    run_node(HybridExperiment)


if __name__ == "__main__":
    main()
