"""The policies among objects, and `teachbmi simulate` with them."""

import numpy as np
import pytest

from teachbmi_ros import Assessment, InputError
from teachbmi_ros.paradigms.objects.batch import TimedFetching
from teachbmi_ros.paradigms.objects.choice import Choice, ProposalScript
from teachbmi_ros.paradigms.objects.policies import Bayes, Greedy, SelfCalibrating
from teachbmi_ros.paradigms.objects.scene_files import parse_layout
from teachbmi_ros.paradigms.objects.scenes import DEFAULT_LAYOUT
from teachbmi_ros.plugins.fetching import FetchTimes, Move, read_action
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings
from teachbmi_ros.teaching.policy import digest

TASK = Choice(DEFAULT_LAYOUT)


def until_the_fetch_begins(policy, wanted, count=4):
    for _ in range(50):
        move, index = read_action(action := policy.act(count))
        assert index < count
        if move == Move.REACH:
            return action
        assert not digest(policy, count, action, Assessment(-3 if index == wanted else 3)).declared
    pytest.fail("no fetch began")


@pytest.mark.parametrize("policy_class", [Bayes, Greedy])
@pytest.mark.parametrize(
    ("response", "goes_on"),
    [(Assessment(-1), True), (Assessment(0.1), False), (Assessment(reason="a blink"), False)],
)
def test_a_fetch_goes_on_only_if_its_start_looks_right(policy_class, response, goes_on):
    policy = policy_class(TASK)
    action = until_the_fetch_begins(policy, wanted=2)
    assert action == Move.REACH.action(2)
    assert digest(policy, 4, action, response).declared == goes_on
    assert np.allclose(policy.belief(), 0.25) == goes_on


@pytest.mark.parametrize("policy_class", [Bayes, Greedy])
def test_a_change_of_mind_at_the_fetch_leads_to_the_other_object(policy_class):
    policy = policy_class(TASK)
    action = until_the_fetch_begins(policy, wanted=2)
    for _ in range(3):
        if action == Move.REACH.action(2):
            assert not digest(policy, 4, action, Assessment(3)).declared
            action = until_the_fetch_begins(policy, wanted=0)
    assert action == Move.REACH.action(0)


@pytest.mark.parametrize("policy_class", [Bayes, Greedy])
def test_in_a_live_scene_the_choice_follows_the_number_of_objects(policy_class):
    policy = policy_class(Choice(DEFAULT_LAYOUT, is_live=True))
    for count, wanted in ((5, 4), (2, 0), (12, 11)):
        assert until_the_fetch_begins(policy, wanted, count) == Move.REACH.action(wanted)
        assert len(policy.belief()) == count


def test_two_objects_need_a_calibration():
    two = parse_layout(b"objects: [position_m: [-0.2, 0], position_m: [0.2, 0]]", "two.yaml")
    assert until_the_fetch_begins(Bayes(Choice(two)), 1, count=2) == Move.REACH.action(1)
    with pytest.raises(InputError, match="Add a third object"):
        SelfCalibrating(Choice(two))


def test_a_fetch_counts_its_proposals_its_call_offs_and_its_seconds():
    run = TimedFetching(TASK, 0, FetchTimes(*((s,) * 4 for s in (4, 0.5, 9, 1))), epoch_s=0.8)
    wanted, interval_s = run.goal, np.mean(TASK.interval_s)
    run.advance(Move.PROPOSE.action(wanted))
    run.advance(Move.REACH.action(wanted))
    fetch = run.advance(Move.REACH.action(wanted), declared=True)
    assert (fetch.action, fetch.right, fetch.called_off) == (2, True, 1)
    assert fetch.seconds == pytest.approx(interval_s + 4 + (0.8 + 1 + interval_s) + 0.8 + 9)


def test_calibration_proposes_every_object_as_a_right_and_as_a_wrong_one():
    script, shown = ProposalScript(TASK, CalibrationSettings(), seed=0), []
    for _ in range(200):
        action = script.next_action()
        shown.append((*read_action(action), script.run.is_error(action)))
        script.advance(action)
    assert set(shown) == {(Move.PROPOSE, n, wrong) for n in range(4) for wrong in (False, True)}
    assert sum(wrong for *_, wrong in shown) == 40


@pytest.fixture
def simulate(teachbmi, tmp_path):
    (config := tmp_path / "config.yaml").write_text("robot: cursor\n")

    def run(*flags):
        common = ["--task", "objects", "--config", config, "--jobs", 1, "--json"]
        result = teachbmi("simulate", *common, *flags)
        assert result.returncode == 0, result.stderr
        return result.json

    return run


@pytest.mark.parametrize("policy", ["bayes", "greedy"])
def test_a_fallible_judge_gets_what_they_want(simulate, policy):
    result = simulate("--policy", policy, "--accuracy", 0.85, "--runs", 10)
    summary = result["summary"]
    assert [run["actions"] for run in result["runs"]] == [100] * 10
    assert summary["share_right"] >= 0.97
    assert 4 < summary["proposals_per_fetch"] < 10
    assert summary["seconds_per_fetch"] > 2.5 * summary["proposals_per_fetch"]


def test_guessing_is_right_one_time_in_four_and_a_coin_gets_nothing(simulate):
    guessed = simulate("--policy", "random", "--accuracy", 1, "--runs", 10)["summary"]
    assert guessed["share_right"] == pytest.approx(0.25, abs=0.04)
    assert simulate("--accuracy", 0.5, "--runs", 5)["summary"]["fetches"] == 0


@pytest.mark.parametrize("policy", ["bayes", "self-calibrating"])
def test_real_errps_in_their_order_fetch_the_right_objects(simulate, errp_file, policy):
    flags = ["--subject", errp_file, "--order", "recorded", "--runs", 4, "--actions", 80]
    result = simulate("--policy", policy, *flags)
    assert not result["reused_trials"]
    assert result["summary"]["runs_with_right_goal"] == 4
    assert result["summary"]["share_right"] >= 0.9
