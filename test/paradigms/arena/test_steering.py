from collections import deque

import numpy as np
import pytest
from support.arena import AHEAD, ARENA, LEFT, RIGHT, trail_along

from teachbmi_ros.paradigms.arena.beliefs import PolicyMatchingBelief
from teachbmi_ros.paradigms.arena.detection.detector import Rates
from teachbmi_ros.paradigms.arena.detection.frames import HOP_S
from teachbmi_ros.paradigms.arena.detection.sliding import Window
from teachbmi_ros.paradigms.arena.pilot import STOP, Blocked, Pilot
from teachbmi_ros.paradigms.arena.script import Script, ScriptedTrial, pressed_at
from teachbmi_ros.paradigms.arena.steering import Move, Steering
from teachbmi_ros.paradigms.arena.trail import advanced

RATES = Rates(0.7, 2, 0.875)


class Floor:
    """A robot whose poses reach the pilot `late` ticks after they were measured."""

    def __init__(self, late=0, grip=1.0):
        self.trail = trail_along((0, 0, 2))
        self.pilot, self.pose, self.now_s = Pilot(self.trail, 0.12), self.trail.poses[-1], 2.0
        self.steering = Steering(ARENA, PolicyMatchingBelief(ARENA), self.pilot, seed=0)
        self._late, self._grip, self._unseen = late, grip, deque()

    def perform(self, manoeuvre, detected_s=None):
        """The time and the command of each tick."""
        sent = []
        while (command := self.pilot.tick(manoeuvre, self.now_s)) is not None:
            sent.append((self.now_s, command))
            self.pose = advanced(self.pose, *command, HOP_S * self._grip)
            self.now_s += HOP_S
            self._unseen.append((self.now_s, self.pose))
            if len(self._unseen) > self._late:
                self.trail.add(*self._unseen.popleft())
            window = Window(0, self.now_s - RATES.delay_s, 0.5, self.now_s == detected_s, True)
            self.steering.hear([window])
        return sent

    def move(self, goal, **options):
        move = Move(goal)
        return move, self.perform(self.steering.carry_out(move, RATES), **options)


@pytest.mark.parametrize("late", [0, 8])
def test_a_move_turns_then_drives_then_rests_on_its_goal_for_a_second(late):
    floor = Floor(late)
    move, sent = floor.move(AHEAD)
    kinds = "".join("d" if c.speed_m_s else "t" if c.turn_rad_s else "r" for _, c in sent)
    assert kinds == "".join(sorted(kinds, key="tdr".index))
    assert 1 <= kinds.count("r") * HOP_S < 1.3
    assert floor.pose.distance_m(ARENA.place(AHEAD)) < 0.02
    assert move.onset_s == pytest.approx(2.1, abs=0.02)


def test_a_detection_stops_the_robot_at_once_for_a_second():
    move, sent = Floor().move(RIGHT, detected_s=4.0)
    stopped_s = [time_s for time_s, command in sent if command == STOP]
    assert move.detected
    assert stopped_s[0] == pytest.approx(4.0, abs=0.07)
    assert np.ptp(stopped_s) == pytest.approx(1, abs=0.07)


def test_a_detection_is_credited_to_the_turn_that_came_before_the_drive():
    floor = Floor()
    _, sent = floor.move(AHEAD, detected_s=4.0)
    assert dict(sent)[3.9375].speed_m_s > 0
    belief = floor.steering.belief.probabilities
    assert belief[LEFT] / belief[RIGHT] == pytest.approx(0.2, rel=1e-3)


@pytest.mark.parametrize("goal", [AHEAD, RIGHT])
def test_a_robot_that_does_not_follow_ends_the_move(goal):
    with pytest.raises(Blocked):
        Floor(grip=0).move(goal)


@pytest.mark.parametrize(("smooth", "fastest"), [(False, (2.4, 2.6)), (True, (0.6, 1.8))])
def test_scripted_trials_go_wrong_as_often_as_asked_and_stay_in_the_arena(smooth, fastest):
    floor = Floor()
    script, trials = Script(ARENA, floor.pilot, 0.3, seed=2), []
    for _ in range(40):
        trials.append(trial := script.plan(smooth=smooth))
        sent = floor.perform(script.carry_out(trial))
        turning = [
            (t, abs(c.turn_rad_s)) for t, c in sent if c.speed_m_s and abs(c.turn_rad_s) > 0.5
        ]
        if trial.is_error:
            assert fastest[0] < turning[0][1] < fastest[1]
            assert 0 < trial.onset_s - turning[0][0] < 0.25
        else:
            assert not turning
            assert ARENA.goal_at(*floor.pose[:2]) == trial.goal
            assert trial.start_s < trial.onset_s < trial.end_s < trial.start_s + 5
    assert sum(trial.is_error for trial in trials) == 12
    assert np.abs(floor.trail.poses)[:, :2].max() < 0.92


def test_a_press_times_an_error_and_an_unmarked_error_is_left_out():
    wrong, right = (ScriptedTrial(0, error, True, 0.0, 2.0, 4.0) for error in (True, False))
    assert pressed_at(wrong, [1.0, 3.0, 3.2], reaction_s=0.4) == pytest.approx(2.6)
    assert np.isnan(pressed_at(wrong, [1.0, 9.0], reaction_s=0.4))
    assert pressed_at(right, [1.0], reaction_s=0.4) == pytest.approx(0.6)
    assert pressed_at(right, [], reaction_s=0.4) == 2.0
