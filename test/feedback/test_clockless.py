"""`Feedback` with a simulated person who has no clock, and the bag that it records."""

import csv
import doctest

import numpy as np
import pytest

from teachbmi_ros import Decoder, Feedback, InputError, load_trials
from teachbmi_ros.decoding.online import AT_CHANCE, NO_MODEL
from teachbmi_ros.decoding.performance import auc
from teachbmi_ros.feedback import client
from teachbmi_ros.recording.session import read_session
from teachbmi_ros.sim.settings import SubjectSettings

CLEAR = {"subject.errp_uv": 25, "subject.blinks_per_minute": 0, "subject.lapse_rate": 0}
ROUND = ["correct", "correct", "error"]


def simulated(settings=None, **options):
    settings = CLEAR | {"decoder.name": "toeplitz-lda"} | (settings or {})
    return Feedback(subject="synthetic", realtime=False, settings=settings, **options)


def area(person, rounds=15):
    ratios = [person.mark(truth=each).result().log_likelihood_ratio for each in ROUND * rounds]
    return auc(np.array(ratios), np.array(ROUND * rounds) == "error")


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """A bag of 60 labelled events and 30 others, its answers, and its saved model."""
    folder = tmp_path_factory.mktemp("day")
    with simulated(out=folder / "bag") as person:
        futures = [person.mark(label) for label in ROUND * 20]
        futures += [person.mark(truth=truth) for truth in ROUND * 10]
        person.save(folder / "day1.npz")
    return folder / "bag", [future.result(0) for future in futures], folder / "day1.npz"


def test_the_docstrings_example_runs():
    failed, attempted = doctest.testmod(client)
    assert attempted
    assert not failed


def test_answers_are_invalid_until_labelled_events_have_trained_a_model(day):
    _, answers, model = day
    assert {(each.reason, each.p_error) for each in answers[:25]} == {(NO_MODEL, 0.5)}
    assert all(each.valid for each in answers[50:])
    hits = [
        each.is_error == (truth == "error")
        for each, truth in zip(answers[60:], ROUND * 10, strict=True)
    ]
    assert np.mean(hits) > 0.85
    assert Decoder.load(model).estimate.trials == 60


def test_the_truth_reaches_neither_the_decoder_nor_the_bag(day):
    session = read_session(day[0])
    assert max(trial for labels in session.labels.values() for trial in labels.trials) == 60
    assert {(trial.goal, trial.is_error) for trial in session.trials[60:]} == {(-1, False)}


def test_a_person_without_errps_gets_no_valid_answer(tmp_path):
    with simulated({"subject.errp_uv": 0}) as person:
        answers = [person.mark(label).result() for label in ROUND * 25]
        assert not person.train().above_chance
        assert not person.ready
        with pytest.raises(InputError, match="at chance"):
            person.save(tmp_path / "model.npz")
    assert {each.reason for each in answers} == {NO_MODEL, AT_CHANCE}


def test_the_replay_gives_the_answers(day, teachbmi):
    bag, answers, model = day
    result = teachbmi("replay", bag, "--json").json
    assert result["identical"]
    assert result["p_error"] == pytest.approx([a.p_error if a.valid else None for a in answers])
    assert not teachbmi("replay", bag, "--decoder", "shrinkage-lda", "--json").json["identical"]
    assert None not in teachbmi("replay", bag, "--model", model, "--json").json["p_error"]


def test_the_bag_trains_evaluates_and_exports(day, teachbmi, tmp_path):
    bag, quick = day[0], ("--decoder", "toeplitz-lda")
    assert len(load_trials(bag)) == 60
    assert teachbmi("evaluate", bag, *quick, "--json").json["above_chance"]
    assert teachbmi("train", bag, *quick, "--out", tmp_path / "model.npz").returncode == 0
    for name in ("trials.csv", "eeg_raw.fif"):
        assert teachbmi("export", bag, "--out", tmp_path / name).returncode == 0
    with (tmp_path / "trials.csv").open(encoding="utf-8-sig") as file:
        assert [row["label"] for row in csv.DictReader(file)] == ROUND * 20 + ["unlabelled"] * 30


