from dataclasses import replace

import numpy as np
import pytest
from support import eeg_files as files
from support.made_up_trials import bump_trials, shuffled

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding import lda
from teachbmi_ros.decoding.evaluation import evaluate_model
from teachbmi_ros.decoding.latency import latency_shift_s
from teachbmi_ros.decoding.loading import load_earlier
from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.epochs import EpochLayout, Trials
from teachbmi_ros.eeg.files.reader import read_recordings
from teachbmi_ros.eeg.files.trials import cut_trials
from teachbmi_ros.eeg.preprocessing import Preprocessing

EARLIER = bump_trials(300, height_uv=10)


def later(n_trials, shift_s, seed=1):
    return bump_trials(n_trials, height_uv=10, peak_s=0.35 + shift_s, seed=seed)


@pytest.mark.parametrize("shift_s", [-0.1, 0.0, 0.04, 0.12])
def test_finds_a_shift_of_the_errp_beside_a_response_that_stays(shift_s):
    steady = 4 * np.exp(-0.5 * ((EARLIER.layout.times_s - 0.15) / 0.03) ** 2)
    old, new = (replace(t, data_uv=t.data_uv + steady) for t in (EARLIER, later(100, shift_s)))
    assert latency_shift_s(old, new) == pytest.approx(shift_s, abs=0.016)


@pytest.mark.parametrize("shift_s", [0.04, 0.12])
def test_finds_a_shift_put_into_real_continuous_eeg(data, shift_s):
    (raw,) = read_recordings([data / "p300" / "invaders-raw.fif"])
    lead = round(shift_s * raw.sfreq)
    moved = tuple(event._replace(sample=event.sample - lead) for event in raw.events[-150:])
    old = cut_trials([replace(raw, events=raw.events[:400])])
    new = cut_trials([replace(raw, events=moved)]).subset(slice(100))
    assert latency_shift_s(old, new) == pytest.approx(shift_s, abs=0.016)


@pytest.mark.parametrize("name", ["auto", "pca-lda", "adaptive-lda"])
def test_shifted_earlier_trials_beat_a_few_new_ones_and_the_old_model(name):
    few, test = later(30, 0.1), later(400, 0.1, seed=2)
    pooled = train_decoder(name, few, earlier=EARLIER)
    rivals = [train_decoder(name, few), train_decoder(name, EARLIER)]
    areas = [evaluate_model(one, test).auc for one in (pooled, *rivals)]
    assert areas[0] > max(areas[1:])
    assert pooled.latency_shift_s == pytest.approx(0.1, abs=0.025)


def test_the_estimate_counts_only_new_trials():
    estimate = train_decoder("pca-lda", shuffled(later(60, 0), 0), earlier=EARLIER).estimate
    assert (estimate.trials, estimate.above_chance) == (60, False)


def test_earlier_trials_may_have_another_rate_window_and_channel_order():
    layout = EpochLayout(("E1", "E0"), 32.0, 0.1875, 20)
    coarse = Trials(EARLIER.data_uv[:, ::-1, 12::2], EARLIER.is_error, layout)
    decoder = train_decoder("shrinkage-lda", later(100, 0.06), earlier=coarse)
    assert decoder.latency_shift_s == pytest.approx(0.06, abs=0.016)


@pytest.mark.parametrize(
    ("change", "cause"), [({"channels": ("E0", "Oz")}, "no channel E1"), ({"start_s": 1}, "half")]
)
def test_earlier_trials_that_do_not_fit_are_refused(change, cause):
    other = replace(EARLIER, layout=replace(EARLIER.layout, **change))
    with pytest.raises(InputError, match=f"earlier recording.*{cause}"):
        train_decoder("shrinkage-lda", later(50, 0), earlier=other)


def test_adaptation_is_the_moving_average_of_the_thesis_however_trials_are_batched():
    decoder, new = train_decoder("adaptive-lda", EARLIER), later(10, 0)
    before, after = (one.members[0] for one in (decoder, decoder.adapted(new.subset(slice(1)))))
    features = before.view(new.data_uv[:1]).ravel() @ before.scorer.whitening
    expected = [before.scorer.means[0], 0.95 * before.scorer.means[1] + 0.05 * features]
    np.testing.assert_allclose(after.scorer.means, expected)
    stepwise = decoder.adapted(new.subset(slice(3))).adapted(new.subset(slice(3, None)))
    assert (
        stepwise.assess(new.epoch(0)).p_error == decoder.adapted(new).assess(new.epoch(0)).p_error
    )


def test_adaptation_recovers_from_a_drift_that_a_fixed_decoder_does_not():
    drifted = later(400, 0)
    drifted.data_uv[:] += drifted.data_uv[drifted.is_error].mean(axis=0)
    fixed, adaptive = (train_decoder(name, EARLIER) for name in ("pca-lda", "adaptive-lda"))
    assert fixed.adapted(drifted) is fixed
    assert evaluate_model(fixed, drifted).balanced_accuracy < 0.65
    assert evaluate_model(adaptive, drifted).balanced_accuracy > 0.72


def test_the_fisher_score_of_the_thesis_ranks_first_what_outliers_hide_from_r_squared():
    rng, is_error = np.random.default_rng(0), np.arange(200) % 2 == 0
    features = rng.normal(size=(200, 2)) + np.outer(is_error, [3, 1])
    features[1:9:2, 0] += 75
    assert lda._by_r_squared(features, is_error)[0] == 1
    assert lda._by_robust_fisher_score(features, is_error)[0] == 0


def test_earlier_trials_are_cut_from_the_new_channels_or_refused_at_once(tmp_path):
    raw = files.make_raw()
    paths = [files.save(raw, tmp_path / f"{day}-raw.fif") for day in "ab"]
    settings, layout = Preprocessing(reference="average"), EpochLayout(("Cz", "Fz"), 64.0, 0.0, 52)
    earlier = load_earlier(paths, settings, layout)
    assert earlier.layout == layout
    np.testing.assert_allclose(earlier.data_uv.sum(axis=1), 0, atol=1e-9)
    with pytest.raises(InputError, match=r"a-raw\.fif has no channel Oz"):
        load_earlier(paths, settings, replace(layout, channels=("Cz", "Oz")))
    with pytest.raises(InputError, match=r"a-raw\.fif needs 5 valid trials"):
        load_earlier(paths[:1], settings, layout)
