from dataclasses import replace

import numpy as np
import pytest
from support.made_up_trials import bump_trials

from teachbmi_ros import Grid, InputError, PolicySettings, Simulation, evaluate_decoder
from teachbmi_ros.paradigms.steps.offline import Outcome
from teachbmi_ros.paradigms.steps.offline_summary import summarise
from teachbmi_ros.teaching.protocol import Reach


def turning_trials():
    """The response changes its sign after 100 trials."""
    trials = bump_trials(300, height_uv=40)
    signs = np.where(np.arange(300) < 100, 1, -1)[:, np.newaxis, np.newaxis]
    return replace(trials, data_uv=signs * trials.data_uv)


def test_evaluation_trains_on_the_first_trials_and_tests_on_the_later_ones():
    trials = turning_trials()
    in_time = evaluate_decoder("shrinkage-lda", trials, train_trials=100, order="recorded")
    assert in_time.auc < 0.5 < evaluate_decoder("shrinkage-lda", trials).auc
    with pytest.raises(InputError, match="Train on 21 to 290"):
        evaluate_decoder("shrinkage-lda", trials, train_trials=20, order="recorded")
    with pytest.raises(InputError, match="no order random"):
        evaluate_decoder("shrinkage-lda", trials, order="random")


def test_a_run_calibrates_on_the_first_trials_and_ends_when_a_class_is_used_up():
    simulation = Simulation(Grid(), PolicySettings(name="random"), turning_trials(), 500)
    simulation = replace(simulation, decoder="shrinkage-lda", calibration_trials=100)
    run = replace(simulation, order="recorded").run(0)
    assert (run.used_up, run.reused_trials, run.verdicts[1].sum()) == ("error", False, 40)
    assert run.actions == run.verdicts.sum() < 200
    assert run.verdicts[1, 0] > 5 * run.verdicts[1, 1]


def test_guessing_and_failing_count_against_a_policy():
    sure = [Outcome([Reach(40, True), Reach(80, True)], actions=100)]
    guessing = [Outcome([Reach(3, False), Reach(6, True)], actions=100)]
    failing = [*sure, Outcome(actions=100), Outcome(refused=True, actions=50)]
    rates = [summarise(runs, 100).right_goals_per_action for runs in (sure, guessing, failing)]
    assert rates == [2 / 100, 1 / 100, 2 / 250]


def test_each_person_gets_a_row_and_nobody_is_dropped(teachbmi, data):
    files = [data / "errp" / "speller" / f"{name}-epo.fif" for name in ("S02", "S06")]
    flags = ["--task", "grid", "--order", "recorded", "--calibration-trials", 100, "--runs", 1]
    flags += ["--decoder", "shrinkage-lda", "--policy", "policy-matching", "--actions", 400]
    both = teachbmi("simulate", "--subject", *files, *flags, "--json").json
    alone = teachbmi("simulate", "--subject", files[0], *flags, "--json").json
    first, second = both["people"]
    assert first["runs"] == alone["runs"]
    assert "hold 2 errors" in second["problem"]
    assert (both["summary"]["runs"], both["summary"]["runs_refused"]) == (2, 1)
    rows = teachbmi("simulate", "--subject", *files, *flags).stdout.splitlines()[2:]
    assert [row.split()[0] for row in rows] == ["S02-epo.fif", "S06-epo.fif", "All"]


def test_reuse_is_told_in_text_and_json(teachbmi, data):
    flags = ["--subject", data / "errp" / "speller" / "S02-epo.fif", "--actions", 310]
    flags += ["--policy", "self-calibrating", "--runs", 1]
    assert "Runs that reused trials  1 of 1" in teachbmi("simulate", *flags).stdout
    assert teachbmi("simulate", *flags, "--json").json["reused_trials"]
