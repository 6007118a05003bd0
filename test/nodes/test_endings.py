"""However a run ends, it leaves a readable bag, a plain message and no process."""

import resource
import signal
import sys
from contextlib import contextmanager

import psutil
import pytest
from rosbags.rosbag2 import Reader
from support.graph import Process, observer, start_run

from teachbmi_ros.recording.session import read_session
from teachbmi_ros.ros import topics

pytestmark = pytest.mark.graph

ENDLESS = ("--robot", "cursor", "--task", "grid", "--policy", "self-calibrating")
ENDLESS += ("--actions", 10000, "--speed", 10)


@contextmanager
def run_under_way(folder, trials=3):
    with observer() as watcher, start_run(folder, *ENDLESS) as process:
        outcomes = watcher.listen(topics.OUTCOME)
        watcher.wait_for(lambda: len(outcomes) >= trials)
        nodes = process.children()
        yield process, watcher
        _, alive = psutil.wait_procs(nodes, timeout=30)
        assert [node for node in alive if node.status() != psutil.STATUS_ZOMBIE] == []
        assert "Traceback" not in process.stderr


def test_ctrl_c_leaves_a_whole_bag_and_no_process(tmp_path, teachbmi):
    with run_under_way(tmp_path) as (process, _):
        process.popen.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert process.json["ended"] == "stopped"
    with Reader(tmp_path / "bag") as reader:
        assert reader.topics["/experiment/outcome"].msgcount == len(process.json["p_error"]) >= 3
    assert teachbmi("replay", tmp_path / "bag", "--json").json["identical"]


def test_the_stop_service_ends_the_run(tmp_path):
    with run_under_way(tmp_path) as (process, watcher):
        assert watcher.trigger("experiment/stop").success
        assert process.wait() == 0
    assert process.json["ended"] == "stopped"


def test_the_operator_learns_which_node_was_killed(tmp_path):
    with run_under_way(tmp_path) as (process, _):
        process.node("errp_decoder").kill()
        assert process.wait() == 1
    assert "errp_decoder was killed" in process.stderr
    assert len(read_session(tmp_path / "bag").trials) >= 3


def test_killing_the_supervisor_leaves_no_orphan(tmp_path):
    with run_under_way(tmp_path) as (process, _):
        process.popen.kill()
    assert (tmp_path / "bag" / "metadata.yaml").exists()


def test_killing_the_whole_graph_keeps_the_trials_that_were_written(tmp_path, teachbmi):
    bag = tmp_path / "bag"
    with run_under_way(tmp_path, trials=8) as (process, watcher):
        watcher.wait_for(lambda: len(watcher.listen(topics.OUTCOME)) >= 14)
        process.kill_all()
    assert not (bag / "metadata.yaml").exists()
    again = teachbmi("replay", bag, "--json").json
    assert again["identical"]
    assert again["ended"] == "cut short"
    assert len(again["p_error"]) >= 8


def test_a_disk_that_takes_no_more_ends_the_run_and_loses_nothing_written(tmp_path):
    with run_under_way(tmp_path, trials=6) as (process, _):
        room = (tmp_path / "bag" / "bag_0.mcap").stat().st_size + 200_000
        process.node("recorder").rlimit(resource.RLIMIT_FSIZE, (room, room))
        assert process.wait() == 1
    assert "Cannot write the bag" in process.stderr
    assert len(read_session(tmp_path / "bag").trials) >= 3


def test_control_is_refused_when_calibration_finds_no_errp(tmp_path):
    flags = ("--robot", "cursor", "--task", "line", "--policy", "q-learning", "--speed", 40)
    keys = {"subject__errp_uv": 0, "calibration__max_blocks": 1, "calibration__block_trials": 60}
    with start_run(tmp_path, *flags, **keys) as process:
        assert process.wait() == 1
    assert "at chance after 60 trials" in process.stderr
    assert process.json["runs"] == []


def test_a_missing_channel_is_refused_before_anything_moves(tmp_path):
    with start_run(tmp_path, *ENDLESS, preprocessing__channels="[FCz, Oz]") as process:
        assert process.wait() == 2
    (message,) = [line for line in process.stderr.splitlines() if line.startswith("teachbmi:")]
    assert "no channel Oz" in message
    assert not (tmp_path / "bag").exists()


SPINS_AT_EXIT = """
from teachbmi_ros.ros.node import GraphNode, run_node

class Brief(GraphNode):
    def run(self):
        pass

class Spinner:
    def __del__(self):
        while True:
            pass

spinner = Spinner()
run_node(lambda: Brief("brief"))
"""


def test_a_node_that_spins_in_its_teardown_still_ends(tmp_path):
    with Process([sys.executable, "-c", SPINS_AT_EXIT], tmp_path) as node:
        assert node.wait() == -signal.SIGPROF, node.stderr
