from collections import Counter

import pytest

from teachbmi_ros.teaching.calibration import Calibration, StoppingRule
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings
from teachbmi_ros.teaching.tasks import Diamond, Grid, Line


def play(task, n_trials):
    script, played = Calibration(task, CalibrationSettings(), seed=1), []
    for _ in range(n_trials):
        action = script.next_action()
        played.append((task.actions[action], script.run.is_error(action)))
        script.advance(action)
    return played


@pytest.mark.parametrize("task", [Line(), Diamond(), Grid()], ids=lambda task: task.name)
def test_a_fifth_of_the_actions_are_wrong(task):
    played = play(task, 400)
    assert sum(is_error for _, is_error in played) == pytest.approx(80, abs=1)


def test_direction_says_nothing_about_the_label():
    played = play(Line(), 400)
    errors = Counter(move for move, is_error in played if is_error)
    assert min(errors["left"], errors["right"]) > 28


def test_within_a_block_only_a_sure_estimate_ends_it():
    rule = StoppingRule(CalibrationSettings())
    assert [done for done in range(1, 130) if rule.estimate_is_due(done)] == [50, 75, 100, 125]
    assert rule.suffices(50, 0.85, accuracy_low=0.75)
    assert not rule.suffices(50, 0.85, accuracy_low=0.65)
    assert rule.suffices(100, 0.8, accuracy_low=0.65)
    assert not rule.suffices(100, 0.79, accuracy_low=0.75)
