from collections import Counter

import pytest

from teachbmi_ros.teaching.calibration import Calibration
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings
from teachbmi_ros.teaching.tasks import Diamond, Grid, Line


def play(task, n_trials):
    script, played = Calibration(task, CalibrationSettings(), seed=1), []
    for _ in range(n_trials):
        action = script.next_action()
        played.append((task.actions[action], script.run.is_error(action)))
        script.advance(action)
    return script, played


@pytest.mark.parametrize("task", [Line(), Diamond(), Grid()], ids=lambda task: task.name)
def test_a_fifth_of_the_actions_are_wrong(task):
    _, played = play(task, 400)
    assert sum(is_error for _, is_error in played) == pytest.approx(80, abs=1)


def test_direction_says_nothing_about_the_label():
    _, played = play(Line(), 400)
    errors = Counter(move for move, is_error in played if is_error)
    assert min(errors["left"], errors["right"]) > 28


def test_within_a_block_only_a_sure_estimate_ends_it():
    script, _ = play(Diamond(), 50)
    assert script.estimate_is_due
    assert script.suffices(0.85, accuracy_low=0.75)
    assert not script.suffices(0.85, accuracy_low=0.65)
    script, _ = play(Diamond(), 100)
    assert script.suffices(0.8, accuracy_low=0.65)
    assert not script.suffices(0.79, accuracy_low=0.75)
