"""What Llera 2014 found on synthetic data, and the problem that it left open."""

import numpy as np
import pytest
from support.imagery import gaussian_classes, synthetic_imagery

from teachbmi_ros.paradigms.imagery.decoding.decoder import CommandDecoder
from teachbmi_ros.paradigms.imagery.decoding.evaluation import evaluate_adaptation, follow
from teachbmi_ros.paradigms.imagery.decoding.gaussians import signal_likelihoods
from teachbmi_ros.paradigms.imagery.decoding.logistic import GatedLogistic
from teachbmi_ros.paradigms.imagery.decoding.mixture import Mixture, fit_mixture
from teachbmi_ros.paradigms.imagery.decoding.pairwise import Mpmlda
from teachbmi_ros.paradigms.imagery.decoding.reinforcement import BetaSignal
from teachbmi_ros.paradigms.imagery.decoding.sequential import Cmac
from teachbmi_ros.paradigms.imagery.decoding.tracker import ErrpTracker

APART = np.array([(-1.5, 0), (1.5, 0)])


def no_signal(is_error):
    return 0.5


def accuracy_after(learner, before, after, signal, n_trials, seed):
    rng = np.random.default_rng(seed)
    learner.fit(*gaussian_classes(before, 120, rng))
    follow(learner, *gaussian_classes(after, n_trials, rng), signal)
    return learner.score(*gaussian_classes(after, 1000, rng))


def cmac_accuracy(after, signal, n_trials=100):
    """With the rates of fig. 3.4."""
    runs = [
        accuracy_after(Cmac(0.05, 0.005, 0.01), APART, after, signal, n_trials, seed)
        for seed in range(6)
    ]
    return np.mean(runs)


def test_cmac_follows_a_shift_without_a_signal():
    shifted = APART + np.array([4, 2])
    assert cmac_accuracy(shifted, no_signal, n_trials=1) < 0.6
    assert cmac_accuracy(shifted, no_signal) > 0.9


def test_cmac_follows_a_rotation_only_with_a_signal_and_better_with_a_better_one():
    turned = APART[:, ::-1]
    signals = (no_signal, BetaSignal(0.8, 0), BetaSignal(1.0, 0))
    blind, fair, faultless = (cmac_accuracy(turned, signal) for signal in signals)
    assert blind < 0.6 < fair < faultless


def logistic_error(false_positives, false_negatives):
    """Fig. 2.3 for classes four deviations apart, from a random start."""
    rng = np.random.default_rng(0)
    learner = GatedLogistic(rate=0.05).fit(*gaussian_classes([[0], [0]], 20, rng))
    features, labels = gaussian_classes([[-2], [2]], 1500, rng)

    def signal(is_error):
        return float(rng.random() < (1 - false_negatives if is_error else false_positives))

    return np.mean((follow(learner, features, labels, signal) != labels)[500:])


def test_false_positives_hurt_more_than_false_negatives():
    bayes_error = 0.023
    missing, inventing = logistic_error(0, 0.3), logistic_error(0.3, 0)
    assert missing < bayes_error + 0.04
    assert inventing > missing + 0.1


def test_batch_em_comes_nearer_the_truth_with_a_better_signal():
    """Fig. 3.3."""
    means = np.array([(1, 1), (2, -1)])

    def miss(accuracy, seed):
        rng, signal = np.random.default_rng(seed), BetaSignal(accuracy, seed)
        features, labels = gaussian_classes(means, 100, rng)
        start = Mixture(means.mean(axis=0) + rng.normal(size=(2, 2)), np.array([np.eye(2)] * 2))
        outputs = np.linalg.norm(features[:, None] - start.means, axis=2).argmin(axis=1)
        trials = zip(outputs, labels, strict=True)
        signals = np.array([signal_likelihoods(z, signal(z != i), 2) for z, i in trials])
        return np.linalg.norm(fit_mixture(features, signals, start)[0].means - means)

    poor, good = (np.mean([miss(accuracy, seed) for seed in range(6)]) for accuracy in (0.5, 0.95))
    assert good < 0.5 < 2 * good + 0.5 < poor


def test_errp_untangles_swapped_classes_from_not_that_class_alone():
    square = np.array([(2, 0), (0, 2), (-2, 0), (0, -2)]) * 1.5
    swapped = square[[1, 2, 0, 3]]
    assert accuracy_after(ErrpTracker(), square, swapped, BetaSignal(0.9, 0), 400, 0) > 0.85
    assert accuracy_after(ErrpTracker(), square, swapped, no_signal, 400, 0) < 0.4
    assert accuracy_after(Mpmlda(), square, swapped, no_signal, 400, 0) < 0.4


def test_errp_is_not_led_astray_by_one_command_given_again_and_again():
    for learner, holds in ((ErrpTracker(), True), (Mpmlda(), False)):
        rng = np.random.default_rng(0)
        learner.fit(*gaussian_classes(APART, 120, rng))
        outputs = follow(learner, *gaussian_classes(APART[:1], 200, rng), BetaSignal(0.8, 0))
        assert (np.mean(outputs[100:] == 0) > 0.8) == holds


@pytest.mark.slow
def test_errp_keeps_up_with_the_synthetic_subjects_drift():
    actions = ["left", "right", "up", "down"] * 50
    drifting, steady = (
        evaluate_adaptation(
            synthetic_imagery(actions, 80, seed=0, drift=d), CommandDecoder(), runs=1
        )
        for d in (1, 0)
    )
    assert steady.static_accuracy > 0.8 > drifting.static_accuracy + 0.1
    assert drifting.accuracy > drifting.static_accuracy + 0.1
