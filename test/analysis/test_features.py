import numpy as np
import pytest
from support.made_up_trials import bump_trials, shuffled

from teachbmi_ros.analysis import features
from teachbmi_ros.common.errors import InputError


def test_the_fisher_score_is_equation_3_1():
    values = np.array([[1.0], [2], [4], [7], [10], [12]])
    assert features.fisher_scores(values, np.arange(6) >= 3) == pytest.approx([(10 - 2) / (1 + 2)])


def test_planted_features_rank_first_despite_artefacts_that_mislead_the_means():
    values, is_error = np.random.default_rng(0).normal(size=(400, 20)), np.arange(400) % 4 == 0
    values[np.ix_(is_error, [3, 11])] += 1
    values[:24:4, 7] += 500
    values[1:9, [3, 11]] += 300
    assert set(np.argsort(-features.fisher_scores(values, is_error))[:2]) == {3, 11}


def test_selection_keeps_a_planted_response_and_finds_none_in_shuffled_labels():
    trials = bump_trials(300, height_uv=14)
    selection = features.select_features(trials)
    assert selection.held_out_auc[selection.count - 1] > 0.9
    assert selection.scores[0] > 3 * np.median(selection.scores)
    assert features.select_features(shuffled(trials, 0)).held_out_auc.mean() < 0.58


def test_the_divergence_is_that_of_the_planted_gaussians():
    rng = np.random.default_rng(0)
    p, q = rng.normal(0, 1, (40_000, 2)), rng.normal([2, 0], 2, (40_000, 2))
    assert features.kl_divergence(p, q) == pytest.approx((0.5 + 1 + np.log(16) - 2) / 2, rel=0.03)
    assert features.kl_divergence(q, p) == pytest.approx((8 + 4 - np.log(16) - 2) / 2, rel=0.03)


def test_a_later_errp_moves_the_errors_features_and_not_the_correct_ones():
    early, late = (
        bump_trials(500, height_uv=20, peak_s=s, seed=n) for n, s in enumerate((0.35, 0.5))
    )
    correct, error = features.task_divergence(early, late)
    assert correct[0] < 1.5 * correct[1]
    assert error[0] > 5 * error[1]
    with pytest.raises(InputError, match="same channels"):
        features.task_divergence(early, bump_trials(500, n_channels=3))
