import base64
from xml.etree import ElementTree

import numpy as np
import pytest
from support import eeg_files
from support.made_up_bag import write_bag
from support.report_page import Page
from support.taught_bag import DECISION_DELAY_S, ONSET_DELAY_S, write_taught_bag

from teachbmi_ros.analysis.report.build import write_report
from teachbmi_ros.analysis.report.design import find_sources
from teachbmi_ros.analysis.report.reading import FileSettings, read_entry
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.recording.export import export_bag
from teachbmi_ros.recording.results import score
from teachbmi_ros.recording.session import read_session

pytestmark = pytest.mark.slow

TYPED = "<script>$x^$&"
GRID = {
    "robot": "wam",
    "task": "grid",
    "actions": 90,
    "policy": {"name": "bayes"},
    "subject": {"errp_uv": 20},
    "decoder": {"name": "shrinkage-lda"},
}
ERP = "Error-related potential"
QUALITY = "Rejections, gaps and latency"


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    return write_taught_bag(tmp_path_factory.mktemp("report") / TYPED, GRID, eyes_uv=30)


@pytest.fixture(scope="module")
def page(bag):
    write_report(find_sources([bag]), out := bag.parent / "report.html")
    return Page(out)


@pytest.fixture
def report(teachbmi, tmp_path):
    def run(*arguments):
        result = teachbmi("report", *arguments, "--out", tmp_path / "report.html")
        assert result.returncode == 0, result.stderr
        return Page(tmp_path / "report.html")

    return run


def test_the_page_needs_no_other_file_and_typed_names_stay_text(page):
    assert all(address.startswith(("#", "data:")) for address in page.addresses)
    assert "script" not in page.tags
    assert TYPED in page.text[""]


def test_every_part_of_a_run_has_its_figures(page):
    counts = {section: len(pictures) for section, pictures in page.pictures.items()}
    single = (ERP, "Single trials", "Accuracy", "Direction check", "Features", "Spectra")
    double = ("Scalp and r² maps", "Learning", "Belief and path")
    assert counts == dict.fromkeys(single, 1) | dict.fromkeys(double, 2)


def test_the_peaks_are_the_planted_ones(page):
    for name, planted_ms, sign in (("P3", 340, "+"), ("N4", 500, "-")):
        latency_ms, amplitude, significant = page.row(ERP, name)
        # The causal filter alone moves each peak by about 15 ms.
        assert float(latency_ms) == pytest.approx(planted_ms, abs=35)
        assert (amplitude[0], significant) == (sign, "yes")


def test_accuracy_goals_and_latency_are_the_recorded_ones(bag, page):
    recorded = score(read_session(bag).trials)
    assert f"is {recorded['balanced_accuracy']:.1%} and" in page.text["Accuracy"]
    assert ": above chance" in page.text["Accuracy"]
    goals = sum(reach["right"] for reach in recorded["runs"][0]["reached"])
    assert f"Goals reached: {goals}." in page.text["Learning"]
    assert page.row(QUALITY, "Planned start to measured onset")[1] == f"{1000 * ONSET_DELAY_S:.0f}"
    speed = read_session(bag).config["speed"]
    decision_ms = float(page.row(QUALITY, "End of the epoch to the decision")[1])
    assert decision_ms == pytest.approx(1000 * DECISION_DELAY_S / speed, abs=0.6)
    assert "errp_uv: 20" in page.text["Configuration and versions"]


def test_eyes_that_follow_the_device_are_found_out(page):
    assert "as it does when the eyes follow the device" in page.text["Direction check"]


def test_simulated_and_real_are_marked(page, tmp_path):
    assert "Simulated EEG" in page.text[""]
    assert "Simulated robot" in page.text[""]
    real = write_bag(tmp_path / "real", config={"robot": "cursor", "subject": {"source": "person"}})
    export_bag(write_bag(tmp_path / "simulated"), exported := tmp_path / "simulated-raw.fif")
    entries = [read_entry(source, FileSettings()) for source in find_sources([real, exported])]
    assert [entry.badges[0].kind for entry in entries] == ["real", "simulated"]


