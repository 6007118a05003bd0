"""`teachbmi feedback`, as a program on ROS or LSL meets it."""

import signal
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pylsl
import pytest
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy
from support.feedback import RosClient, start_feedback, wait_until_ready
from support.graph import DEADLINE_S, Process, observer
from teachbmi_msgs.msg import Event
from teachbmi_msgs.srv import GetEstimate, SaveModel

from teachbmi_ros import Decoder
from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.processes import node_environment
from teachbmi_ros.decoding.online import NO_MODEL
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics

pytestmark = pytest.mark.graph
EXAMPLES = Path(__file__).parents[2] / "examples"
SPEED = 5
CLEAR = {"subject__errp_uv": 30, "subject__blinks_per_minute": 0, "subject__lapse_rate": 0}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """One graph for all tests, which follow each other as a lab's programs would."""
    folder = tmp_path_factory.mktemp("feedback")
    flags = ("--subject", "synthetic", "--markers", "cups", "--speed", SPEED)
    with start_feedback(folder, *flags, **CLEAR) as process, observer() as watcher:
        wait_until_ready(process)
        yield SimpleNamespace(process=process, watcher=watcher, folder=folder)


def call(watcher, kind, name, **request):
    client = watcher.node.create_client(kind, name)
    watcher.wait_for(client.service_is_ready)
    answer = client.call_async(kind.Request(**request))
    watcher.wait_for(answer.done)
    return answer.result()


def run_example(served, name, *arguments):
    command = [sys.executable, EXAMPLES / name, *arguments]
    with Process(command, served.folder, name=name, env=node_environment(Config())) as example:
        assert example.wait(DEADLINE_S) == 0, example.stderr
    return example.stdout


def test_without_a_model_nothing_is_valid_and_nothing_is_saved(served):
    client = RosClient(served.watcher)
    before_s = time.time()
    client.send("first")
    (answer,) = client.wait_for(1)
    client.close()
    assert (answer.id, answer.valid, answer.reason) == ("first", False, NO_MODEL)
    assert before_s <= seconds(answer.header.stamp) <= time.time()
    assert not call(served.watcher, GetEstimate, "feedback/estimate").ready
    assert "No labelled event" in served.watcher.trigger("feedback/train").message
    refusal = call(served.watcher, SaveModel, "feedback/save_model", path="none.npz")
    assert "nothing to save" in refusal.message


def test_the_ros_example_calibrates_and_finds_the_cup(served):
    parameters = ("--ros-args", "-p", f"interval_s:={1.5 / SPEED}", "-p", "practice:=50")
    assert run_example(served, "cups_ros_node.py", *parameters).endswith("the blue cup.\n")


def test_the_lsl_example_finds_the_cup(served):
    assert run_example(served, "cups_lsl.py", 0, 3).endswith("You want the blue cup.\n")


def test_the_services_train_estimate_and_save(served):
    watcher, path = served.watcher, served.folder / "day1.npz"
    assert watcher.trigger("feedback/train").success
    estimate = call(watcher, GetEstimate, "feedback/estimate")
    assert estimate.ready
    assert call(watcher, SaveModel, "feedback/save_model", path=str(path)).success
    saved = Decoder.load(path).estimate
    assert (saved.trials, saved.auc, saved.above_chance) == (estimate.trials, estimate.auc, True)
    for taken in (path, path.with_suffix(".txt")):
        assert not call(watcher, SaveModel, "feedback/save_model", path=str(taken)).success


@pytest.mark.parametrize(
    "policies",
    [{}, {"reliability": ReliabilityPolicy.BEST_EFFORT}, {}],
    ids=["default", "best effort", "restarted"],
)
def test_each_ros_event_gets_one_answer_in_order(served, policies):
    client, now_s = RosClient(served.watcher, **policies), time.time()
    times_s = [now_s + 0.5, now_s, now_s + 0.1 / SPEED, now_s + 0.2 / SPEED, now_s - 5.5]
    for name, time_s in zip("01120", times_s, strict=True):
        client.send(name, time_s)
    client.send("simulated", 12.5)
    client.send("label", label=7)
    client.send("last")
    answers = client.wait_for(8)
    client.close()
    assert [each.id for each in answers] == [*"01120", "simulated", "label", "last"]
    assert [seconds(each.header.stamp) for each in answers[:5]] == pytest.approx(times_s, abs=1e-6)
    assert [each.valid for each in answers] == [True] * 5 + [False, False, True]
    assert "/clock" in answers[5].reason
    assert "label is 7" in answers[6].reason


