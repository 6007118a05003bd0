import pytest

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.graph import plan_graph
from teachbmi_ros.bringup.health import HealthBoard
from teachbmi_ros.bringup.host_clock import HostOffset
from teachbmi_ros.errors import InputError, RunFault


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
    assert (eeg.stream, eeg.montage) == ("teachbmi-subject", ())


def test_two_simulations_keep_apart(plan):
    first, second = plan(), plan()
    assert first.config.network.namespace != second.config.network.namespace
    assert first.config.eeg.stream != second.config.eeg.stream


def test_a_named_namespace_is_not_shared(plan):
    plan(network__namespace="rig1")
    with pytest.raises(InputError, match="Another run uses the namespace /rig1"):
        plan(network__namespace="rig1")


def test_a_host_runs_only_its_nodes_and_follows_the_experiments_clock(plan):
    graph = plan(network__nodes="robot, policy")
    assert names(graph) == {"cursor", "policy"}
    assert graph.common["follows_clock"]
    assert graph.bag is None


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
