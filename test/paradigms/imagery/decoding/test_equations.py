"""Each learner against the equations of Llera 2014, written out as they are printed."""

import numpy as np
import pytest
from scipy import linalg, special, stats
from sklearn.covariance import ledoit_wolf
from sklearn.linear_model import BayesianRidge
from sklearn.mixture import GaussianMixture
from support.imagery import gaussian_classes, planted_covariances

from teachbmi_ros.paradigms.imagery.decoding.decoder import CommandDecoder
from teachbmi_ros.paradigms.imagery.decoding.logistic import GatedLogistic
from teachbmi_ros.paradigms.imagery.decoding.mixture import Mixture, WindowEm, fit_mixture
from teachbmi_ros.paradigms.imagery.decoding.pairwise import Eblda, Mlda, Mpmlda
from teachbmi_ros.paradigms.imagery.decoding.reinforcement import BetaSignal
from teachbmi_ros.paradigms.imagery.decoding.sequential import Cmac, Csem, Pmean, PmeanGcov, Sem
from teachbmi_ros.paradigms.imagery.decoding.tracker import ErrpTracker

MEANS = np.array([(0, 0, 1), (2, 1, 0), (-1, 2, 0)])
TWO = gaussian_classes(MEANS[:2], 60, np.random.default_rng(0))
THREE = gaussian_classes(MEANS, 90, np.random.default_rng(1))
x = np.array([0.8, 0.9, 0.1])
PROBES = np.random.default_rng(2).normal(size=(5, 3))


def statistics(features, labels):
    parts = [features[labels == each] for each in np.unique(labels)]
    return np.array([p.mean(axis=0) for p in parts]), np.array([ledoit_wolf(p)[0] for p in parts])


def assert_discriminant(learner, w, midpoint):
    expected = special.expit((PROBES - midpoint) @ w)
    np.testing.assert_allclose(learner.predict_proba(PROBES)[:, 1], expected, rtol=1e-6)


def assert_lda(learner, mu, sigma):
    assert_discriminant(learner, np.linalg.solve(sigma.mean(axis=0), mu[1] - mu[0]), mu.mean(0))


def gamma_of(mu, sigma, prior):
    joint = [stats.multivariate_normal(m, s).pdf(x) for m, s in zip(mu, sigma, strict=True)]
    return np.multiply(joint, prior) / np.dot(joint, prior)


def followed(mu, sigma, rates):
    return np.array(
        [(1 - r) * s + r * np.outer(x - m, x - m) for m, s, r in zip(mu, sigma, rates, strict=True)]
    )


@pytest.mark.parametrize("output", [0, 1])
@pytest.mark.parametrize("p_error", [0.1, 0.9])
def test_logistic_regression_learns_the_opposite_label_only_after_an_error(output, p_error):
    learner = GatedLogistic(rate=0.1).fit(*TWO)
    w, extended = learner.weights_[1] - learner.weights_[0], np.append(1, x)
    learner.update(x, output, p_error)
    w += 0.1 * (p_error > 0.5) * (1 - output - special.expit(w @ extended)) * extended
    np.testing.assert_allclose(
        learner.predict_proba(PROBES)[:, 1], special.expit(w[0] + PROBES @ w[1:])
    )


def test_pmean_moves_the_bias_alone():
    mu, sigma = statistics(*TWO)
    learner = Pmean(rate=0.1).fit(*TWO)
    learner.update(x, 0)
    w = np.linalg.solve(sigma.mean(axis=0), mu[1] - mu[0])
    assert_discriminant(learner, w, 0.9 * mu.mean(axis=0) + 0.1 * x)


def test_pmean_gcov_inverts_the_running_global_covariance():
    mu, sigma = statistics(*TWO)
    learner = PmeanGcov(rate=0.1, covariance_rate=0.2).fit(*TWO)
    learner.update(x, 0)
    difference, centred = mu[1] - mu[0], x - mu.mean(axis=0)
    total = sigma.mean(axis=0) + np.outer(difference, difference) / 4
    w = np.linalg.solve(0.8 * total + 0.2 * np.outer(centred, centred), difference)
    assert_discriminant(learner, w, mu.mean(axis=0) + 0.1 * centred)


