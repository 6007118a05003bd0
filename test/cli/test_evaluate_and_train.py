import mne
import numpy as np
import pytest
from support.eeg_files import save

from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.settings import DECODER_NAMES

QUICK = ("--decoder", "shrinkage-lda")


def record(path, *, delay=0, noise_uv=8, seed=0):
    """80 trials at 128 Hz, whose errors show on Cz alone."""
    data_uv = np.random.default_rng(seed).normal(0, noise_uv, (2, 128 * 84))
    onsets_s, is_error = np.arange(2, 82), np.arange(80) % 4 == 0
    for start in 128 * onsets_s[is_error] + 35 + delay:
        data_uv[0, start : start + 20] += 20 * np.hanning(20)
    raw = mne.io.RawArray(
        1e-6 * data_uv, mne.create_info(["Cz", "Oz"], 128, "eeg"), verbose="error"
    )
    raw.set_annotations(mne.Annotations(onsets_s, 0, np.where(is_error, "error", "correct")))
    return save(raw, path)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return record(tmp_path_factory.mktemp("eeg") / "day1-raw.fif")


def test_evaluate_reports_as_json_and_as_text(teachbmi, recording):
    result = teachbmi("evaluate", recording, *QUICK, "--json").json
    assert (result["trials"], result["error_trials"], result["above_chance"]) == (80, 20, True)
    assert min(result["auc"], result["error_accuracy"], result["correct_accuracy"]) > 0.85
    assert (
        f"AUC                {result['auc']:.3f}" in teachbmi("evaluate", recording, *QUICK).stdout
    )


@pytest.mark.parametrize(
    "flags",
    [
        ["--channels", "oz"],
        ["--window", "0.7", "0.95"],
        ["--band", "28", "32"],
        ["--shuffle-labels"],
    ],
)
def test_flags_that_leave_the_response_out_give_chance(teachbmi, recording, flags):
    assert not teachbmi("evaluate", recording, *QUICK, *flags, "--json").json["above_chance"]


def test_a_trained_model_holds_its_settings_and_decodes_another_day(teachbmi, recording, tmp_path):
    model, day2 = tmp_path / "model.npz", record(tmp_path / "day2-raw.fif", seed=1)
    flags = ["--channels", "Cz,Oz", "--band", "0.5", "12", "--reference", "average"]
    assert teachbmi("train", recording, "--out", model, *flags, "--json").json["above_chance"]
    settings = Decoder.load(model).preprocessing
    assert (settings.band_hz, settings.reference) == ((0.5, 12), "average")
    assert teachbmi("evaluate", day2, "--model", model, "--json").json["auc"] > 0.9


def test_train_overwrites_nothing(teachbmi, recording):
    before = recording.read_bytes()
    result = teachbmi("train", recording, "--out", recording)
    assert (result.returncode, recording.read_bytes()) == (2, before)


def test_reuse_reports_the_shift(teachbmi, recording, tmp_path):
    late = record(tmp_path / "late-raw.fif", delay=10, seed=1)
    result = teachbmi("evaluate", late, *QUICK, "--reuse", recording, "--json").json
    assert result["latency_shift_s"] == pytest.approx(10 / 128, abs=0.016)


def test_the_rejection_limit_rises_for_large_eeg_unless_it_was_set(teachbmi, tmp_path, caplog):
    loud = record(tmp_path / "loud-raw.fif", noise_uv=110)
    assert teachbmi("evaluate", loud, *QUICK, "--json").json["trials"] >= 64
    assert "would drop over a fifth" in caplog.text
    assert teachbmi("evaluate", loud, *QUICK, "--reject-uv", "100", "--json").json["trials"] < 40


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--decoder", "xdwan"], "Did you mean xdawn"),
        (["--channels", "FCz"], "day1-raw.fif has no channel FCz"),
        (["--error", "oops"], "has no event oops"),
        (["--band", "10", "1"], "band_hz must rise"),
        (["--window", "a", "b"], "window_s"),
        (["--train-trials", "80"], "day1-raw.fif: Cannot train on 80"),
        (["--model", "absent.npz"], "Cannot read the model"),
        (["--model", "any.npz", "--band", "1", "8"], "--band cannot change"),
    ],
)
def test_bad_input_gets_one_message(teachbmi, recording, flags, cause):
    result = teachbmi("evaluate", recording, *flags)
    assert (result.returncode, result.stdout) == (2, "")
    assert cause in result.stderr


def test_the_tested_recording_cannot_be_reused(teachbmi, recording):
    assert "named twice" in teachbmi("evaluate", recording, "--reuse", recording).stderr


def test_help_names_every_decoder(teachbmi, capsys):
    with pytest.raises(SystemExit):
        teachbmi("evaluate", "--help")
    text = "".join(capsys.readouterr().out.split())
    assert [name for name in DECODER_NAMES if name not in text] == []


def test_auto_beats_the_papers_decoder_on_100_real_errps(teachbmi, errp_file):
    auto, paper = (
        teachbmi("evaluate", errp_file, "--decoder", name, "--train-trials", 100, "--json").json
        for name in ("auto", "pca-lda")
    )
    assert auto["auc"] > 0.83 > paper["auc"] > 0.7
