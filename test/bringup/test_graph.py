from dataclasses import replace

import numpy as np
import pytest
from support.arena import detector

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.graph import plan_graph
from teachbmi_ros.bringup.host_clock import HostOffset
from teachbmi_ros.common.errors import InputError, RunFault
from teachbmi_ros.decoding.model import linear_decoder
from teachbmi_ros.eeg.epochs import EpochLayout
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.safety.health import HealthBoard


@pytest.fixture
def plan(tmp_path):
    graphs = []

    def plan(**keys):
        values = {key.replace("__", "."): value for key, value in keys.items()}
        config = parse_config({"robot": "cursor", "out": str(tmp_path)} | values, "the test")
        graphs.append(plan_graph(config))
        return graphs[-1]

    yield plan
    for graph in graphs:
        if graph.claim:
            graph.claim.close()


def names(graph):
    return {node.name for node in graph.nodes}


def test_naming_a_stream_means_a_person(plan):
    graph = plan(eeg__stream="g.USBamp")
    assert graph.config.subject.source == "person"
    assert "subject" not in names(graph)


def test_a_rehearsal_leaves_the_amplifiers_stream_and_montage_alone(plan):
    eeg = plan(eeg__stream="g.USBamp", eeg__montage=["Cz"], subject__source="synthetic").config.eeg
    assert eeg.stream.startswith("teachbmi-subject")
    assert eeg.montage == ()


def test_two_simulations_keep_apart(plan):
    first, second = plan(), plan()
    assert first.config.network.namespace != second.config.network.namespace
    assert first.config.eeg.stream != second.config.eeg.stream


def test_simulations_in_two_domains_do_not_share_a_subject(plan, monkeypatch):
    first = plan()
    monkeypatch.setenv("ROS_DOMAIN_ID", "7")
    assert plan().config.eeg.stream != first.config.eeg.stream


def test_a_named_namespace_is_not_shared(plan):
    plan(network__namespace="rig1")
    with pytest.raises(InputError, match="Another run uses the namespace /rig1"):
        plan(network__namespace="rig1")


def test_a_host_runs_only_its_nodes_and_follows_the_experiments_clock(plan):
    graph = plan(network__nodes="robot, policy")
    assert names(graph) == {"cursor", "policy"}
    assert graph.common["follows_clock"]
    assert graph.bag is None


@pytest.mark.parametrize(
    ("shared", "other"),
    [
        ({"task": "arena"}, {"arena__grid": [3, 3]}),
        ({"task": "grid"}, {"imagery__enabled": True}),
        ({"task": "grid", "imagery__enabled": True}, {"imagery__window_s": [0.5, 2]}),
    ],
)
def test_hosts_must_share_the_arena_and_the_imagery(plan, shared, other):
    desk = plan(network__nodes="experiment", **shared).common["digest"]
    assert plan(network__nodes="robot", **shared).common["digest"] == desk
    assert plan(network__nodes="robot", **shared, **other).common["digest"] != desk


def test_the_recorder_waits_for_the_longest_lead_in_of_the_decoders(plan, tmp_path_factory):
    def lead_in_s(**keys):
        recorder = next(node for node in plan(**keys).nodes if node.name == "recorder")
        return recorder.parameters["lead_in_s"]

    folder, slow = tmp_path_factory.mktemp("models"), Preprocessing(band_hz=(0.1, 10))
    stepwise, continuous = str(folder / "stepwise.npz"), str(folder / "continuous.npz")
    layout = EpochLayout(("Cz",), 64.0, 0.0, 52)
    linear_decoder(np.zeros(52), 0.0, layout, preprocessing=slow).save(stepwise)
    slow = detector().preprocessing.model_copy(update={"band_hz": slow.band_hz})
    replace(detector(), preprocessing=slow).save(continuous)
    imagery = {"imagery__enabled": True, "imagery__band_hz": [1, 30], "task": "grid"}
    assert lead_in_s() == 2
    assert lead_in_s(decoder__model=stepwise) == 20
    assert lead_in_s(decoder__model=stepwise, **imagery) == 20
    assert lead_in_s(decoder__model=continuous, task="arena") == 20
    assert lead_in_s(preprocessing__band_hz=[4, 10], **imagery) == 1.5


@pytest.mark.graph
def test_hardware_auto_falls_back_loudly_and_tells_the_bag(plan, caplog):
    graph = plan(robot="wam", hardware="auto", subject__source="synthetic")
    experiment = next(node for node in graph.nodes if node.name == "experiment")
    assert graph.config.hardware == "sim"
    assert "arm_simulator" in names(graph)
    assert "THE ROBOT IS SIMULATED" in caplog.text
    assert "THE ROBOT IS SIMULATED" in experiment.parameters["notices"][0]


def test_a_node_holds_the_run_until_it_is_usable_and_ends_it_by_silence():
    board = HealthBoard(["policy", "recorder"])
    board.note("policy", False, "loading", now_s=0)
    assert board.obstacles() == "policy: loading; recorder: not started"
    board.note("policy", True, "ready", now_s=1)
    board.note("recorder", True, "ready", now_s=60)
    assert board.obstacles() == ""
    board.note("recorder", True, "ready", now_s=60, process="another")
    assert board.restarts == 1
    with pytest.raises(RunFault, match="node policy has been silent"):
        board.check_alive(now_s=60)


def test_the_quickest_round_trip_gives_the_offset_and_a_clock_step_is_noticed():
    offset = HostOffset()
    for sent_s, there_s, back_s in [(0, 0.2, 0.01), (1, 0.001, 0.001), (2, 0.01, 0.3)]:
        offset.add(sent_s, sent_s + there_s + 37, sent_s + there_s + back_s)
    assert offset.offset_s == pytest.approx(37)
    assert offset.uncertainty_s == pytest.approx(0.001)
    assert not offset.stepped
    offset.add(3, 3.001 + 35, 3.002)
    assert offset.stepped
