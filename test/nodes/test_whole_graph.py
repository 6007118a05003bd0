"""One real multi-process run of the simulated arm, looked at from every side."""

import random
import shutil
from itertools import pairwise
from types import SimpleNamespace

import pytest
import yaml
from mcap.reader import make_reader
from rcl_interfaces.srv import DescribeParameters, ListParameters
from rosbags.highlevel import AnyReader
from support.bags import rewrite_bag
from support.graph import observer, start_run
from support.released import lost_json_keys
from teachbmi_msgs.msg import Status

from teachbmi_ros.recording.session import read_session
from teachbmi_ros.ros import topics

pytestmark = pytest.mark.graph

ACTIONS = 30
NODES = {
    "eeg_acquisition",
    "errp_decoder",
    "policy",
    "wam_driver",
    "arm_simulator",
    "experiment",
    "recorder",
    "subject",
}


def described_parameters(watcher, node):
    def call(kind, name, **fields):
        client = watcher.node.create_client(kind, f"{node}/{name}")
        watcher.wait_for(client.service_is_ready)
        answer = client.call_async(kind.Request(**fields))
        watcher.wait_for(answer.done)
        return answer.result()

    names = call(ListParameters, "list_parameters").result.names
    descriptors = call(DescribeParameters, "describe_parameters", names=names).descriptors
    return {each.name: each.description for each in descriptors}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    flags = ("--policy", "bayes", "--actions", ACTIONS, "--speed", 25, "--seed", 3)
    seen = SimpleNamespace(bag=folder / "bag")
    with observer() as watcher, start_run(folder, *flags, subject__errp_uv=25) as process:
        statuses, trials = watcher.listen(topics.STATUS), watcher.listen(topics.TRIAL)
        watcher.wait_for(lambda: trials)
        seen.modules = {child.cmdline()[2].rpartition(".")[2] for child in process.children()}
        assert watcher.trigger("experiment/pause").success
        watcher.wait_for(lambda: statuses[-1].message.startswith("Paused"))
        seen.subscriptions = {
            node: {
                name for name, _ in watcher.node.get_subscriber_names_and_types_by_node(node, "/")
            }
            for node in ("errp_decoder", "policy")
        }
        seen.parameters = described_parameters(watcher, "errp_decoder")
        before, beats = len(trials), len(statuses)
        watcher.wait_for(lambda: len(statuses) > beats + 8)
        seen.trials_while_paused = len(trials) - before
        assert watcher.trigger("experiment/resume").success
        watcher.wait_for(lambda: statuses[-1].phase >= Status.FINISHED, 480)
        assert process.wait() == 0, process.stderr
    seen.result, seen.stderr = process.json, process.stderr
    return seen


def test_the_arm_learns_the_goal(run):
    assert len(run.result["p_error"]) == ACTIONS
    assert run.result["balanced_accuracy"] > 0.8
    assert len(run.result["runs"][0]["reached"]) >= 5
    assert "Traceback" not in run.stderr
    assert (run.bag / "summary.png").read_bytes().startswith(b"\x89PNG")


def test_calibration_ends_as_soon_as_accuracy_suffices(run):
    assert run.result["calibration_trials"] < 100


def test_every_node_is_a_process(run):
    assert run.modules == NODES


def test_decoder_and_policy_hear_nothing_of_the_goal(run):
    assert run.subscriptions == {
        "errp_decoder": {"/eeg/info", "/eeg/samples", "/onset", "/decoder/labels"},
        "policy": {"/assessment", "/robot/completed_trial", "/decoder/model"},
    }
    session = read_session(run.bag)
    labelled = {trial for labels in session.labels.values() for trial in labels.trials}
    assert labelled == {trial.trial for trial in session.trials if trial.calibration}


def test_parameters_are_described(run):
    assert "band-pass" in run.parameters["preprocessing.band_hz"]
    assert all(text for name, text in run.parameters.items() if name != "use_sim_time")


def test_nothing_moves_while_paused(run):
    assert run.trials_while_paused == 0


def test_no_sample_is_lost_while_the_decoder_trains(run):
    chunks = list(read_session(run.bag).chunks())
    assert all(later.continues(earlier) for earlier, later in pairwise(chunks))


def test_rosbags_and_the_reference_reader_open_the_bag(run):
    about = yaml.safe_load((run.bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    with AnyReader([run.bag]) as reader:
        decoded = [reader.deserialize(data, c.msgtype) for c, _, data in reader.messages()]
    with (run.bag / "bag_0.mcap").open("rb") as file:
        counted = sum(1 for _ in make_reader(file, validate_crcs=True).iter_messages())
    assert len(decoded) == counted == about["message_count"] > 1000


def test_no_released_json_key_is_lost(run):
    assert lost_json_keys("run", run.result) == []


def test_replay_gives_identical_probabilities_and_reaches(run, teachbmi):
    again = teachbmi("replay", run.bag, "--json").json
    assert again["identical"]
    assert (again["p_error"], again["runs"]) == (run.result["p_error"], run.result["runs"])


def test_replay_scores_another_decoder(run, teachbmi):
    again = teachbmi("replay", run.bag, "--decoder", "pca-lda", "--json").json
    assert again["p_error"] != run.result["p_error"]
    assert again["balanced_accuracy"] > 0.7


def test_replay_decodes_the_raw_eeg_and_not_the_recorded_verdicts(run, teachbmi, tmp_path):
    def negate_eeg(messages):
        for topic, message in messages:
            if topic == "/eeg/samples":
                message.data_uv = -message.data_uv
        return messages

    rewrite_bag(run.bag, tmp_path / "negated", negate_eeg)
    again = teachbmi("replay", tmp_path / "negated", "--json").json
    assert not again["identical"]
    assert again["balanced_accuracy"] < 0.7


def test_the_order_of_messages_across_topics_changes_no_decision(run, teachbmi, tmp_path):
    def scramble(messages):
        eeg = [each for each in messages if each[0] == "/eeg/samples"]
        others = [each for each in messages if each[0] != "/eeg/samples"]
        random.Random(0).shuffle(others)
        return others[::2] + eeg + others[1::2]

    rewrite_bag(run.bag, tmp_path / "scrambled", scramble)
    again = teachbmi("replay", tmp_path / "scrambled", "--json").json
    assert (again["p_error"], again["runs"]) == (run.result["p_error"], run.result["runs"])


def test_a_bag_without_metadata_replays(run, teachbmi, tmp_path):
    shutil.copy(run.bag / "bag_0.mcap", tmp_path)
    assert teachbmi("replay", tmp_path, "--json").json["p_error"] == run.result["p_error"]


def test_a_saved_model_skips_calibration_and_a_subject_without_errps_teaches_nothing(run, tmp_path):
    flags = ("--robot", "cursor", "--task", "grid", "--policy", "bayes", "--actions", 80)
    flags += ("--model", run.bag / "model.npz", "--speed", 40)
    with start_run(tmp_path, *flags, subject__errp_uv=0) as process:
        assert process.wait() == 0, process.stderr
    assert process.json["calibration_trials"] == 0
    assert 0.35 < process.json["balanced_accuracy"] < 0.65
    reached = process.json["runs"][0]["reached"]
    # The decoder hears no error, so it may agree with any cell: 1 in 25 is then the wanted one.
    assert sum(reach["right"] for reach in reached) <= 1 + len(reached) / 5
