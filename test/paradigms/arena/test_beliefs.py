import math

import numpy as np
import pytest
from support.arena import AHEAD, ARENA, BEHIND, FAR_RIGHT, LEFT, MIDDLE, RIGHT, trail_along

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.paradigms.arena.beliefs import BayesBelief, PolicyMatchingBelief
from teachbmi_ros.paradigms.arena.detection.detector import Rates
from teachbmi_ros.paradigms.arena.detection.frames import HOP_S
from teachbmi_ros.paradigms.arena.detection.sliding import Window

RATES = Rates(hit_rate=0.7, false_alarms_per_minute=2, delay_s=0.87)
REST = (0, 0, 2)
ONE_GOAL_RIGHT = trail_along(REST, (0.1, 0, 4), REST, REST)


def after(belief, trail, detected_s=(), *, until_s, rates=RATES, listening=True):
    belief.begin_move(rates)
    for number in range(round(until_s / HOP_S)):
        cause_s = number * HOP_S
        belief.observe(Window(number, cause_s, 0.5, cause_s in detected_s, listening), trail)
    return belief.probabilities


def one_window(trail, detected):
    belief = PolicyMatchingBelief(ARENA)
    belief.observe(Window(0, 0.5, 0.5, detected, True), trail)
    return belief.probabilities


@pytest.mark.parametrize(("rad_s", "towards", "away"), [(1, AHEAD, BEHIND), (-1, BEHIND, AHEAD)])
def test_equation_4_4_penalises_the_side_that_the_robot_turns_to(rad_s, towards, away):
    trail = trail_along((0, rad_s, 1))
    belief = one_window(trail, detected=True)
    assert belief[towards] / belief[away] == pytest.approx(0.2)
    assert one_window(trail, detected=False) == pytest.approx(1 / 25)


@pytest.mark.parametrize(("detected", "gain"), [(True, -0.7), (False, 0.01)])
def test_equation_4_5_weighs_the_goals_ahead(detected, gain):
    belief = one_window(trail_along((0.1, 0, 1)), detected)
    peak = 1 / (math.radians(20) * math.sqrt(2 * math.pi))
    assert belief[RIGHT] / belief[LEFT] == pytest.approx(1 + gain * peak)


def test_silence_after_a_start_counts_once_for_the_goals_ahead():
    soon, later = (after(BayesBelief(ARENA), ONE_GOAL_RIGHT, until_s=end_s) for end_s in (3.5, 5))
    assert soon[RIGHT] / soon[LEFT] == pytest.approx(1 / (1 - 0.85 * 0.7), rel=0.1)
    assert later[RIGHT] / later[LEFT] == pytest.approx(soon[RIGHT] / soon[LEFT], rel=0.05)


def test_a_detection_counts_against_the_goals_ahead_only_when_a_hit_was_due():
    due, undue = (after(BayesBelief(ARENA), ONE_GOAL_RIGHT, [at], until_s=4.5) for at in (2, 4))
    assert due[LEFT] > 20 * due[RIGHT]
    assert undue[LEFT] < undue[RIGHT]


def test_a_detection_weighs_less_when_false_alarms_are_common():
    rare, common = (
        after(
            BayesBelief(ARENA), ONE_GOAL_RIGHT, [2], until_s=4, rates=Rates(0.7, per_minute, 0.87)
        )
        for per_minute in (1, 20)
    )
    assert common[RIGHT] > 5 * rare[RIGHT]


def test_a_detection_at_a_stop_counts_against_the_goal_under_the_robot():
    belief = after(BayesBelief(ARENA), ONE_GOAL_RIGHT, [6], until_s=7)
    assert belief[FAR_RIGHT] > 20 * belief[RIGHT]


@pytest.mark.parametrize("kind", [BayesBelief, PolicyMatchingBelief])
def test_invalid_windows_teach_nothing(kind):
    assert after(kind(ARENA), ONE_GOAL_RIGHT, until_s=7, listening=False) == pytest.approx(1 / 25)


@pytest.mark.parametrize(("kind", "enough"), [(BayesBelief, 0.95), (PolicyMatchingBelief, 0.4)])
def test_a_goal_is_declared_only_on_it_and_at_the_threshold(kind, enough):
    belief = kind(ARENA)
    for share, expected in ((enough - 0.01, None), (enough, MIDDLE)):
        belief.probabilities = np.where(np.arange(25) == MIDDLE, share, (1 - share) / 24)
        assert belief.declares(Pose()) == expected
    assert belief.declares(Pose(0.2, 0)) is None
    assert belief.choose(Pose(), np.random.default_rng(0)) != MIDDLE
