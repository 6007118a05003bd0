from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.made_up import LAYOUT, made_up

from teachbmi_ros import Assessment, Epoch, InputError, Intent
from teachbmi_ros.inference.groups import MOST_MODELS
from teachbmi_ros.paradigms.steps.judges import FallibleJudge, RecordedJudge

FOUR = 1 - np.eye(4)
SAVED = Path(__file__).parents[1] / "fixtures" / "intent-format-1" / "four-options.npz"


def eeg(height=2.0, seed=0):
    return RecordedJudge(made_up(height=height), seed=seed)


def search(intent, wrong, wanted, judge, most=200, costs=None):
    """The options tried until it has decided."""
    tried = []
    while intent.decided is None and len(tried) < most:
        tried.append(intent.choose(wrong, costs))
        intent.observe(wrong[tried[-1]], judge.assess(wrong[tried[-1], wanted] > 0.5))
    return tried


def steady(level_uv=1.0, **changes):
    layout = replace(LAYOUT, **changes)
    return Assessment(epoch=Epoch(np.full((len(layout.channels), 17), level_uv), layout))


def thresholds(n_options, n_hypotheses):
    """An option looks wrong if it lies below the hypothesis."""
    return 1.0 * (np.linspace(0, 1, n_options)[:, np.newaxis] < np.linspace(0, 1, n_hypotheses))


@pytest.mark.slow
def test_it_is_right_as_often_as_its_confidence_says():
    right = 0
    for seed in range(300):
        intent = Intent(4, confidence=0.9, seed=seed)
        search(intent, FOUR, seed % 4, FallibleJudge(0.75, seed=seed))
        right += intent.decided == seed % 4
    assert 0.9 * 300 <= right < 300


def test_it_needs_no_decoder_and_keeps_the_signal_for_the_next_search():
    first, later = [], []
    for seed in range(6):
        intent, judge = Intent(4, seed=seed), eeg(seed=seed)
        for turn, wanted in enumerate([2, 0, 3]):
            (later if turn else first).append(len(search(intent, FOUR, wanted, judge)))
            assert intent.decided == wanted
            intent.restart()
    assert np.mean(later) < 0.6 * np.mean(first)


def test_noise_decides_nothing_and_is_called_too_weak():
    intent = Intent(4)
    assert intent.outlook() is None
    assert len(search(intent, FOUR, 1, eeg(height=0))) == 200
    assert intent.outlook().is_too_weak


def test_thousands_of_hypotheses_need_no_decoder_either():
    wrong, wanted = thresholds(60, 20 * MOST_MODELS), 1700
    intent = Intent(wrong.shape[1])
    search(intent, wrong, wanted, eeg(), most=70)
    assert intent.belief[wanted - 90 : wanted + 90].sum() > 0.9


def test_it_splits_the_belief_unless_that_costs_too_much():
    wrong = thresholds(5, 100)
    assert Intent(100).choose(wrong) == 2
    assert Intent(100).choose(wrong, costs=[1, 1, 1.2, 2, 1]) == 2
    assert Intent(100).choose(wrong, costs=[1, 1, 2, 2, 1]) == 1


def test_a_prior_leads_and_a_zero_in_it_rules_out():
    intent = Intent(4, prior=[0, 6, 1, 1])
    assert intent.belief == pytest.approx([0, 0.75, 0.125, 0.125])
    assert intent.choose(FOUR) == 1
    search(intent, FOUR, 0, FallibleJudge(1, seed=0), most=30)
    assert intent.belief[0] == 0
    intent.restart([1, 0, 0, 1])
    assert intent.belief == pytest.approx([0.5, 0, 0, 0.5])
    search(intent, FOUR, 1, FallibleJudge(1, seed=0), most=30)
    assert intent.belief[1] == 0


def test_an_objection_undoes_a_decision():
    intent = Intent(4)
    search(intent, FOUR, 2, FallibleJudge(0.9, seed=1))
    assert intent.decided == 2
    intent.observe(FOUR[2], Assessment(4.0))
    assert intent.decided is None


def test_an_invalid_assessment_teaches_nothing():
    intent = Intent(4)
    intent.observe(FOUR[0], Assessment(5.0, reason="blink", epoch=made_up().epoch(0)))
    assert intent.belief == pytest.approx([0.25] * 4)


def test_a_decoder_that_has_it_backwards_is_ignored_if_asked():
    class Backwards:
        judge = eeg()

        def assess(self, is_error):
            return Assessment(-9.0 if is_error else 9.0, epoch=self.judge.assess(is_error).epoch)

    intent = Intent(4, calibrated=False)
    search(intent, FOUR, 3, Backwards())
    assert intent.decided == 3
    assert intent.interpret(Backwards().assess(True)).is_error


def test_hypotheses_that_no_option_separates_are_named(caplog):
    wrong = FOUR[:, [0, 1, 1, 3]]
    intent = Intent(4, calibrated=True)
    with pytest.raises(InputError, match="hypotheses 1 and 2"):
        intent.check(wrong)
    assert len(search(intent, wrong, 1, FallibleJudge(0.9, seed=0), most=40)) == 40
    assert "hypotheses 1 and 2" in intent.problem
    assert intent.take_notices() == [intent.problem] == caplog.messages
    intent.choose(FOUR)
    assert not intent.problem


