import numpy as np
import pytest
from sklearn.metrics import balanced_accuracy_score, brier_score_loss, roc_auc_score
from support.made_up_trials import bump_trials, shuffled

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.evaluation import evaluate_decoder, evaluate_model, splits
from teachbmi_ros.decoding.model import linear_decoder
from teachbmi_ros.decoding.training import train_decoder


def test_folds_are_stratified_and_in_file_order():
    assert [test.tolist() for _, test in splits(bump_trials())] == np.arange(100).reshape(
        5, 20
    ).tolist()


def test_random_splits_are_stratified_disjoint_and_seeded():
    trials = bump_trials()
    drawn = splits(trials, 50, seed=3)
    assert len({tuple(train) for train, _ in drawn}) == 20
    for train, test in drawn:
        assert (len(train), trials.is_error[train].sum()) == (50, 10)
        assert sorted([*train, *test]) == list(range(100))
    assert drawn[0][0].tolist() == splits(trials, 50, seed=3)[0][0].tolist()


@pytest.mark.parametrize("size", [1, 24, 91, 100, 10**9])
def test_an_impossible_training_size_is_refused_with_the_possible_ones(size):
    with pytest.raises(InputError, match="Train on 25 to 90"):
        splits(bump_trials(), size)


@pytest.mark.parametrize(("n_trials", "size"), [(100, 25), (100, 90), (31, None), (33, 24)])
def test_the_extreme_sizes_that_are_allowed_work(n_trials, size):
    trials = bump_trials(n_trials, 1, height_uv=30)
    assert evaluate_decoder("shrinkage-lda", trials, train_trials=size).auc > 0.9


def test_measures_agree_with_scikit_learn():
    decoder, test = train_decoder("shrinkage-lda", bump_trials()), bump_trials(200, seed=1)
    result, labels = evaluate_model(decoder, test), test.is_error
    p_error = np.array([decoder.assess(test.epoch(index)).p_error for index in range(200)])
    weights = np.where(labels, 4, 1)
    assert result.auc == pytest.approx(roc_auc_score(labels, p_error))
    assert result.balanced_accuracy == pytest.approx(balanced_accuracy_score(labels, p_error > 0.5))
    assert result.brier == pytest.approx(brier_score_loss(labels, p_error, sample_weight=weights))


def test_always_saying_correct_is_chance_and_badly_calibrated():
    trials = bump_trials(500)
    result = evaluate_model(linear_decoder(np.zeros((2, 52)), -20, trials.layout), trials)
    assert (result.correct_accuracy, result.error_accuracy, result.above_chance) == (1, 0, False)
    assert result.calibration_error == pytest.approx(0.5)


@pytest.mark.parametrize(("size", "n_seeds"), [(None, 20), (40, 8)])
@pytest.mark.slow
def test_shuffled_labels_stay_at_chance(size, n_seeds):
    trials = bump_trials(80, height_uv=15)
    labelled = [trials, *(shuffled(trials, seed) for seed in range(n_seeds))]
    real, *controls = (evaluate_decoder("shrinkage-lda", t, train_trials=size) for t in labelled)
    assert real.above_chance
    assert sum(control.above_chance for control in controls) <= 1
    assert np.mean([control.auc for control in controls]) == pytest.approx(0.5, abs=0.06)


def test_a_response_that_reverses_in_every_fold_cannot_be_learned():
    trials = bump_trials(height_uv=0)
    for fold, sign in enumerate([1, -1, 1, -1, 0]):
        trials.data_uv[20 * fold : 20 * fold + 20 : 5] += 20 * sign
    assert evaluate_decoder("toeplitz-lda", trials).auc < 0.5
