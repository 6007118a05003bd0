import mne
import numpy as np
import pytest
from support.eeg_files import save

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.online import Assessor
from teachbmi_ros.decoding.settings import DECODER_NAMES
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.stream import StreamInfo

QUICK = ("--decoder", "shrinkage-lda")
STREAM = StreamInfo("amp", 256.0, ("Cz", "Oz"))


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


def test_a_wide_band_raises_the_rate_of_the_epochs(teachbmi, recording, tmp_path):
    teachbmi("train", recording, *QUICK, "--band", 1, 40, "--out", tmp_path / "wide.npz")
    assert Decoder.load(tmp_path / "wide.npz").layout.sfreq == 128


def test_testing_on_the_training_trials_is_pointed_out(teachbmi, recording, tmp_path, caplog):
    model, day2 = tmp_path / "model.npz", record(tmp_path / "day2-raw.fif", seed=1)
    teachbmi("train", recording, *QUICK, "--out", model)
    assert teachbmi("evaluate", day2, "--model", model, "--json").json["notes"] == []
    (note,) = teachbmi("evaluate", recording, "--model", model, "--json").json["notes"]
    assert "trained on these very trials" in note
    teachbmi("train", day2, *QUICK, "--reuse", recording, "--out", tmp_path / "a.npz")
    assert "repeats" not in caplog.text
    copy = record(tmp_path / "copy-raw.fif")
    teachbmi("train", copy, *QUICK, "--reuse", recording, "--out", tmp_path / "b.npz")
    assert "A reused recording repeats a new one" in caplog.text


def stored_epochs(recording, path, *, end_s=1.0, lowpass_hz=None):
    raw = mne.io.read_raw_fif(recording, preload=True, verbose="error")
    raw.filter(None, lowpass_hz, verbose="error")
    return save(mne.Epochs(raw, tmax=end_s, preload=True, verbose="error"), path)


def test_a_model_of_ready_made_epochs_fits_such_files_and_no_stream(teachbmi, recording, tmp_path):
    ready, model = stored_epochs(recording, tmp_path / "a-epo.fif", lowpass_hz=30), tmp_path / "m"
    teachbmi("train", ready, *QUICK, "--out", model)
    assert teachbmi("evaluate", ready, "--model", model).returncode == 0
    assert "filtered elsewhere" in teachbmi("evaluate", recording, "--model", model).stderr
    with pytest.raises(InputError, match=r"filtered elsewhere.*let the run calibrate"):
        Assessor(STREAM, Preprocessing(), decoder=Decoder.load(model))


def test_a_model_of_short_raw_epochs_fits_a_stream(teachbmi, recording, tmp_path):
    short, model = stored_epochs(recording, tmp_path / "a-epo.fif", end_s=0.6), tmp_path / "m"
    teachbmi("train", short, *QUICK, "--out", model)
    decoder = Decoder.load(model)
    assert Assessor(STREAM, Preprocessing(), decoder=decoder).cutter.filter.layout == decoder.layout
    for path in (short, recording):
        assert teachbmi("evaluate", path, "--model", model, "--json").json["auc"] > 0.9