@pytest.mark.parametrize(("kind", "prior"), [(Sem, (0.5, 0.5)), (Csem, (0.8, 0.2))])
def test_sequential_em_weighs_a_trial_by_its_responsibilities(kind, prior):
    mu, sigma = statistics(*TWO)
    learner = kind(rate=0.1, covariance_rate=0.2).fit(*TWO)
    learner.update(x, 1, 0.8)
    gamma = gamma_of(mu, sigma, prior)
    new_mu = (1 - 0.1 * gamma[:, None]) * mu + 0.1 * gamma[:, None] * x
    assert_lda(learner, new_mu, followed(mu, sigma, 0.2 * gamma))


def test_beyond_six_features_sequential_em_shares_the_covariance_in_its_responsibilities():
    trials = gaussian_classes(np.eye(2, 12), 60, np.random.default_rng(0))
    mu, sigma = statistics(*trials)
    learner, trial = Csem(rate=0.1).fit(*trials), np.full(12, 0.5)
    learner.update(trial, 1, 0.8)
    gamma = [stats.multivariate_normal(m, sigma.mean(axis=0)).pdf(trial) for m in mu]
    gamma = np.multiply(gamma, (0.8, 0.2)) / np.dot(gamma, (0.8, 0.2))
    np.testing.assert_allclose(learner.means_, mu + 0.1 * gamma[:, None] * (trial - mu))


def test_cmac_is_algorithm_1():
    mu, sigma = statistics(*TWO)
    plus, minus = 0.1, 0.03
    learner = Cmac(plus, minus, covariance_rate=0.2).fit(*TWO)
    learner.update(x, 1, 0.8)
    gamma = gamma_of(mu, [sigma.mean(axis=0)] * 2, (0.8, 0.2))
    own, other, lead = 1 - (plus + minus) / 2, (minus - plus) / 2, gamma[1] - gamma[0]
    first = own * mu[0] + other * mu[1] + (plus - minus * lead) * x
    second = own * mu[1] + other * mu[0] + (plus + minus * lead) * x
    assert_lda(learner, np.array([first, second]), followed(mu, sigma, 0.2 * gamma))


def test_batch_em_spans_unsupervised_to_supervised_learning():
    (features, labels), start = TWO, Mixture(MEANS[:2] + 0.3, np.array([np.eye(3)] * 2))
    supervised, _ = fit_mixture(features, np.eye(2)[labels], start)
    for label in (0, 1):
        part = features[labels == label]
        np.testing.assert_allclose(supervised.means[label], part.mean(axis=0))
        np.testing.assert_allclose(supervised.covariances[label], np.cov(part.T, bias=True))

    blind, history = fit_mixture(features, np.full((60, 2), 0.5), start)
    assert (np.diff(history) > -1e-9).all()
    # The thesis fixes the mixing weights, so its solution is a fixed point of one usual step.
    usual = GaussianMixture(
        2,
        max_iter=1,
        reg_covar=0,
        weights_init=(0.5, 0.5),
        means_init=blind.means,
        precisions_init=np.linalg.inv(blind.covariances),
    )
    with pytest.warns(UserWarning, match="converge"):
        usual.fit(features)
    np.testing.assert_allclose(usual.means_, blind.means, atol=1e-3)
    assert usual.lower_bound_ * 60 == pytest.approx(history[-1])


def test_the_sliding_window_of_a_faultless_signal_is_supervised_training():
    learner = WindowEm().fit(*TWO)
    features, labels = gaussian_classes(MEANS[1:], 60, np.random.default_rng(3))
    for trial, label in zip(features, labels, strict=True):
        learner.update(trial, 0, p_error=float(label))
    mu, _ = statistics(features, labels)
    within, by = np.cov((features - mu[labels]).T, bias=True), learner.shrinkage_
    assert_lda(learner, mu, np.array([(1 - by) * within + by * np.trace(within) / 3 * np.eye(3)]))


