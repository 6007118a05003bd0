import pickle

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import cross_val_score
from support.imagery import planted_covariances

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.imagery.decoding.decoder import CLASSIFIERS, CommandDecoder
from teachbmi_ros.paradigms.imagery.decoding.selection import select_pair
from teachbmi_ros.paradigms.imagery.decoding.trials import ImageryTrials
from teachbmi_ros.paradigms.imagery.settings import FEATURES, METHODS

COVARIANCES, INDICES = planted_covariances((1, 1, 1), 60, np.random.default_rng(0))
LABELS = np.array(["feet", "left", "right"])[INDICES]
GOOD = COVARIANCES[0]


def test_every_named_method_exists():
    assert set(METHODS) == set(CLASSIFIERS)


@pytest.mark.parametrize("features", FEATURES)
@pytest.mark.parametrize("method", METHODS)
def test_a_decoder_still_tells_planted_classes_after_adapting(method, features):
    decoder = clone(CommandDecoder(method, features)).fit(COVARIANCES[:36], LABELS[:36])
    for covariance, label in zip(COVARIANCES[36:48], LABELS[36:48], strict=True):
        decoder.update(covariance, label, p_error=0.1)
    assert decoder.score(COVARIANCES[48:], LABELS[48:]) > 0.9
    np.testing.assert_allclose(decoder.predict_proba(COVARIANCES).sum(axis=1), 1)


def test_it_works_in_scikit_learns_cross_validation():
    assert cross_val_score(CommandDecoder("mpmlda"), COVARIANCES, LABELS, cv=2).min() > 0.9


@pytest.mark.parametrize("method", METHODS)
def test_bad_input_is_explained_and_leaves_the_model_as_it_was(method):
    decoder = CommandDecoder(method).fit(COVARIANCES, LABELS)
    before = pickle.dumps(decoder)
    one_feet = np.where(np.arange(60) == 0, "feet", "left")
    refusals = [
        ("singular", decoder.update, np.ones((4, 4)), "left"),
        ("singular", decoder.update, np.zeros((4, 4)), "left"),
        ("NaN", decoder.update, GOOD * np.nan, "left"),
        ("infinity", decoder.update, GOOD * np.inf, "left"),
        ("not symmetric", decoder.update, np.triu(GOOD), "left"),
        ("trained on 4", decoder.update, GOOD[:3, :3], "left"),
        ("no class tongue", decoder.update, GOOD, "tongue"),
        ("p_error is nan", decoder.update, GOOD, "left", np.nan),
        ("NaN", decoder.classifier_.update, np.full(10, np.nan), "left"),
        ("missing class", decoder.fit, COVARIANCES, ["left"] * 60),
        ("1 of feet", decoder.fit, COVARIANCES, one_feet),
        ("60 trials and 59 labels", decoder.fit, COVARIANCES, LABELS[1:]),
        ("trial 2 is singular", decoder.fit, [GOOD, np.ones((4, 4))], LABELS[:2]),
        ("all alike", decoder.fit, [GOOD] * 60, LABELS),
    ]
    for words, call, *arguments in refusals:
        with pytest.raises(InputError, match=words):
            call(*arguments)
        assert pickle.dumps(decoder) == before


@pytest.mark.parametrize("method", ["errp", "pmean-gcov", "csem", "em", "cmac"])
def test_an_update_that_overflows_midway_is_taken_back(method):
    learner = CommandDecoder(method).fit(COVARIANCES, LABELS).classifier_
    before = pickle.dumps(learner)
    with pytest.raises(InputError, match="overflows"):
        learner.update(np.full(10, 1e200), "left", 0.9)
    assert pickle.dumps(learner) == before


def test_selection_finds_the_planted_pair():
    covariances, labels = planted_covariances((0, 0.25, 0, 0.25), 120, np.random.default_rng(0))
    selection = select_pair(ImageryTrials(covariances, labels.astype(str), np.zeros(120, int)))
    assert selection.best == ("1", "3")
    assert selection.unbiased_accuracy > 0.75
    assert not selection.notes


@pytest.mark.slow
def test_on_noise_the_best_pair_looks_good_and_its_unbiased_estimate_does_not():
    flattered, unbiased = [], []
    for seed in range(4):
        covariances, labels = planted_covariances([0] * 5, 50, np.random.default_rng(seed), 2)
        selection = select_pair(ImageryTrials(covariances, labels.astype(str), np.zeros(50, int)))
        flattered.append(selection.accuracies[selection.best])
        unbiased.append(selection.unbiased_accuracy)
    assert np.mean(unbiased) < 0.58 < np.mean(flattered)
