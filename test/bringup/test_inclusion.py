"""Our launch files inside a lab's own, with its namespace and its remappings."""

import itertools
import shutil
from pathlib import Path

import pytest
from support.graph import Process, start_run

from teachbmi_ros import InputError
from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.inclusion import as_included
from teachbmi_ros.bringup.processes import node_command
from teachbmi_ros.bringup.replaying import plan_replay
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.recording.session import read_session

ROOT = Path(__file__).parents[2]
BRIEF = {"robot": "cursor", "task": "grid", "policy": "self-calibrating", "actions": 3, "speed": 10}
REMAPS = {"cursor/state": "/lab/cursor", "eeg/samples": "raw", "experiment/stop": "/lab/stop"}
LAB_FILE = """<launch><group>
  <push_ros_namespace namespace="lab"/><push_ros_namespace namespace="rig1"/>
  {remaps}
  <include file="{file}">{arguments}</include>
</group></launch>"""


@pytest.mark.parametrize(
    ("pushed", "own", "namespace"),
    [
        (None, "rig1", "rig1"),
        ("/", "", ""),
        ("/lab", "", "lab"),
        ("/lab", "rig1", "lab/rig1"),
        ("/lab", "/rig1", "/rig1"),
        ("/lab/rig1", "rig1", "lab/rig1"),
        ("/lab/myrig1", "rig1", "lab/myrig1/rig1"),
    ],
)
def test_our_namespace_lies_below_a_pushed_one(pushed, own, namespace):
    config = parse_config({"network.namespace": own}, "the test")
    assert as_included(config, {"ros_namespace": pushed}).network.namespace == namespace


def test_a_replay_stays_apart_from_the_labs_live_run():
    graph = plan_replay({"bag": str(ROOT / "test/fixtures/format-1/bag"), "ros_namespace": "/lab"})
    assert graph.config.network.namespace == "lab/replay"


def test_the_including_files_rules_come_first_and_reach_through_our_own():
    config = parse_config({"network.remaps": ["driver/onset:=mine"]}, "the test")
    lab = {"ros_namespace": "/lab", "ros_remaps": [("/lab/driver/onset", "theirs")]}
    words = node_command(
        as_included(config, lab), NodeSpec("cursor", remaps={"onset": "driver/onset"})
    )
    assert [rule for flag, rule in itertools.pairwise(words) if flag == "-r"] == [
        "onset:=/lab/theirs",
        "/lab/driver/onset:=theirs",
        "driver/onset:=mine",
        "__ns:=/lab",
    ]


@pytest.mark.parametrize("rule", ["", "pose", "pose:=", "a b:=c", "__node:=x", "policy:__ns:=/x"])
def test_a_rule_that_renames_no_topic_is_refused(rule):
    with pytest.raises(InputError, match="Write it like pose:=/lab/pose"):
        parse_config({"network.remaps": [rule]}, "the test")


def check_bag(bag, teachbmi):
    session = read_session(bag)
    assert {"/lab/cursor", "/lab/rig1/raw", "/lab/rig1/onset"} <= session.reader.topics.keys()
    assert len(list(session.messages_on("cursor/state"))) > len(session.trials) == 3
    assert teachbmi("replay", bag, "--json").json["identical"]


@pytest.mark.graph
def test_a_remapped_run_completes_and_its_bag_is_read_by_our_names(tmp_path, teachbmi):
    flags = [word for name, value in BRIEF.items() for word in (f"--{name}", value)]
    rules = [f"{old}:={new}" for old, new in REMAPS.items()]
    with start_run(tmp_path, *flags, "--namespace", "lab/rig1", network__remaps=rules) as run:
        assert run.wait() == 0, run.stderr
    check_bag(tmp_path / "bag", teachbmi)


@pytest.mark.graph
@pytest.mark.skipif(not shutil.which("ros2"), reason="needs ros2 launch, which has no wheel")
def test_ros2_launch_gives_us_the_namespace_and_remappings_of_a_labs_file(tmp_path, teachbmi):
    arguments = BRIEF | {"out": tmp_path / "bag"}
    (tmp_path / "lab.launch.xml").write_text(
        LAB_FILE.format(
            file=ROOT / "launch" / "sim.launch.py",
            remaps="".join(f'<set_remap from="{old}" to="{new}"/>' for old, new in REMAPS.items()),
            arguments="".join(f'<arg name="{k}" value="{v}"/>' for k, v in arguments.items()),
        )
    )
    command = ["ros2", "launch", tmp_path / "lab.launch.xml"]
    with Process(command, tmp_path, env={"ROS_LOG_DIR": str(tmp_path)}) as launch:
        assert launch.wait() == 0, launch.stdout + launch.stderr
    check_bag(tmp_path / "bag", teachbmi)
