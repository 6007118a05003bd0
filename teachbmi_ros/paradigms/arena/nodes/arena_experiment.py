"""Conducts Omedes 2013: scripted calibration, then control or more scripted rounds."""

import math
from collections import deque

import numpy as np
from std_msgs.msg import Header
from teachbmi_msgs import msg
from teachbmi_msgs.srv import ChooseAction

from teachbmi_ros.common.errors import RunFault
from teachbmi_ros.common.names import counted
from teachbmi_ros.paradigms.arena.layout import build_arena
from teachbmi_ros.paradigms.arena.pilot import Blocked
from teachbmi_ros.paradigms.arena.ros.topics import BUTTON
from teachbmi_ros.paradigms.arena.ros.velocity_link import VelocityLink
from teachbmi_ros.paradigms.arena.scoring import draw_goal, went_wrong
from teachbmi_ros.paradigms.arena.script import RoundsRule, Script, pressed_at, turns_smoothly
from teachbmi_ros.paradigms.arena.steering import STOP_S, Move
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.conductor import Conductor
from teachbmi_ros.ros.node import run_node
from teachbmi_ros.teaching.protocol import derive_seed

_FAILURES_IN_A_ROW = 5
_LEAD_IN_S = 3.0
_POLL_S = 0.05
_BUTTON_HINT = (
    "Press the button as soon as the robot goes wrong, and about as often while it drives "
    "correctly. `teachbmi button` makes a terminal's Enter key that button."
)


