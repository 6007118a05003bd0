"""A bag outlives the revision of the policy that recorded it."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
import yaml
from support.bags import rewrite_bag
from support.graph import observer, start_node

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.provenance import session_files
from teachbmi_ros.recording.export import export_bag
from teachbmi_ros.recording.session import read_session
from teachbmi_ros.ros import topics

FIXTURES = Path(__file__).parents[2] / "fixtures"
RECORDED = {
    "bayes": FIXTURES / "format-1" / "adaptive",
    "self-calibrating": FIXTURES / "policy-revision-1" / "self-calibrating",
}
PLUGIN = """
from teachbmi_ros import Assessment, Policy

class Hasty(Policy):
    revision = 99

    def act(self, state):
        return self.task.allowed_actions(state)[0]

    def observe(self, state, action, assessment):
        pass

    def interpret(self, assessment):
        return Assessment(7.0)

    def declare(self, state, action):
        return True
"""


@pytest.fixture(autouse=True)
def hasty(tmp_path, monkeypatch):
    """Installs a policy unlike any recorded: every action is wrong, and every cell the goal."""
    about = tmp_path / "site" / "hasty-1.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text("Name: hasty\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[teachbmi_ros.policies]\nhasty = hasty:Hasty\n")
    (about.parent / "hasty.py").write_text(PLUGIN)
    monkeypatch.syspath_prepend(about.parent)
    monkeypatch.setenv("PYTHONPATH", str(about.parent), prepend=os.pathsep)


def outdated(policy, folder, *, gain=1, without=""):
    """The policy's bag, as if the first revision of `hasty` had recorded it."""

    def change(messages):
        for topic, message in messages:
            if topic == "/eeg/samples":
                message.data_uv = gain * message.data_uv
            elif topic == "/attachment" and message.name == "config.yaml":
                text = bytes(message.content).replace(f"name: {policy}".encode(), b"name: hasty")
                message.content = np.frombuffer(text, np.uint8)
        return [each for each in messages if each[0] != without]

    rewrite_bag(RECORDED[policy] / "bag", folder / "bag", change)
    return folder / "bag"


def result_of(policy):
    return json.loads((RECORDED[policy] / "result.json").read_text())


@pytest.mark.parametrize("policy", RECORDED)
def test_a_bag_of_the_first_revision_replays_in_this_release(policy, teachbmi):
    now, then = teachbmi("replay", RECORDED[policy] / "bag", "--json").json, result_of(policy)
    assert (now["identical"], now["runs"]) == (True, then["runs"])
    assert now["p_error"] == pytest.approx(then["p_error"], abs=1e-6)


@pytest.mark.parametrize("policy", RECORDED)
def test_the_recorded_decisions_come_back_and_the_output_says_whence(policy, teachbmi, tmp_path):
    now, then = teachbmi("replay", outdated(policy, tmp_path), "--json").json, result_of(policy)
    assert then["runs"][0]["reached"]
    assert (now["identical"], now["runs"]) == (True, then["runs"])
    assert now["p_error"] == pytest.approx(then["p_error"], abs=1e-6)
    assert (now["recorded_policy_revision"], now["policy_revision"]) == (1, 99)
    assert now["decisions_from"] == "bag"
    assert "taken from the bag" in now["notes"][-1]


@pytest.mark.graph
def test_the_replay_node_publishes_the_recorded_beliefs(tmp_path):
    bag = outdated("self-calibrating", tmp_path)
    recorded = read_session(bag).decisions
    with observer() as watcher:
        heard = watcher.listen(topics.DECISION)
        with start_node(tmp_path, "replay", {"speed": 50}, bag=str(bag)) as node:
            watcher.wait_for(lambda: len(heard) == len(recorded))
            assert node.wait() == 0, node.stderr
    assert len({tuple(each.belief) for each in heard}) > 5
    for each in heard:
        assert np.array_equal(each.belief, recorded[each.trial].belief)
        assert np.array_equal(each.action_values, recorded[each.trial].action_values)
        assert each.declared == recorded[each.trial].declared
    assert "taken from the bag" in node.stdout


@pytest.mark.parametrize(("policy", "own_verdicts"), [("bayes", False), ("self-calibrating", True)])
def test_the_eeg_is_still_decoded_anew(policy, own_verdicts, teachbmi, tmp_path):
    now = teachbmi("replay", outdated(policy, tmp_path, gain=-1), "--json").json
    then = result_of(policy)
    assert (now["identical"], now["runs"]) == (False, then["runs"])
    assert (now["p_error"] == pytest.approx(then["p_error"], abs=1e-6)) == own_verdicts


@pytest.mark.parametrize(
    "what_if", [("--decoder", "shrinkage-lda"), ("--model", FIXTURES / "format-1" / "model.npz")]
)
def test_a_what_if_runs_todays_policy_and_says_so(what_if, teachbmi, tmp_path):
    now = teachbmi("replay", outdated("bayes", tmp_path), *what_if, "--json").json
    assert now["decisions_from"] == "policy"
    assert len(now["runs"][0]["reached"]) == now["runs"][0]["actions"]
    assert "Revision 99 made the decisions" in now["notes"][-1]


def test_an_unchanged_policy_is_run(teachbmi):
    now = teachbmi("replay", FIXTURES / "format-1" / "bag", "--json").json
    assert (now["identical"], now["decisions_from"], now["notes"]) == (True, "policy", [])


def test_a_bag_without_its_decisions_is_refused(teachbmi, tmp_path):
    result = teachbmi("replay", outdated("bayes", tmp_path, without="/policy/decision"))
    assert result.returncode == 2
    assert "lacks the decision of trial" in result.stderr


def test_a_new_bag_names_its_revision():
    files = session_files(parse_config({"policy": "hasty"}, "the test"), [])
    assert yaml.safe_load(files["about.yaml"])["policy_revision"] == 99


@pytest.mark.slow
def test_the_export_and_the_report_say_that_the_policy_has_changed(teachbmi, tmp_path):
    bag, note = outdated("bayes", tmp_path), "revision 1 of the policy hasty"
    assert note in export_bag(bag, tmp_path / "trials.csv").notes[-1]
    assert teachbmi("report", bag, "--out", tmp_path / "report.html").returncode == 0
    assert note in (tmp_path / "report.html").read_text()
