import numpy as np
import pytest
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.covariance import ledoit_wolf
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import check_estimator
from support.made_up_trials import bump_trials

from teachbmi_ros.decoding import lda
from teachbmi_ros.decoding.matrices import shrink
from teachbmi_ros.decoding.performance import auc
from teachbmi_ros.decoding.riemann import SourceTangent, XdawnTangent
from teachbmi_ros.decoding.robust import RobustToeplitzLda, SourceLda
from teachbmi_ros.decoding.scorers import flat, powers_and_samples
from teachbmi_ros.decoding.theta import ThetaSvm, welch_terms

ESTIMATORS = [
    lda.PcaLda(),
    lda.AdaptiveLda(),
    lda.ShrinkageLda(),
    lda.ToeplitzLda(),
    XdawnTangent(),
    ThetaSvm(temporal_s=0.2),
    SourceLda(64.0),
    SourceTangent(64.0),
    RobustToeplitzLda(64.0),
]
each_estimator = pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda e: type(e).__name__)


@each_estimator
@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_passes_the_checks_of_scikit_learn(estimator):
    check_estimator(estimator)


@each_estimator
def test_finds_a_response_under_cross_validation_with_text_labels(estimator):
    trials = bump_trials(height_uv=12)
    labels = np.where(trials.is_error, "error", "correct")
    assert cross_val_score(estimator, trials.data_uv, labels, scoring="roc_auc").mean() > 0.85


def test_shrinkage_is_that_of_ledoit_and_wolf():
    noise = flat(bump_trials(30).data_uv)
    expected, _ = ledoit_wolf(noise, assume_centered=True)
    np.testing.assert_allclose(lda.shrunk_covariance(noise), expected, atol=1e-9)


def test_toeplitz_covariance_keeps_the_direction_of_a_lag_between_channels():
    rng = np.random.default_rng(0)
    source = rng.normal(size=(4000, 21))
    noise = np.stack([source[:, 1:], source[:, :-1]], axis=1) + rng.normal(size=(4000, 2, 20))
    wave = np.zeros((2, 20))
    wave[0, 10] = 1
    weights = lda.solve_toeplitz(noise, wave)
    assert weights[1, 11] == pytest.approx(-1 / 3, abs=0.05)
    assert weights[1, 9] == pytest.approx(0, abs=0.05)


def test_xdawn_scores_as_the_pipeline_of_pyriemann_does():
    trials = bump_trials(n_channels=5)
    epochs, labels = trials.data_uv, trials.is_error
    baseline = shrink(np.mean(epochs @ epochs.swapaxes(1, 2), axis=0), 1e-6)
    covariances = shrink(
        XdawnCovariances(2, baseline_cov=baseline).fit_transform(epochs, labels), 0.05
    )
    peer = make_pipeline(TangentSpace(), LogisticRegression(class_weight="balanced"))
    np.testing.assert_allclose(
        XdawnTangent().fit(epochs, labels).decision_function(epochs),
        peer.fit(covariances, labels).decision_function(covariances),
        atol=1e-6,
    )


def test_theta_power_is_proportional_to_welchs_estimate():
    epochs = np.random.default_rng(0).normal(size=(3, 8, 64))
    ours = powers_and_samples(epochs, welch_terms(64, 64.0), np.empty((64, 0)))
    hz, power = signal.welch(epochs, 64, np.hamming(32), noverlap=16, nfft=256, detrend=False)
    ratio = ours / flat(power[:, :, (hz >= 3) & (hz <= 9)])
    assert ours.shape == (3, 200)
    np.testing.assert_allclose(ratio, ratio[0, 0])


def test_kernel_scores_are_those_of_the_support_vector_machine():
    trials = bump_trials()
    scorer = ThetaSvm().fit(trials.data_uv, trials.is_error).scorer_
    features = powers_and_samples(trials.data_uv, scorer.sinusoids, scorer.picks) * scorer.scale
    peer = SVC(gamma=1.0, class_weight="balanced").fit(features, trials.is_error)
    np.testing.assert_allclose(scorer(trials.data_uv), peer.decision_function(features), atol=1e-8)


def test_theta_power_outlives_a_change_of_latency_that_defeats_the_waveform():
    before = bump_trials(200, height_uv=25, peak_s=0.3)
    after = bump_trials(200, height_uv=25, peak_s=0.48, seed=1)
    theta, waveform = (
        auc(
            one.fit(before.data_uv, before.is_error).decision_function(after.data_uv),
            after.is_error,
        )
        for one in (ThetaSvm(), lda.PcaLda())
    )
    assert theta > 0.85 > 0.7 > waveform
