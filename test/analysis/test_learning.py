from types import SimpleNamespace

import numpy as np
import pytest

from teachbmi_ros.analysis import learning
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.paradigms.steps.report import goals_at_random
from teachbmi_ros.recording.session import TrialRecord
from teachbmi_ros.teaching.tasks import Diamond, Line

LINE = Line()


def walk(state, moves):
    """Towards the right end of the line."""
    trials = []
    for action in map("lr".index, moves):
        arrives = LINE.next_state(state, action) == 8
        step = (0, False, 0, state, action, 8, action == 0, 0.0, Assessment())
        trials.append(TrialRecord(*step, True, arrives, arrives))
        state = LINE.next_state(state, action)
    return trials


def test_actions_are_divided_by_the_distance_from_each_start():
    run = walk(6, "llrrrr") + walk(4, "rrrr") + walk(2, "rl")
    assert learning.normalised_actions(LINE, [run]).tolist() == [[1, 3], [2, 1]]
    assert learning.right_goals(run) == 2


def test_the_exponential_fit_recovers_a_planted_curve():
    x = np.tile(np.arange(1.0, 13), 20)
    y = 1.2 + 5 * np.exp(-0.6 * (x - 1)) + np.random.default_rng(0).normal(0, 0.3, len(x))
    fit = learning.fit_exponential(np.column_stack([x, y]))
    assert fit[:3] == pytest.approx((1.2, 5, 0.6), rel=0.08)
    assert 0.03 < fit.at(np.array([12.0]))[1][0] < 0.12
    assert learning.fit_exponential(np.column_stack([x, y])[:3]) is None


@pytest.mark.parametrize(("values", "optimal"), [([0, 1], 3), ([1, 0], 0), ([0, 0], 1.5)])
def test_only_visited_cells_count_and_knowing_nothing_scores_chance(values, optimal):
    decisions = {0: SimpleNamespace(action_values=np.tile(values, 9), belief=[])}
    assert learning.optimal_actions(LINE, walk(3, "rrlrr"), decisions)[-1].tolist() == [
        3,
        optimal,
        1.5,
    ]


def test_random_actions_reach_as_many_goals_as_in_the_paper():
    assert goals_at_random(Diamond(), 100)[:, -1].mean() == pytest.approx(2.32, abs=0.4)