class ArenaExperiment(Conductor):
    def __init__(self) -> None:
        super().__init__()
        self._arena, self._link = build_arena(self.config.arena), VelocityLink(self)
        self._trial = self._failures = 0
        self._presses_s: deque[float] = deque(maxlen=100)
        self._choices = self.create_client(ChooseAction, topics.CHOOSE_SERVICE)
        self._onsets = topics.ONSET.publisher(self)
        self.follow(topics.ONSET, topics.DECISION)
        if self.config.arena.calibration == "button":
            BUTTON.subscribe(self, self._on_press)

    def conduct(self) -> None:
        calibrates = not self.config.decoder.model
        self.expect(lambda: self._link.sees_robot, "pose")
        self.wait_until(self.clock.now_s() + _LEAD_IN_S)
        if calibrates:
            self._calibrate()
        for run in range(self.config.runs if self.config.actions else 0):
            if run or calibrates:
                self.rest()
            title = f"Run {run + 1} of {self.config.runs}"
            self.begin_phase(msg.Status.CONTROL, title, run=run, total=self.config.actions)
            seed = derive_seed(self.config.seed, "run", run)
            if self.config.arena.protocol == "turns":
                self._show_turns(self._script(seed), smooth=turns_smoothly(run))
            else:
                self._control(np.random.default_rng(seed))
        # The bag must hold the EEG that follows the last motion.
        self.wait_until(self.clock.now_s() + STOP_S)

    def _calibrate(self) -> None:
        by_button = self.config.arena.calibration == "button"
        if by_button:
            self.progress.say(_BUTTON_HINT)
        script = self._script(derive_seed(self.config.seed, "calibration"))

        def perform() -> dict[int, bool] | None:
            if (outcome := self._scripted(script, smooth=by_button, by_button=by_button)) is None:
                return None
            return {} if outcome.reason else {outcome.trial.trial: outcome.trial.is_error}

        duty = "watching and pressing the button" if by_button else "watching"
        self.calibrate(RoundsRule(self.config.calibration), perform, duty)

    def _show_turns(self, script: Script, *, smooth: bool) -> None:
        while self.status.done < self.status.total and not self.take_skip():
            if self._scripted(script, smooth=smooth):
                self.count_action("smooth turns" if smooth else "sharp turns")

    def _control(self, rng: np.random.Generator) -> None:
        goal, reached = None, 0
        while self.status.done < self.status.total and not self.take_skip():
            self.hold_while_needed()
            if goal is None:
                is_free = self.config.experiment.free_goal
                goal = -1 if is_free else draw_goal(self._arena, self._link.trail, rng)
                self.cue(goal)
                self.wait_until(self.clock.now_s() + STOP_S)
            elif outcome := self._move(goal):
                reached += outcome.reached
                goal = None if outcome.reached else goal
                self.count_action(counted(reached, "arrival"))

    def _script(self, seed: int) -> Script:
        return Script(self._arena, self._link.pilot, self.config.calibration.error_rate, seed)

    def _scripted(
        self, script: Script, *, smooth: bool, by_button: bool = False
    ) -> msg.Outcome | None:
        """One scripted trial. None if it was cut short, and so counts for nothing."""
        self.hold_while_needed()
        trial = script.plan(smooth=smooth)
        self.cue(trial.goal)
        try:
            if not self._link.perform(script.carry_out(trial), self._reason_to_hold):
                return None
            failure = "The robot was not seen to turn." if math.isnan(trial.onset_s) else ""
        except Blocked as cause:
            failure = f"The trial failed: {cause}."
        if self._failed(failure):
            return None
        onset_s = trial.onset_s
        if by_button:
            onset_s = pressed_at(trial, self._presses_s, self.config.arena.reaction_s)
        record = self._record(trial.start_s, trial.goal, trial.goal)
        record.is_error = trial.is_error
        outcome = msg.Outcome(trial=record, reason="no button press" if math.isnan(onset_s) else "")
        outcome.header = self.header(trial.onset_s if outcome.reason else onset_s)
        self._onsets.publish(msg.Onset(header=outcome.header, trial=record.trial))
        self._outcomes.publish(outcome)
        return outcome

    def _move(self, goal: int) -> msg.Outcome | None:
        """Have the policy make one move. None if the robot never stirred."""
        record, held = self._record(self.clock.now_s(), goal, 0), False
        request = ChooseAction.Request(run=self.status.run, trial=record.trial)
        record.action = self.call(self._choices, request).action
        while not self.spin_until(lambda: self._has_answered(topics.DECISION), _POLL_S):
            held |= self.hold_while_needed()
        decision = self._answers[topics.DECISION]
        if decision.reason == Move.NEVER_MOVED:
            self._failed("" if held else " ".join(decision.notices) or "No EEG is being decoded.")
            return None
        self.expect(lambda: self._has_answered(topics.ONSET), topics.ONSET.name)
        onset, trail = self._answers[topics.ONSET].header, self._link.trail
        move = Move(record.action, seconds(onset.stamp), seconds(decision.header.stamp))
        record.is_error = goal >= 0 and went_wrong(self._arena, trail, move, goal)
        outcome = msg.Outcome(header=onset, trial=record, reason=decision.reason, decoded=True)
        outcome.log_likelihood_ratio = decision.log_likelihood_ratio
        outcome.reached = decision.declared
        outcome.right = bool(decision.declared and np.argmax(decision.belief) == goal)
        self._outcomes.publish(outcome)
        self._failed(" ".join(decision.notices))
        return outcome

    def _record(self, start_s: float, goal: int, target: int) -> msg.Trial:
        self._trial += 1
        record = msg.Trial(header=self.header(start_s), trial=self._trial, run=self.status.run)
        record.calibration = self.status.phase == msg.Status.CALIBRATION
        record.goal, record.action = goal, target
        return record

    def _has_answered(self, topic: topics.Topic) -> bool:
        return bool(self._answers[topic].trial == self._trial)

    def _failed(self, failure: str) -> bool:
        self._failures = self._failures + 1 if failure else 0
        if self._failures >= _FAILURES_IN_A_ROW:
            raise RunFault(f"{failure} That makes {self._failures} in a row. Check the robot.")
        if failure:
            self.progress.say(failure)
            # Time for the driver's health report.
            self.spin_until(lambda: False, 1.0)
        return bool(failure)

    def _on_press(self, press: Header) -> None:
        self._presses_s.append(seconds(press.stamp) or self.clock.now_s())


def main() -> None:
    run_node(ArenaExperiment)


if __name__ == "__main__":
    main()
