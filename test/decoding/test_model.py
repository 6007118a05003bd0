import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.made_up_trials import bump_trials

from teachbmi_ros.common import storage
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.model import Decoder, linear_decoder
from teachbmi_ros.decoding.online import preprocessing_for
from teachbmi_ros.decoding.settings import DECODER_NAMES
from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.epochs import Epoch
from teachbmi_ros.eeg.preprocessing import Preprocessing

TRIALS = bump_trials(60, 3)
# Written by the first release from made-up trials, with one member of each kind. Never rewrite it.
FORMAT_1 = Path(__file__).with_name("format-1.npz")


@pytest.fixture(scope="module")
def decoder():
    return train_decoder("auto", TRIALS)


def ratios(decoder):
    return [decoder.assess(TRIALS.epoch(index)).log_likelihood_ratio for index in range(20)]


@pytest.mark.parametrize("name", DECODER_NAMES)
def test_a_reloaded_model_gives_the_same_bits(name, tmp_path):
    trained = train_decoder(name, TRIALS)
    trained.save(tmp_path / "model.npz")
    loaded = Decoder.load(tmp_path / "model.npz")
    assert ratios(loaded) == ratios(trained)
    assert ratios(loaded.adapted(TRIALS)) == ratios(trained.adapted(TRIALS))
    for key in ("name", "layout", "preprocessing", "estimate", "adaptive"):
        assert getattr(loaded, key) == getattr(trained, key)


def test_a_path_may_begin_at_the_home_folder(decoder, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    decoder.save("~/model.npz")
    assert ratios(Decoder.load(tmp_path / "model.npz")) == ratios(Decoder.load("~/model.npz"))


@pytest.mark.parametrize(("local", "expected"), [({}, (60, 300)), ({"reject_uv": 80}, (60, 80))])
def test_a_model_cuts_alike_live_and_by_a_bags_spelled_out_settings(decoder, local, expected):
    saved = replace(decoder, preprocessing=Preprocessing(mains_hz=60, reject_uv=300))
    live = Preprocessing(**local)
    for settings in (live, Preprocessing(**live.model_dump())):
        used = preprocessing_for(saved, settings)
        assert (used.mains_hz, used.reject_uv) == expected


def test_a_model_of_the_first_format_scores_as_it_did():
    old = Decoder.load(FORMAT_1)
    epoch = Epoch(5 * np.sin(np.arange(52) / 3)[np.newaxis], old.layout)
    assert len({member.scorer.kind for member in old.members}) == 5
    assert old.assess(epoch).log_likelihood_ratio == pytest.approx(-2.0242851404, abs=1e-9)


def test_loading_and_scoring_import_neither_scipy_nor_scikit_learn():
    code = (
        "import sys; from teachbmi_ros.decoding.model import Decoder; Decoder.load(sys.argv[1]);"
        "print({'scipy', 'sklearn', 'pyriemann'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, FORMAT_1], text=True) == "set()\n"


def test_channels_may_be_reordered_respelled_and_more(decoder):
    epoch = TRIALS.epoch(0)
    other = Epoch(
        np.vstack([np.full(52, np.nan), epoch.data_uv[::-1]]),
        replace(epoch.layout, channels=("Oz", "e2", "E1", "E0")),
    )
    assert decoder.assess(other).p_error == decoder.assess(epoch).p_error
    assert decoder.assess(other).epoch is other


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"channels": ("E0", "E1")}, "no channel E2"),
        ({"sfreq": 32.0}, "at 32 Hz.*at 64 Hz"),
        ({"start_s": 0.25}, "epochs of 0.25 to"),
        ({"n_times": 33}, "0 to 0.5 s"),
    ],
)
def test_a_layout_that_does_not_fit_is_named(decoder, change, cause):
    with pytest.raises(InputError, match=f"The amp.*{cause}"):
        decoder.check_fits(replace(TRIALS.layout, **change), "The amp")


def test_missing_values_are_no_evidence(decoder):
    assessment = decoder.assess(Epoch(np.full((3, 52), np.nan), TRIALS.layout))
    assert (assessment.valid, assessment.log_likelihood_ratio) == (False, 0)


def test_no_epoch_is_overwhelming_evidence():
    linear = train_decoder("shrinkage-lda", TRIALS)
    huge = np.stack([1e6 * linear.error_wave.data_uv, -1e6 * linear.error_wave.data_uv])
    bounds = linear.log_likelihood_ratios(huge, TRIALS.layout)
    np.testing.assert_allclose(bounds, np.log([0.95 / 0.01, 0.05 / 0.99]))


def test_given_weights_are_the_log_likelihood_ratio():
    weights = np.random.default_rng(0).normal(size=(3, 52))
    loaded = Decoder.from_bytes(linear_decoder(weights, 2.0, TRIALS.layout).to_bytes(), "it")
    expected = (weights * TRIALS.data_uv[:20]).sum(axis=(1, 2)) + 2
    np.testing.assert_allclose(ratios(loaded), expected)


@pytest.mark.parametrize(
    "damage",
    [
        lambda header, arrays: arrays.pop("0.weights"),
        lambda header, arrays: arrays.update({"0.weights": np.ones(3)}),
        lambda header, arrays: arrays.update({"0.rows": np.array([0, 1, 9])}),
        lambda header, arrays: arrays.update({"2.bias": np.nan}),
        lambda header, arrays: header["members"][0].update(kind="other"),
        lambda header, arrays: header.update(layout=None),
        lambda header, arrays: header.update(miss_rate=2),
    ],
)
def test_a_damaged_model_is_refused_on_loading(decoder, damage):
    header, arrays = storage.unpack(decoder.to_bytes(), "model", 1, "it")
    damage(header, arrays)
    with pytest.raises(InputError, match="mine is damaged"):
        Decoder.from_bytes(storage.pack("model", 1, header, arrays), "mine")
