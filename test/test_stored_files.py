"""Files that earlier releases stored, from the synthetic subject, must open for ever."""

import json
from pathlib import Path

import pytest

from teachbmi_ros import Decoder, load_task, load_trials
from teachbmi_ros.bringup.config import load_config
from teachbmi_ros.recording.session import read_session
from teachbmi_ros.teaching import repertoire


@pytest.fixture(
    params=sorted((Path(__file__).parent / "fixtures").glob("format-*")), ids=lambda p: p.name
)
def stored(request):
    return request.param


@pytest.mark.parametrize("kind", [".", "adaptive", "arena", "hybrid"])
@pytest.mark.slow
def test_each_kind_of_bag_replays_to_its_recorded_decisions(stored, kind, teachbmi):
    then = json.loads((stored / kind / "result.json").read_text())
    now = teachbmi("replay", stored / kind / "bag", "--json").json
    assert now["identical"]
    assert now["runs"] == then["runs"]
    assert now["p_error"] == pytest.approx(then["p_error"], abs=1e-6)


def test_the_model_still_tells_the_bags_errors_apart(stored):
    decoder, trials = Decoder.load(stored / "model.npz"), load_trials(stored / "bag")
    verdicts = [decoder.assess(trials.epoch(index)).is_error for index in range(len(trials))]
    assert (verdicts == trials.is_error).mean() > 0.85


@pytest.mark.slow
def test_the_arenas_model_still_detects_what_it_did(stored, teachbmi):
    arena = stored / "arena"
    then = json.loads((arena / "result.json").read_text())
    now = teachbmi("replay", arena / "bag", "--model", arena / "model.npz", "--json").json
    assert now["p_error"] == pytest.approx(then["p_error"], abs=1e-6)


def test_the_saved_policy_still_leads_to_the_goal_that_it_was_taught(stored):
    task = load_task(str(stored / "short-line.yaml"))
    content = repertoire.read_saved(stored / "repertoire", "end")
    goal = read_session(stored / "bag").trials[-1].goal
    assert repertoire.destination(task, repertoire.unpack_policy(content, task, "end")) == goal


def test_the_config_loads(stored):
    assert load_config(stored / "config.yaml", {}).policy.name == "q-learning"