def test_mlda_and_mpmlda_are_algorithm_2():
    mu, sigma = statistics(*THREE)
    pairs = [(0, 1), (0, 2), (1, 2)]
    w = {(i, j): np.linalg.solve((sigma[i] + sigma[j]) / 2, mu[j] - mu[i]) for i, j in pairs}
    midpoints = {(i, j): (mu[i] + mu[j]) / 2 for i, j in pairs}

    def probabilities(trial):
        votes = np.zeros(3)
        for i, j in pairs:
            q = special.expit(w[i, j] @ (trial - midpoints[i, j]))
            votes[[i, j]] += (1 - q, q)
        return votes / votes.sum()

    static, adapting = Mlda().fit(*THREE), Mpmlda(rate=0.2).fit(*THREE)
    for learner in (static, adapting):
        learner.update(x, 0)
    np.testing.assert_allclose(static.predict_proba(PROBES), list(map(probabilities, PROBES)))
    p = probabilities(x)
    for i, j in pairs:
        midpoints[i, j] += 0.2 * (p[i] + p[j]) * (x - midpoints[i, j])
    np.testing.assert_allclose(adapting.predict_proba(PROBES), list(map(probabilities, PROBES)))


def test_eblda_retrains_on_confident_trials_only():
    features, labels = TWO
    learner, evidence = Eblda().fit(*TWO), BayesianRidge().fit(features, 2 * labels - 1)
    learner.update(MEANS[:2].mean(axis=0), 1)
    np.testing.assert_allclose(learner.weights_[0], [evidence.intercept_, *evidence.coef_])
    clear = 2.0 * MEANS[1]
    learner.update(clear, 1)
    design = np.column_stack([np.ones(61), np.vstack([features, clear])])
    ridge = np.diag([0, 1, 1, 1]) * evidence.lambda_ / evidence.alpha_
    retrained = np.linalg.solve(design.T @ design + ridge, design.T @ np.append(2 * labels - 1, 1))
    np.testing.assert_allclose(learner.weights_[0], retrained)


def test_dsa_maps_the_recent_mean_covariance_onto_that_of_training():
    covariances, labels = planted_covariances((1, 1), 30, np.random.default_rng(4))
    decoder, static = (CommandDecoder(name).fit(covariances, labels) for name in ("dsa", "static"))
    mixing = np.eye(4) + 0.3 * np.random.default_rng(5).normal(size=(4, 4))
    later = mixing @ covariances @ mixing.T
    for covariance in later:
        decoder.update(covariance, 0)
    w = np.linalg.inv(linalg.sqrtm(later.mean(axis=0))) @ linalg.sqrtm(covariances.mean(axis=0))
    np.testing.assert_allclose(
        decoder.transform(later), static.transform(w.T @ later @ w), atol=1e-8
    )


def test_the_tracker_is_a_kalman_filter_once_the_class_is_known():
    learner = ErrpTracker(shared_drift=0.01, class_drift=0.002, first_shift=0.5).fit(*TWO)
    mu, noise = statistics(*TWO)[0], learner.noise_
    learner.update(x, 0, p_error=1.0)
    prior = np.kron(np.eye(2) * (1 / 30 + 0.002) + 0.51, noise)
    observed = np.kron([[0, 1]], np.eye(3))
    gain = prior @ observed.T @ np.linalg.inv(observed @ prior @ observed.T + noise)
    np.testing.assert_allclose(learner.means_[0].ravel(), mu.ravel() + gain @ (x - mu[1]))
    posterior = np.kron(learner.uncertainties_[0], noise)
    np.testing.assert_allclose(posterior, prior - gain @ observed @ prior, atol=1e-12)


@pytest.mark.parametrize("accuracy", [0.5, 0.8, 0.95, 1.0])
def test_the_signal_is_as_accurate_as_asked(accuracy):
    signal = BetaSignal(accuracy, seed=0)
    for is_error in (False, True):
        right = [(signal(is_error) > 0.5) == is_error for _ in range(4000)]
        assert np.mean(right) == pytest.approx(accuracy, abs=0.025)


def test_the_signal_has_the_shapes_1_and_5_of_the_thesis_at_their_bayes_error():
    assert BetaSignal(1 - 0.5**5, seed=0).w1 == pytest.approx(1)
