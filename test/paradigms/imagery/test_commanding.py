import pytest

from teachbmi_ros.paradigms.imagery.commanding import CommandedRun, Practice
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings
from teachbmi_ros.teaching.tasks import Diamond, Grid, Line


@pytest.mark.parametrize("task", [Line(), Diamond(), Grid(3, 3, 2)], ids=lambda task: task.name)
def test_practice_covers_every_command_evenly_with_some_wrong_moves(task):
    practice, errors = Practice(task, CalibrationSettings(), seed=0), []
    while practice.lacking(50):
        run, action = practice.run, practice.next_action()
        assert not task.is_error(run.state, run.intention, run.goal)
        assert action in task.allowed_actions(run.state)
        errors.append(run.is_error(action))
        practice.counts[run.intention] += 1
        practice.advance(action)
    assert practice.counts == dict.fromkeys(range(len(task.actions)), 50)
    assert 18 <= sum(errors[:100]) <= 20


def test_every_reach_brings_a_new_goal_and_an_undone_move_only_counts():
    run, goals = CommandedRun(Line(), seed=0), []
    before = (run.state, run.intention)
    run.undo()
    assert (run.state, run.intention, run.actions) == (*before, 1)
    while len(goals) < 4:
        if run.advance(run.intention):
            goals.append(run.goal)
    assert goals in ([0, 8, 0, 8], [8, 0, 8, 0])
