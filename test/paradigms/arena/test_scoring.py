import pytest

from teachbmi_ros.paradigms.arena.detection.sliding import Window
from teachbmi_ros.paradigms.arena.scoring import Action, score, score_trial
from teachbmi_ros.paradigms.arena.script import ScriptedTrial


@pytest.mark.parametrize(
    ("is_error", "found_s", "counts"),
    [(True, 11, False), (True, 13, True), (True, 16, False), (False, 11, True), (False, 9, False)],
)
def test_a_wrong_trial_needs_a_detection_after_its_turn_and_a_correct_one_none(
    is_error, found_s, counts
):
    trial = ScriptedTrial(0, is_error, False, start_s=10, onset_s=12, end_s=14)
    windows = [Window(end_s, end_s - 0.87, 0.5, end_s == found_s, True) for end_s in range(20)]
    assert score_trial(trial, windows, delay_s=0.87).detected == counts


def test_a_reach_counts_the_runs_moves_and_the_time_since_the_last_goal():
    missed, found = Action(3, True, False, 0.2), Action(2, True, True, 0.9)
    arrival = Action(5, False, False, float("nan"), reached=True, right=True)
    result = score([[missed, found, arrival, Action(1, False, False, 0.1), arrival]], "goals")
    assert result["runs"][0]["reached"] == [
        {"action": 3, "right": True, "time_s": 10},
        {"action": 5, "right": True, "time_s": 6},
    ]
    assert result["p_error"] == [0.2, 0.9, None, 0.1, None]
    assert result["balanced_accuracy"] == 0.75