def test_a_latched_client_is_heard_once(served):
    client = RosClient(served.watcher, 1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    for name in ("latched", "end"):
        client.send(name)
    served.watcher.wait_for(lambda: client.answers and client.answers[-1].id == "end")
    client.close()
    assert [each.id for each in client.answers].count("latched") == 1


def test_each_marker_gets_one_answer_with_its_stamp_also_after_a_restart(served):
    answers = pylsl.StreamInlet(pylsl.resolve_byprop("name", "teachbmi-feedback", 1, 60)[0])
    assert answers.info().get_channel_labels() == ["valid", "p_error", "log_likelihood_ratio"]
    answers.open_stream()
    for _ in range(2):
        outlet = pylsl.StreamOutlet(pylsl.StreamInfo("cups", "Markers", 1, 0, "string", "cups"))
        assert outlet.wait_for_consumers(DEADLINE_S)
        now_s = pylsl.local_clock()
        stamps_s = [now_s + 0.5, now_s, now_s + 0.1 / SPEED, now_s - 5.5, time.time()]
        outlet.push_sample(["block 2"])
        for stamp_s in stamps_s:
            outlet.push_sample([" Event"], stamp_s)
        samples, heard_s = zip(*(answers.pull_sample(DEADLINE_S) for _ in stamps_s), strict=True)
        assert heard_s == pytest.approx(stamps_s, abs=1e-6)
        assert [sample[0] for sample in samples] == [1, 1, 1, 1, 0]
        del outlet
    assert served.process.stderr.count('The marker "block 2"') == 1


def test_the_decoder_cannot_hear_the_truth(served):
    heard = served.watcher.node.get_subscriber_names_and_types_by_node("errp_decoder", "/")
    names = {"/eeg/info", "/eeg/samples", "/feedback/event", "/experiment/status"}
    assert {name for name, _ in heard} == names


def test_a_pause_refuses_events(served):
    watcher, client = served.watcher, RosClient(served.watcher)
    for service, is_paused in (("experiment/pause", True), ("experiment/resume", False)):
        statuses = watcher.listen(topics.STATUS)
        assert watcher.trigger(service).success
        beats = len(statuses)
        watcher.wait_for(lambda statuses=statuses, beats=beats: len(statuses) > beats + 5)
        client.send(service)
        assert ("paused" in client.wait_for(len(client.answers) + 1)[-1].reason) == is_paused
    client.close()


def test_a_flood_is_answered_in_order_and_refused(served):
    client = RosClient(served.watcher, depth=2000)
    past_s = time.time() - 1
    for index in range(2000):
        client.send(index, past_s, Event.UNKNOWN)
    answers = client.wait_for(2000)
    client.close()
    assert [each.id for each in answers] == list(map(str, range(2000)))
    assert answers[0].valid
    assert any("flood" in each.reason for each in answers)


def test_a_flood_of_markers_is_answered_in_order_and_refused(served):
    answers = pylsl.StreamInlet(pylsl.resolve_byprop("name", "teachbmi-feedback", 1, 60)[0])
    answers.open_stream()
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo("cups", "Markers", 1, 0, "string", "cups"))
    assert outlet.wait_for_consumers(DEADLINE_S)
    past_s = pylsl.local_clock() - 1
    stamps_s = [past_s + index * 1e-4 for index in range(1000)]
    for stamp_s in stamps_s:
        outlet.push_sample(["event"], stamp_s)
    samples, heard_s = zip(*(answers.pull_sample(DEADLINE_S) for _ in stamps_s), strict=True)
    assert heard_s == pytest.approx(stamps_s, abs=1e-6)
    assert not all(valid for valid, *_ in samples)


def test_ctrl_c_ends_it_with_a_bag_that_replays(served, teachbmi):
    served.process.popen.send_signal(signal.SIGINT)
    assert served.process.wait() == 0, served.process.stderr
    assert "Traceback" not in served.process.stderr
    assert served.process.json["ended"] == "finished"
    result = teachbmi("replay", served.folder / "bag", "--json").json
    assert result["identical"]
    assert result["p_error"] == pytest.approx(served.process.json["p_error"])
    assert (served.folder / "bag" / "summary.png").exists()
    assert teachbmi("evaluate", served.folder / "bag", "--decoder", "shrinkage-lda").returncode == 0