@pytest.mark.slow
def test_the_bag_has_a_report_and_a_bids_export(day, teachbmi, tmp_path):
    assert teachbmi("export", day[0], "--out", tmp_path / "bids").returncode == 0
    assert teachbmi("report", day[0], "--out", tmp_path / "report.html").returncode == 0
    page = (tmp_path / "report.html").read_text()
    assert "90 events: 60 labelled" in page
    assert "Simulated EEG" in page
    assert "Goals reached" not in page


def test_a_saved_model_answers_at_once_and_stays_while_it_is_the_better(day, tmp_path, teachbmi):
    with simulated({"seed": 1}, model=day[2], out=tmp_path / "bag") as person:
        assert area(person) > 0.9
        for label in ROUND * 5:
            person.mark(label)
        with pytest.raises(InputError, match="saved model stays"):
            person.train()
        assert person.estimate.trials == 60
    assert teachbmi("replay", tmp_path / "bag", "--json").json["identical"]


@pytest.mark.slow
def test_a_few_lucky_events_do_not_replace_a_saved_model_of_the_same_signal(tmp_path):
    weak = {"subject.errp_uv": SubjectSettings().errp_uv}
    with simulated(weak | {"calibration.check_every": 0}) as person:
        for label in ROUND * 70:
            person.mark(label)
        saved = person.train()
        person.save(tmp_path / "day1.npz")
    for seed in range(1, 7):
        with simulated(weak | {"seed": seed}, model=tmp_path / "day1.npz") as person:
            for label in ROUND * 25:
                person.mark(label)
            assert person.estimate.trials == saved.trials, seed


def test_labelled_events_replace_a_saved_model_once_the_signal_has_drifted(day):
    with simulated({"seed": 1, "subject.latency_s": 0.15}, model=day[2]) as person:
        assert area(person) < 0.6
        for label in ROUND * 17:
            person.mark(label)
        assert area(person) > 0.9


def test_an_adaptive_decoder_adapts_to_each_labelled_event(tmp_path, teachbmi):
    with simulated({"decoder.name": "adaptive-lda"}, out=tmp_path / "bag") as person:
        for label in ROUND * 19:
            person.mark(label)
    labels = read_session(tmp_path / "bag").labels.values()
    assert [list(each.trials) for each in labels if each.adapt][-7:] == [[t] for t in range(51, 58)]
    assert teachbmi("replay", tmp_path / "bag", "--json").json["identical"]


def test_real_errps_are_dealt_once_and_decoded(errp_file):
    settings = {"subject.order": "recorded", "decoder.name": "toeplitz-lda"}
    with Feedback(subject=errp_file, realtime=False, settings=settings) as person:
        for label in ROUND * 50:
            person.mark(label)
        assert area(person, 50) > 0.75
        with pytest.raises(InputError, match=r"no unused .* trial left"):
            area(person, 300)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "must be told what they see"),
        ({"label": 1}, 'label is 1. Give "correct"'),
        ({"truth": "wrong"}, "truth is 'wrong'"),
        ({"label": "error", "time_s": 1.0}, "no clock"),
    ],
)
def test_a_bad_mark_is_refused(arguments, cause):
    with simulated() as person, pytest.raises(InputError, match=cause):
        person.mark(**arguments)


def test_bad_use_is_refused(tmp_path):
    (tmp_path / "used").write_text("")
    with pytest.raises(InputError, match="in use"):
        simulated(out=tmp_path)
    with pytest.raises(InputError, match="Cannot read the model"):
        simulated(model=tmp_path / "none.npz")
    with pytest.raises(InputError, match="real time"):
        Feedback(realtime=False)
    with pytest.raises(InputError, match="listed twice"):
        simulated({"feedback.error_markers": "Event"})
    with simulated() as person:
        person.mark("error")
        with pytest.raises(InputError, match="needs 5 valid trials of each class"):
            person.train()
    with pytest.raises(InputError, match="closed"):
        person.mark("error")
