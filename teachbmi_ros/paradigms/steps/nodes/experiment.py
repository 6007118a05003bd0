"""Conducts the trials of Iturrate 2015: calibration, then control runs. It alone knows the goal."""

from typing import Any

import numpy as np
from std_srvs.srv import Trigger
from teachbmi_msgs import msg
from teachbmi_msgs.srv import ChooseAction

from teachbmi_ros.common.errors import RunFault
from teachbmi_ros.common.names import counted
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.paradigms.steps.labels import implied_errors
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.conductor import Conductor
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.ros.step_client import StepClient
from teachbmi_ros.sim.subjects.trial_pool import CLASS_NAMES
from teachbmi_ros.teaching.calibration import Calibration, StoppingRule
from teachbmi_ros.teaching.protocol import Reach, Run, derive_seed
from teachbmi_ros.teaching.task_files import load_task
from teachbmi_ros.teaching.tasks import Task

# Real time between announcing an action and its start, for the messages to arrive.
_NOTICE_S = 0.06
# For a display to show the step and say so, once the driver has made it.
_ONSET_S = 3.0
_FAILURES_IN_A_ROW = 5


class Experiment(Conductor):
    def __init__(self) -> None:
        super().__init__()
        self._calibrates = self.declare("calibrates", True, "Whether the run has a calibration.")
        self._goals = self.declare("goals", None, "The goals to ask for; the task's when unset.")
        self._task = self._load_task()
        self._intervals = np.random.default_rng(derive_seed(self.config.seed, "intervals"))
        self._trial = self._failures = 0
        self._adapts, self._has_model = True, False
        self._device_state: int | None = None
        self._cued_goal: int | None = None
        self._last_change_s = 0.0
        self._steps = StepClient(self)
        self._choices = self.create_client(ChooseAction, topics.CHOOSE_SERVICE)
        self._run_ends = self.create_client(Trigger, topics.FINISH_SERVICE)
        self._dealer = None
        if self.config.subject.is_recording and self.config.subject.order == "recorded":
            self._dealer = self.create_client(Trigger, topics.NEXT_TRIAL_SERVICE)
        self._trials = topics.TRIAL.publisher(self)
        self.follow(topics.ONSET, topics.ASSESSMENT, topics.DECISION)

    def conduct(self) -> None:
        if self._calibrates:
            self._calibrate()
        for index in range(self.config.runs if self.config.actions else 0):
            if index and self._is_out_of_trials():
                break
            if index or self._calibrates:
                self.rest()
            self._control(index)

    def rest(self) -> None:
        self._cued_goal = None
        super().rest()

    def close(self) -> None:
        self._steps.cancel()
        super().close()

    def teach(self, labels: dict[int, bool], *, adapt: bool = False) -> msg.Model:
        model = super().teach(labels, adapt=adapt)
        self._has_model |= not model.problem
        return model

    def describe(self, model: msg.Model) -> str:
        shift_s = Decoder.from_bytes(bytes(model.content), "from the decoder").latency_shift_s
        shift = "" if shift_s is None else f", latency shift {1000 * shift_s:+.0f} ms"
        return super().describe(model) + shift

    def _calibrate(self) -> None:
        self._calibrate_on(Calibration(self._task, self.config.calibration, self.config.seed))

    def _calibrate_on(self, script: Calibration) -> None:
        self.calibrate(StoppingRule(self.config.calibration), lambda: self._practise(script))

    def _practise(self, script: Calibration) -> dict[int, bool] | None:
        """The script's next trial, from its cue to its outcome. None if it does not count."""
        self._get_ready(script.run)
        if (trial := self._calibration_trial(script)) is None:
            return None
        script.advance(trial.action)
        self._score(trial, self._answer(topics.ASSESSMENT, trial))
        return {trial.trial: trial.is_error}

    def _calibration_trial(self, script: Calibration) -> msg.Trial | None:
        if self._dealer:
            # The recording's own labels decide which actions are wrong.
            wrong = self.call(self._dealer, Trigger.Request()).message == CLASS_NAMES[True]
            return self._perform(script.run, script.run.scripted_action(wrong), calibration=True)
        return self._perform(script.run, script.next_action(), calibration=True)

    def _is_out_of_trials(self) -> bool:
        """Asked before an action is chosen, so a run's end says nothing of any action."""
        return self._dealer is not None and not self.call(self._dealer, Trigger.Request()).success

    def _control(self, index: int) -> None:
        run = self._new_run(derive_seed(self.config.seed, "run", index))
        title = f"Run {index + 1} of {self.config.runs}"
        self.begin_phase(msg.Status.CONTROL, title, run=index, total=self.config.actions)
        this_reach: list[msg.Trial] = []
        while run.actions < self.config.actions and not self.take_skip():
            if self._is_out_of_trials():
                break
            self._get_ready(run)
            trial = self._control_trial(run)
            if trial is None:
                continue
            decision = self._answer(topics.DECISION, trial)
            reach = self._advance(run, trial, decision)
            right = bool(reach and reach.right) and trial.goal >= 0
            self._score(trial, decision, reached=bool(reach), right=right)
            self.count_action(counted(len(run.reached), "arrival"))
            if reach:
                self._cued_goal = None
            if self._task.declares_goal and self._adapts:
                this_reach.append(trial)
                if reach:
                    self._adapt(this_reach, self._task._arrival(trial.state, trial.action))
                    this_reach = []
        self._finish_run(run)

    def _load_task(self) -> Task:
        return load_task(self.config.task)

    def _new_run(self, seed: int) -> Run:
        return Run(self._task, seed, goals=self._goals)

    def _control_trial(self, run: Run) -> msg.Trial | None:
        request = ChooseAction.Request(run=self.status.run, trial=self._trial + 1, state=run.state)
        return self._perform(run, self.call(self._choices, request).action, calibration=False)

    def _advance(self, run: Run, trial: msg.Trial, decision: msg.Decision) -> Reach | None:
        return run.advance(trial.action, decision.declared)

    def _finish_run(self, run: Run) -> None:
        self.call(self._run_ends, Trigger.Request())

    def _get_ready(self, run: Run) -> None:
        """Return when the person has seen the goal and the device, and an action is due."""
        while True:
            if self.hold_while_needed():
                # Whatever held the run may have moved the device, or drawn the person's eyes.
                self._device_state = None
            if self._known_goal(run) != self._cued_goal:
                self._cued_goal = self._known_goal(run)
                self.cue(self._cued_goal)
                self._last_change_s = self.clock.now_s()
            if self._device_state != run.state:
                if self._failed(self._place(run.state)):
                    continue
                self._device_state, self._last_change_s = run.state, self.clock.now_s()
            interval_s = self._intervals.uniform(*self._task.interval_s)
            self.wait_until(self._last_change_s + interval_s - _NOTICE_S * self.clock.speed)
            if not self.hold_while_needed():
                return
            self._device_state = None

    def _perform(self, run: Run, action: int, *, calibration: bool) -> msg.Trial | None:
        """Announce and carry out an action. None if it was cut short, or never seen to begin."""
        self._trial += 1
        start_s = self.clock.now_s() + _NOTICE_S * self.clock.speed
        trial = msg.Trial(header=self.header(start_s), trial=self._trial, calibration=calibration)
        trial.run, trial.state, trial.action = self.status.run, run.state, action
        trial.goal = self._known_goal(run)
        trial.is_error = trial.goal >= 0 and run.is_error(action)
        self._trials.publish(trial)
        self._device_state, self._last_change_s = self._task.next_state(run.state, action), start_s
        if self._failed(self._step(trial.trial, run.state, action, start_s)):
            self.progress.say(f"Trial {trial.trial} was not completed, so it does not count.")
            return None
        if self.spin_until(lambda: self._answers[topics.ONSET].trial == trial.trial, _ONSET_S):
            return trial
        self.progress.say(f"Trial {trial.trial} was never seen to begin, so it does not count.")
        return None

    def _place(self, state: int) -> str:
        return self._steps.place(state)

    def _step(self, trial: int, state: int, action: int, start_s: float) -> str:
        return self._steps.step(trial, state, action, start_s)

    def _known_goal(self, run: Run) -> int:
        is_free = self.config.experiment.free_goal and self.status.phase == msg.Status.CONTROL
        return -1 if is_free else run.goal

    def _failed(self, failure: str) -> bool:
        self._failures = self._failures + 1 if failure else 0
        if self._failures >= _FAILURES_IN_A_ROW:
            raise RunFault(f"The device failed {self._failures} steps in a row: {failure}")
        if failure:
            self._device_state = None
            self.progress.say(f"The step failed: {failure}")
            # Time for the driver's health report.
            self.spin_until(lambda: False, 1.0)
        return bool(failure)

    def _answer(self, topic: topics.Topic, trial: msg.Trial) -> Any:
        self.expect(lambda: self._answers[topic].trial == trial.trial, topic.name)
        return self._answers[topic]

    def _score(
        self, trial: msg.Trial, evidence: Any, *, reached: bool = False, right: bool = False
    ) -> None:
        onset = self._answer(topics.ONSET, trial)
        self._last_change_s = max(self._last_change_s, seconds(onset.header.stamp))
        outcome = msg.Outcome(header=onset.header, trial=trial, reached=reached, right=right)
        outcome.reason, outcome.log_likelihood_ratio = (
            evidence.reason,
            evidence.log_likelihood_ratio,
        )
        outcome.decoded = not trial.calibration or self._has_model
        self._outcomes.publish(outcome)

    def _adapt(self, trials: list[msg.Trial], declared: int) -> None:
        """Teach the labels that follow from the declared goal, which may not be the true one."""
        implied = implied_errors(self._task, [(t.state, t.action) for t in trials], declared)
        labels = {trial.trial: bool(label) for trial, label in zip(trials, implied, strict=False)}
        self._adapts = not self.teach(labels, adapt=True).problem


def main() -> None:
    run_node(Experiment)


if __name__ == "__main__":
    main()