def test_a_bag_with_no_control_phase_and_no_errors_says_so(report, tmp_path):
    bag = write_taught_bag(tmp_path / "bag", GRID, calibration=8, error_rate=0, control=False)
    page = report(bag)
    assert "This bag has no control phase" in page.text["Outcome"]
    assert "Learning" not in page.text
    for section in (ERP, "Accuracy"):
        assert "There are no errors" in page.text[section]
    assert len(page.pictures[ERP]) == 1


def test_a_free_goal_a_gap_a_rejection_and_a_sudden_end_are_reported(report, tmp_path):
    faults = {"missing": range(1280, 1312), "reason": f"{TYPED} on Fz"}
    page = report(write_bag(tmp_path / "bag", n_unlabelled=12, **faults))
    assert "Only the person knew the goal" in page.text[ERP]
    assert "1 gap(s), after 10.0 s" in page.text[QUALITY]
    assert page.row(QUALITY, TYPED) == ["1", "8.3%"]
    assert "The run was cut short." in page.text["Outcome"]


def test_a_run_by_imagery_gets_its_own_summary_and_picture(report, tmp_path):
    config = {"robot": "cursor", "task": "grid", "imagery": {"enabled": True}}
    page = report(write_bag(tmp_path / "bag", n_unlabelled=12, config=config))
    assert "imagery (" in page.text["Outcome"]
    assert page.pictures["Outcome"][0].startswith("data:image/png")


def test_moves_in_the_arena_are_not_averaged_as_if_they_had_an_onset(tmp_path):
    bag = write_bag(tmp_path / "bag", config={"robot": "cursor", "task": "arena"})
    with pytest.raises(InputError, match="no scripted trial"):
        read_entry(find_sources([bag])[0], FileSettings()).epochs()


def test_a_plain_file_has_no_robot_parts_and_its_channel_names_stay_text(report, tmp_path):
    text = eeg_files.csv_text().replace("Fz,FCz,Cz", f"{TYPED},B\x01,脳")
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    page = report(tmp_path / "a.csv", "--error", "2")
    assert not {"Outcome", "Learning", "Direction check"} & page.text.keys()
    assert "origin not recorded" in page.text[""]
    assert page.row("Configuration and versions", "Correct events") == ["1"]
    assert "Scalp maps need 6 channels" in page.text["Scalp and r² maps"]
    assert "needs 7 valid trials of each class" in page.text["Accuracy"]
    drawn = base64.b64decode(page.pictures["Scalp and r² maps"][0].partition(",")[2])
    assert TYPED in "".join(ElementTree.fromstring(drawn).itertext())


def test_real_errps_score_as_evaluate_scores_them(errp_file, teachbmi):
    entry = read_entry(find_sources([errp_file])[0], FileSettings(decoder="shrinkage-lda"))
    evaluated = teachbmi("evaluate", errp_file, "--decoder", "shrinkage-lda", "--json").json
    assert entry.verdicts.balanced_accuracy == pytest.approx(evaluated["balanced_accuracy"])


def test_several_files_without_known_events_give_spectra_and_say_what_is_lacking(report, tmp_path):
    damaged = eeg_files.signal_uv()
    damaged[0], damaged[1, 100:200] = 0, np.nan
    paths = [
        eeg_files.save(eeg_files.make_raw(data_uv, names=("a", "b")), tmp_path / f"{n}-raw.fif")
        for n, data_uv in enumerate((eeg_files.signal_uv(), damaged))
    ]
    page = report(*paths)
    assert "--error and --correct" in page.text[ERP]
    assert "--design" in page.text["Recordings"]
    assert len(page.pictures["Spectra"]) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a-raw.fif --out a-raw.fif", "ends in .html"),
        ("a-raw.fif --error absent --out a.html", "has no event absent"),
        ("a-raw.fif a-raw.fif --out a.html", "named twice"),
        ("absent --out a.html", "Cannot read the recording absent"),
        ("--out a.html", "either as DIR"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(
    teachbmi, tmp_path, monkeypatch, arguments, message
):
    monkeypatch.chdir(tmp_path)
    before = eeg_files.save(eeg_files.make_raw(), path := tmp_path / "a-raw.fif").read_bytes()
    result = teachbmi("report", *arguments.split())
    assert result.returncode == 2
    assert message in result.stderr
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == before
