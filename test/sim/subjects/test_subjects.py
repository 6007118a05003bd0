import numpy as np
import pytest
from scipy import signal
from sklearn.metrics import balanced_accuracy_score

from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.epochs import EpochLayout, Trials
from teachbmi_ros.eeg.preprocessing import EpochFilter, Preprocessing
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.spliced import SplicedSubject
from teachbmi_ros.sim.subjects.synthetic import CHANNELS, SFREQ, SyntheticSubject, synthetic_trials


@pytest.fixture(scope="module")
def trials():
    return synthetic_trials(SubjectSettings(), 1400, seed=0)


@pytest.mark.slow
def test_the_papers_decoder_scores_as_on_the_papers_people(trials):
    decoder = train_decoder("pca-lda", trials.subset(slice(350)))
    held_out = trials.subset(slice(350, None))
    verdicts = decoder.log_likelihood_ratios(held_out.data_uv, held_out.layout) > 0
    assert balanced_accuracy_score(held_out.is_error, verdicts) == pytest.approx(0.74, abs=0.04)


@pytest.mark.slow
def test_the_errp_is_a_positive_then_a_negative_wave_at_fcz(trials):
    difference = trials.data_uv[trials.is_error].mean(0) - trials.data_uv[~trials.is_error].mean(0)
    wave, times_s = difference[CHANNELS.index("FCz")], trials.layout.times_s
    assert 0.3 < times_s[wave.argmax()] < 0.4 < times_s[wave.argmin()] < 0.6
    assert CHANNELS[np.ptp(difference, axis=1).argmax()] == "FCz"


def test_the_background_falls_with_frequency_and_has_alpha_and_hum():
    eeg = SyntheticSubject(SubjectSettings(), seed=0).timeline.read(round(120 * SFREQ))
    _, power = signal.welch(eeg[CHANNELS.index("CPz")], SFREQ, nperseg=round(SFREQ))
    assert power[2] > 2 * power[7] > 4 * power[30]
    assert power[10] > power[7]
    assert power[50] > 3 * power[45]


def test_samples_do_not_depend_on_how_they_are_read():
    whole, piecemeal = (SyntheticSubject(SubjectSettings(), seed=4) for _ in range(2))
    for subject in (whole, piecemeal):
        subject.respond(300, is_error=True)
    pieces = [piecemeal.timeline.read(7) for _ in range(150)]
    np.testing.assert_allclose(np.hstack(pieces), whole.timeline.read(1050))


def test_a_spliced_trial_comes_out_of_the_live_filter_as_it_was():
    layout = EpochLayout(("FCz", "Cz"), 32.0, 0.25, 17)
    data_uv = np.random.default_rng(0).normal(0, 30, (2, 2, 17))
    subject = SplicedSubject(Trials(data_uv, np.array([False, True]), layout), seed=0)
    cut = EpochFilter(Preprocessing(reject_uv=1000), layout.channels, subject.sfreq, "the test")
    subject.respond(-cut.start, is_error=True)
    epoch = cut(subject.timeline.read(cut.stop - cut.start))
    at_trial_times = np.isin(cut.layout.times_s, layout.times_s)
    np.testing.assert_allclose(epoch.data_uv[:, at_trial_times], data_uv[1], atol=2.5)
