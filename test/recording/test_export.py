import csv
import json

import mne
import mne_bids
import numpy as np
import pytest
from support import eeg_files as files
from support.made_up_bag import RAW_UV, write_bag

from teachbmi_ros.eeg.files.reader import read_recording
from teachbmi_ros.paradigms.imagery.decoding.trials import load_imagery
from teachbmi_ros.recording.export_trials import as_text

MISSING = range(10 * 128, 10 * 128 + 64)
KEPT_UV = np.delete(RAW_UV, MISSING, axis=1)
SAMPLES = [onset - len(MISSING) * (onset > MISSING[0]) for onset in files.ONSETS]
NAMES = [("correct", "error")[code - 1] for code in files.CODES]


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    (folder / "task.yaml").write_text('name: "=1+1 é"\nsize: [3, 3]\n', encoding="utf-8")
    config = {"task": str(folder / "task.yaml")}
    return write_bag(folder / "bag", missing=MISSING, reason="@blink", config=config)


def read_table(path, delimiter):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def check_signal_and_events(raw):
    assert raw.ch_names == [*files.CHANNELS, "VEOG"]
    assert raw.get_channel_types() == ["eeg", "eeg", "eeg", "eog"]
    np.testing.assert_allclose(1e6 * raw.get_data(), KEPT_UV, atol=1e-4)
    marks = zip(np.rint(raw.annotations.onset * 128), raw.annotations.description, strict=True)
    assert list(marks) == sorted([*zip(SAMPLES, NAMES, strict=True), (1280, "BAD boundary")])


def test_fif_holds_the_raw_signal_its_events_and_its_gaps(bag, tmp_path, teachbmi):
    done = teachbmi("export", bag, "--out", tmp_path / "new" / "run.fif", "--json").json
    assert (done["format"], done["trials"]) == ("fif", 12)
    raw = mne.io.read_raw_fif(done["path"], verbose="error")
    check_signal_and_events(raw)
    assert "SIMULATED" in raw.info["description"]
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["run.fif"]


def test_bids_opens_in_mne_bids_and_in_teachbmi(bag, tmp_path, teachbmi):
    root = tmp_path / "study"
    assert teachbmi("export", bag, "--out", root, "--participant", "p7").returncode == 0
    (path,) = mne_bids.find_matching_paths(root, extensions=".vhdr")
    assert path.subject == "p7"
    check_signal_and_events(mne_bids.read_raw_bids(path, verbose="error"))
    first = read_table(next(root.rglob("*_events.tsv")), "\t")[0]
    assert (first["task"], first["reason"], first["p_error"]) == ("'=1+1 é", "'@blink", "n/a")
    assert "SIMULATED" in json.loads(next(root.rglob("*_eeg.json")).read_text())["TaskDescription"]
    again, original = read_recording(root), read_recording(bag)
    assert (again.events, again.breaks) == (original.events, original.breaks)


def test_an_arena_bag_names_its_goals_and_locks_no_error_to_a_moves_onset(tmp_path, teachbmi):
    arena = {"grid": [2, 2], "goals": ["=Desk", "Door", "Bed", "Sofa"]}
    config = {"robot": "cursor", "task": "arena", "arena": arena}
    bag = write_bag(tmp_path / "bag", n_undecoded=7, config=config)
    table, fif, bids = (
        teachbmi("export", bag, "--out", tmp_path / name, "--json").json["path"]
        for name in ("run.csv", "run.fif", "study")
    )
    rows = read_table(tmp_path / table, ",")
    assert {(row["task"], row["state"], row["action"]) for row in rows} == {("arena", "", "'=Desk")}
    assert [row["label"] for row in rows] == NAMES
    assert "task-arena" in bids
    for path in (fif, tmp_path / "study"):
        events = read_recording(path).events
        assert [event.sample for event in events] == list(files.ONSETS)
        assert [event.name for event in events] == NAMES[:7] + ["unlabelled"] * 5


@pytest.mark.parametrize("name", ["run.fif", "study"])
def test_the_cues_of_imagery_are_exported(name, tmp_path, teachbmi):
    cues = [(onset - 100, index % 2) for index, onset in enumerate(files.ONSETS)]
    config = {"task": "grid", "imagery.enabled": True}
    bag = write_bag(tmp_path / "bag", config=config, cues=cues)
    assert teachbmi("export", bag, "--out", tmp_path / name, "--json").json["trials"] == 12
    assert read_recording(tmp_path / name).events == read_recording(bag).events
    exported, original = load_imagery([tmp_path / name]), load_imagery([bag])
    assert len(original.tasks) == 2
    assert exported.labels.tolist() == original.labels.tolist()


def test_a_bids_dataset_gains_sessions_and_loses_none(bag, tmp_path, teachbmi):
    statuses = [
        teachbmi("export", bag, "--out", tmp_path, "--session", label).returncode for label in "121"
    ]
    assert statuses == [0, 0, 2]
    assert mne_bids.get_entity_vals(tmp_path, "session") == ["1", "2"]


def test_the_csv_has_a_row_for_each_trial_and_users_text_stays_text(bag, tmp_path, teachbmi):
    assert teachbmi("export", bag, "--out", tmp_path / "trials.CSV").returncode == 0
    rows = read_table(tmp_path / "trials.CSV", ",")
    assert [(int(row["sample"]), row["label"]) for row in rows] == list(
        zip(SAMPLES, NAMES, strict=True)
    )
    assert [rows[0][key] for key in ("task", "reason", "p_error")] == ["'=1+1 é", "'@blink", ""]
    assert rows[1]["log_likelihood_ratio"] == "-1.0"
    assert float(rows[2]["p_error"]) == pytest.approx(1 / (1 + np.exp(-1)))


@pytest.mark.parametrize("text", ["=A1", "+1", "-x", "@a", "\t=1", " =1", "007", "Mar-1", "TRUE"])
def test_text_that_a_spreadsheet_would_evaluate_is_guarded(text):
    assert as_text(text).startswith("'")


def test_plain_text_is_unchanged_and_a_formula_after_a_delimiter_is_guarded():
    assert [as_text(text) for text in ("goal-reached", "Märchen 2", "a;=B1")] == [
        "goal-reached",
        "Märchen 2",
        "a;'=B1",
    ]


@pytest.mark.parametrize("name", ["kept.fif", "kept.csv", ".", "kept.csv/below"])
def test_nothing_is_overwritten(name, bag, tmp_path, teachbmi):
    for kept in ("kept.fif", "kept.csv"):
        (tmp_path / kept).write_text("mine")
    assert teachbmi("export", bag, "--out", tmp_path / name).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine", "mine"]


@pytest.mark.parametrize(
    ("words", "message"),
    [(["a.edf"], "Cannot export as .edf"), (["study", "--participant", "a/b"], "no BIDS label")],
)
def test_an_unknown_format_or_label_is_refused(words, message, bag, tmp_path, teachbmi):
    result = teachbmi("export", bag, "--out", tmp_path / words[0], *words[1:])
    assert (result.returncode, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr
