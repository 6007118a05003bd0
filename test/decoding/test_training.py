from dataclasses import replace

import numpy as np
import pytest
from support.made_up_trials import bump_trials, shuffled, subject_trials

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.base import EpochClassifier, class_means
from teachbmi_ros.decoding.evaluation import evaluate_model
from teachbmi_ros.decoding.lda import between_means
from teachbmi_ros.decoding.recipes import recipe
from teachbmi_ros.decoding.settings import DECODER_NAMES
from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.channels import FRONTO_CENTRAL
from teachbmi_ros.eeg.epochs import EpochLayout
from teachbmi_ros.eeg.preprocessing import Preprocessing

each_decoder = pytest.mark.parametrize("name", DECODER_NAMES)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.slow
def test_pca_lda_reads_the_312_features_of_the_paper():
    trials = subject_trials()
    ((view, _, _),) = recipe("pca-lda", trials.layout, Preprocessing())
    assert view(trials.data_uv).shape[1:] == (8, 39)
    assert {trials.layout.channels[row] for row in view.rows} == set(FRONTO_CENTRAL)


def test_a_chosen_window_and_chosen_channels_are_read_whole():
    layout = EpochLayout(("Fz", "FCz", "Cz", "CPz", "Oz"), 64.0, 0.0, 65)
    chosen = Preprocessing(channels=layout.channels, window_s=(0, 1))
    assert recipe("pca-lda", layout, chosen)[0].view(np.ones((1, 5, 65))).shape == (1, 5, 65)


@each_decoder
@pytest.mark.parametrize("n_channels", [1, 24])
def test_learns_from_one_channel_or_many_with_a_flat_one_and_an_average_reference(name, n_channels):
    trials = bump_trials(130, n_channels, height_uv=30)
    if n_channels > 1:
        trials.data_uv[:] -= trials.data_uv.mean(axis=1, keepdims=True)
        trials.data_uv[:, 1] = 0
    decoder = train_decoder(name, trials.subset(slice(50)))
    assert evaluate_model(decoder, trials.subset(slice(50, None))).auc > 0.85


@each_decoder
def test_a_dead_signal_gives_a_model_at_chance(name):
    trials = bump_trials(25)
    decoder = train_decoder(name, replace(trials, data_uv=0 * trials.data_uv))
    assert not decoder.estimate.above_chance
    assert decoder.assess(decoder.error_wave).p_error == pytest.approx(0.5)


def test_auto_is_deterministic_and_blind_to_the_unit():
    trials = bump_trials()
    first, again, scaled = (
        train_decoder("auto", one).log_likelihood_ratios(one.data_uv, one.layout)
        for one in (trials, trials, replace(trials, data_uv=trials.data_uv / 100))
    )
    assert first.tolist() == again.tolist()
    np.testing.assert_allclose(scaled, first, atol=1e-4)


def test_auto_withstands_a_few_huge_trials():
    trials, test = bump_trials(height_uv=10), bump_trials(300, height_uv=10, seed=1)
    trials.data_uv[:6] *= 40
    robust, plain = (
        evaluate_model(train_decoder(name, trials), test).auc for name in ("auto", "shrinkage-lda")
    )
    assert robust > 0.85 > plain


@pytest.mark.parametrize("name", ["auto", "pca-lda"])
def test_estimate_and_probabilities_hold_on_later_trials(name):
    trials = subject_trials()
    decoder = train_decoder(name, trials.subset(slice(300)))
    later = evaluate_model(decoder, trials.subset(slice(300, None)))
    assert decoder.estimate.above_chance
    assert decoder.estimate.accuracy_low < later.balanced_accuracy
    assert later.balanced_accuracy == pytest.approx(decoder.estimate.balanced_accuracy, abs=0.08)
    assert later.calibration_error < 0.08


def test_shuffled_labels_seldom_pass_and_give_almost_no_evidence():
    trials = bump_trials(height_uv=15)
    decoders = [train_decoder("shrinkage-lda", shuffled(trials, seed)) for seed in range(100)]
    assert sum(one.estimate.above_chance for one in decoders) <= 3
    assert sum(one.estimate.accuracy_low > 0.5 for one in decoders) <= 8
    ratios = [one.log_likelihood_ratios(trials.data_uv, trials.layout) for one in decoders]
    assert np.median(np.abs(ratios)) < 0.1


def test_a_model_pins_the_channels_that_made_its_reference():
    assert train_decoder("shrinkage-lda", bump_trials()).preprocessing.channels == ("E0", "E1")


@pytest.mark.parametrize(
    ("name", "n_trials", "cause"),
    [("auto", 20, "4 error and 16 correct"), ("auto", 0, "0 error"), ("xdwan", 50, "mean xdawn")],
)
def test_refuses_too_few_trials_and_unknown_names(name, n_trials, cause):
    with pytest.raises(InputError, match=cause):
        train_decoder(name, bump_trials().subset(slice(n_trials)))


def test_refuses_a_covariance_too_large_to_invert():
    with pytest.raises(InputError, match="fewer channels"):
        train_decoder("toeplitz-lda", bump_trials(25, 400))


def test_calibrates_an_estimator_of_the_users():
    class Template(EpochClassifier):
        def fit_scorer(self, epochs, is_error):
            means = class_means(epochs, is_error)
            return between_means(means[1] - means[0], means)

    decoder = train_decoder(Template(), bump_trials(height_uv=12))
    assert (decoder.name, decoder.estimate.above_chance) == ("Template", True)