def test_two_options_need_a_calibration():
    two = 1 - np.eye(2)
    Intent(2, calibrated=True).check(two)
    intent = Intent(2)
    with pytest.raises(InputError, match="calibrated decoder"):
        intent.check(two)
    assert len(search(intent, two, 0, eeg(), most=80)) == 80
    assert "calibrated decoder" in intent.take_notices()[0]
    search(intent, np.vstack([two, [1, 1]]), 0, eeg(seed=1))
    assert intent.decided == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda _: Intent(1), "2 or more"),
        (lambda _: Intent(2.5), "whole number"),
        (lambda _: Intent(4, confidence=1), "between"),
        (lambda _: Intent(4, confidence=np.nan), "between"),
        (lambda _: Intent(4, seed=-1), "seed is -1"),
        (lambda _: Intent(4, seed=np.nan), "seed is nan"),
        (lambda _: Intent(4, calibrated="no"), "True, False or None"),
        (lambda _: Intent(4, prior=[1, 2]), "shape"),
        (lambda _: Intent(2, prior=np.array([1j, 1])), "no array"),
        (lambda _: Intent(2, prior=[10**400, 1]), "no array"),
        (lambda _: Intent(2, prior=[0, 0]), "zero everywhere"),
        (lambda intent: intent.restart([1, -1, 1, 1]), "negative"),
        (lambda intent: intent.choose(FOUR[0]), "a row for each option"),
        (lambda intent: intent.choose(FOUR[:0]), "shape"),
        (lambda intent: intent.choose(FOUR[:, :3]), "4 hypotheses"),
        (lambda intent: intent.choose([[0, 1, 1, 1], [1]]), "no array"),
        (lambda intent: intent.choose(FOUR * np.nan), "NaN"),
        (lambda intent: intent.choose(2 * FOUR), "0 to 1"),
        (lambda intent: intent.choose(FOUR, [1, 1]), "4 options"),
        (lambda intent: intent.choose(FOUR, [1, 0, 1, 1]), "positive"),
        (lambda intent: intent.observe(FOUR, Assessment(1)), "shape"),
        (lambda intent: intent.observe(FOUR[0], 0.7), "Give an Assessment"),
        (lambda intent: intent.observe(FOUR[0], Assessment(np.inf)), "finite"),
        (lambda intent: intent.observe(FOUR[0], Assessment(None)), "one finite number"),
        (lambda intent: intent.observe(FOUR[0], Assessment(np.ones(1))), "one finite number"),
        (lambda intent: intent.observe(FOUR[0], Assessment(epoch=np.ones((8, 50)))), "no layout"),
        (lambda intent: intent.observe(FOUR[0], steady(sfreq=np.nan)), "a positive rate"),
        (lambda intent: intent.observe(FOUR[0], steady(channels=())), "Give channels"),
        (lambda intent: intent.observe(FOUR[0], steady(1e200)), "no EEG"),
        (
            lambda intent: intent.observe(FOUR[0], Assessment(epoch=Epoch(np.ones(3), LAYOUT))),
            "epoch has the shape",
        ),
        (lambda _: Intent(4, calibrated=False).observe(FOUR[0], Assessment(1)), "only epochs"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(call, words):
    intent = Intent(4)
    with pytest.raises(InputError, match=words):
        call(intent)
    assert intent.belief == pytest.approx([0.25] * 4)


@pytest.mark.parametrize("has_eeg", [True, False])
def test_a_loaded_one_goes_on_as_the_saved_one_does(tmp_path, has_eeg):
    def judge(seed):
        return eeg(seed=seed) if has_eeg else FallibleJudge(0.7, seed=seed)

    intent = Intent(4, prior=[1, 2, 3, 4], confidence=0.95, seed=3)
    search(intent, FOUR, 1, judge(0))
    intent.restart()
    search(intent, FOUR, 2, judge(1), most=2)
    intent.save(tmp_path / "intent.npz")
    loaded = Intent.load(tmp_path / "intent.npz")
    assert search(loaded, FOUR, 2, judge(2)) == search(intent, FOUR, 2, judge(2))
    assert loaded.belief == pytest.approx(intent.belief, abs=1e-4)


def test_channels_given_as_a_list_can_be_saved(tmp_path):
    intent = Intent(4)
    intent.observe(FOUR[0], replace(steady(channels=["FCz", "Cz"]), log_likelihood_ratio=2.0))
    intent.save(tmp_path / "intent.npz")
    assert Intent.load(tmp_path / "intent.npz").belief == pytest.approx(intent.belief)


def test_only_the_latest_searches_are_saved(tmp_path):
    intent = Intent(4)
    for _ in range(30):
        for _ in range(100):
            intent.observe(FOUR[0], Assessment(1.0))
        intent.restart()
    intent.save(tmp_path / "intent.npz")
    assert len(np.load(tmp_path / "intent.npz")["ratios"]) == 1000


def test_a_file_of_format_1_opens():
    intent = Intent.load(SAVED)
    assert intent.decided == 2
    assert intent.interpret(eeg().assess(True)).is_error


def test_a_damaged_or_foreign_file_is_refused(tmp_path):
    path = tmp_path / "intent.npz"
    with pytest.raises(InputError, match="Cannot read"):
        Intent.load(path)
    path.write_bytes(SAVED.read_bytes()[:-100])
    with pytest.raises(InputError, match="damaged"):
        Intent.load(path)
    with np.load(SAVED) as arrays:
        np.savez(path, **{**arrays, "ratios": arrays["ratios"][:-1]})
    with pytest.raises(InputError, match="damaged"):
        Intent.load(path)
