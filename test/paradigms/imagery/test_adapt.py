"""`teachbmi adapt` and `teachbmi select-tasks`."""

import numpy as np
import pytest
from support.imagery import planted_covariances

COVARIANCES, LABELS = planted_covariances((1, 1, 1), 60, np.random.default_rng(0))
DAYS = np.repeat([9, 10], 30)


@pytest.fixture
def runs(data):
    return sorted((data / "imagery").glob("S001R*.edf"))


def saved(folder, name="trials.npz", **changes):
    arrays = {"covariances": COVARIANCES, "labels": LABELS, "day": DAYS} | changes
    np.savez(folder / name, **{key: array for key, array in arrays.items() if array is not None})
    return folder / name


def test_on_real_eeg_mpmlda_beats_static_and_errp_beats_mpmlda(teachbmi, data):
    file = data / "imagery" / "bciiv2a-A09-covariances.npz"
    mpmlda = teachbmi("adapt", file, "--method", "mpmlda", "--json").json
    errp = teachbmi("adapt", file, "--method", "errp", "--runs", 3, "--json").json
    assert mpmlda["static_kappa"] == errp["static_kappa"] == pytest.approx(0.745, abs=0.005)
    assert errp["kappa"] > mpmlda["kappa"] >= mpmlda["static_kappa"] + 0.04
    assert (errp["train_trials"], errp["test_trials"], errp["signal_accuracy"]) == (288, 288, 0.8)


def test_selection_names_the_best_pair_of_the_physionet_runs(teachbmi, runs):
    result = teachbmi("select-tasks", *runs, "--json").json
    assert "feet" in result["best_pair"]
    assert (len(result["pairs"]), result["trials"]) == (6, 90)
    assert result["unbiased_accuracy"] > 0.85
    assert any("drift between them" in note for note in result["notes"])


def test_an_event_may_mean_another_task_in_another_file(teachbmi, runs):
    rules = ["--events", "T1=hand@R04,R08", "--events", "t2=foot@R06,R10"]
    result = teachbmi("adapt", *runs[:4], *rules, "--train", 2, "--method", "static", "--json").json
    assert (result["tasks"], result["train_trials"]) == (["foot", "hand"], 16)
    assert result["kappa"] == result["static_kappa"] > 0.5


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "lack the class feet, fists"),
        (["--events", "T7"], "found: T0, T1, T2"),
        (["--events", "T1,T2@R99"], "no file has R99"),
        (["--events", "T1=,T2"], "Cannot read the events"),
        (["--channels", "C3", "C9"], "no channel C9"),
        (["--reject-uv", 1], "no valid trial"),
    ],
)
def test_recordings_that_cannot_be_used_are_explained(teachbmi, runs, flags, words):
    result = teachbmi("adapt", *runs[:2], *flags)
    assert result.returncode == 2
    assert words in result.stderr


def test_days_and_files_count_in_their_order(teachbmi, tmp_path):
    days = np.repeat(["monday", "friday"], [36, 24])
    files = saved(tmp_path, day=days), saved(tmp_path, "more.npz", day=None)
    result = teachbmi("adapt", *files, "--method", "PmeanGcov", "--json").json
    assert (result["train_trials"], result["test_trials"]) == (36, 84)
    assert "kappa" in teachbmi("adapt", files[0], "--runs", 1, "--tasks", "0,2").stdout


def test_labels_may_be_a_column_of_bytes_as_from_matlab(teachbmi, tmp_path):
    labels = np.char.encode(np.array(["left", "right", "Füße"])[LABELS, np.newaxis], "utf-8")
    file = saved(tmp_path, labels=labels, day=DAYS[np.newaxis])
    result = teachbmi("adapt", file, "--method", "static", "--json").json
    assert (result["tasks"], result["train_trials"]) == (["Füße", "left", "right"], 30)


def test_labels_reach_the_learner_only_through_the_signal(teachbmi, tmp_path):
    file = saved(tmp_path, labels=np.where(DAYS == 9, LABELS, (LABELS + 1) % 3))
    assert teachbmi("adapt", file, "--accuracy", 0.5, "--runs", 2, "--json").json["kappa"] < 0


@pytest.mark.parametrize(
    ("changes", "flags", "words"),
    [
        ({"labels": None}, [], "labels is not a file"),
        ({"labels": LABELS[1:]}, [], "differ in length"),
        ({"labels": LABELS.astype(object)}, [], "Save plain arrays"),
        ({"day": None}, [], "none is left to test"),
        ({"covariances": COVARIANCES * np.nan}, [], "trial 1 holds NaN"),
        ({"covariances": np.ones((60, 4, 4))}, [], "trial 1 is singular"),
        ({"covariances": np.ones((60, 4))}, [], "shape (60, 4)"),
        ({"labels": np.where(DAYS == 9, LABELS % 2, LABELS)}, [], "lack the class 2"),
        ({}, ["--tasks", "feet"], "no task feet (found: 0, 1, 2)"),
        ({}, ["--accuracy", 80], "from 0.5"),
        ({}, ["--rate", 0.1], "only for mpmlda"),
        ({}, ["--band", 8, 12], "finished covariances"),
    ],
)
def test_bad_covariance_files_are_named_with_the_cause(teachbmi, tmp_path, changes, flags, words):
    result = teachbmi("adapt", saved(tmp_path, **changes), *flags)
    assert (result.returncode, result.stdout) == (2, "")
    assert "trials.npz" in result.stderr
    assert words in result.stderr


def test_a_mistyped_method_gets_a_suggestion(teachbmi, tmp_path):
    result = teachbmi("adapt", saved(tmp_path), "--method", "cmak")
    assert result.returncode == 2
    assert "Did you mean cmac?" in result.stderr
