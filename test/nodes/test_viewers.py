"""What RViz, or a viewer of the bag, is given."""

import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from rosbags.highlevel import AnyReader
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from support.arm.barrett_interfaces import tf2_environment
from support.graph import Process, observer, start_node, start_run
from support.viewer import frames_in

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.processes import node_command
from teachbmi_ros.plugins.node_spec import NodeSpec
from teachbmi_ros.plugins.robot import robot_of
from teachbmi_ros.recording.definitions import standard_types
from teachbmi_ros.recording.frames import TASK_FRAME, TF_TYPE, Frames
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.session import read_session
from teachbmi_ros.robots.arm.fetching.table import Table
from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.ros.device_topics import JOINT_STATES, Pose, pose_message
from teachbmi_ros.ros.scene import SCENE, TABLE_FRAME
from teachbmi_ros.ros.viewer_feed import DESCRIPTION, MARKERS
from teachbmi_ros.teaching.tasks import Grid

ROOT = Path(__file__).parents[2]
LISTENER = """
import rclpy
from teachbmi_ros.bringup.network import configure_dds
from tf2_msgs.msg import TFMessage

configure_dds()
rclpy.init()
node = rclpy.create_node("listener")
show = lambda tf: print(*(each.child_frame_id for each in tf.transforms), flush=True)
node.create_subscription(TFMessage, "/tf", show, 100)
rclpy.spin(node)
"""


def read_as_a_viewer(bag, topic):
    """By another library, and from the bag's own definitions."""
    with AnyReader([bag]) as reader:
        connections = [each for each in reader.connections if each.topic == topic]
        assert connections
        return [reader.deserialize(raw, c.msgtype) for c, _, raw in reader.messages(connections)]


def place_of(point):
    return point.x, point.y, point.z


@pytest.mark.graph
def test_the_bag_shows_the_arms_tool_at_the_cells_and_the_belief_of_each_decision(tmp_path):
    flags = ["--task", "grid", "--policy", "self-calibrating", "--actions", 4, "--speed", 5]
    with start_run(tmp_path, *flags, "--namespace", "lab") as run:
        assert run.wait() == 0, run.stderr
    bag, session = tmp_path / "bag", read_session(tmp_path / "bag")
    (description,), tf = read_as_a_viewer(bag, "/robot_description"), read_as_a_viewer(bag, "/tf")
    links = {link.get("name") for link in ElementTree.fromstring(description.data).iter("link")}
    assert frames_in(tf[0]).keys() == links | {TASK_FRAME}

    first, *later = read_as_a_viewer(bag, "/lab/markers")
    cells_m = [place_of(point) for point in first.markers[1].points]
    tool = load_arm(parse_config({}, "the test").arm).chain.tool_link
    for trial in session.trials:
        # Before the motion began, and not just before its onset was measured.
        before = [
            each for each in tf if seconds(each.transforms[0].header.stamp) < trial.onset_s - 1
        ]
        frames = frames_in(before[-1])
        tool_m = (np.linalg.inv(frames[TASK_FRAME]) @ frames[tool])[:3, 3]
        np.testing.assert_allclose(tool_m, cells_m[trial.state], atol=0.01)

    for markers, decision in zip(later, session.recorded["Decision"], strict=True):
        balls = [marker for marker in markers.markers if marker.ns == "belief"]
        shown = np.zeros(len(cells_m))
        for ball in balls:
            shown[cells_m.index(place_of(ball.pose.position))] = (ball.scale.x / 0.15) ** 2
        np.testing.assert_allclose(shown, decision.belief, atol=0.002)
    assert len(later) == 4

    config = {"network.namespace": "replay", "speed": 1}
    with observer("replay") as viewer, start_node(tmp_path, "replay", config, bag=str(bag)):
        descriptions, markers = viewer.listen(DESCRIPTION), viewer.listen(MARKERS)
        viewer.wait_for(lambda: descriptions and markers)
    assert descriptions[0].data == description.data


@pytest.mark.graph
def test_with_tf2_msgs_the_frames_are_live_until_the_lab_describes_the_robot_itself(tmp_path):
    with_tf = tf2_environment()
    config = parse_config({"out": str(tmp_path / "bag")}, "the test")
    chain = load_arm(config.arm).chain
    command = node_command(config, NodeSpec("recorder", parameters={"topics": [JOINT_STATES.name]}))
    with (
        observer() as lab,
        Process(command, tmp_path, env=with_tf),
        Process([sys.executable, "-c", LISTENER], tmp_path, name="tf", env=with_tf) as listener,
    ):
        joints = JOINT_STATES.publisher(lab.node)
        lab.node.create_timer(0.1, lambda: joints.publish(JointState()))
        descriptions, markers = lab.listen(DESCRIPTION), lab.listen(MARKERS)
        lab.wait_for(lambda: descriptions and markers and chain.tool_link in listener.stdout)
        assert chain.tool_link in descriptions[0].data
        DESCRIPTION.publisher(lab.node).publish(String(data="<robot/>"))
        lab.wait_for(lambda: listener.stdout.endswith(f"\n{TASK_FRAME}\n"))
        lab.wait_for(lambda: lab.node.count_publishers("/robot_description") == 1)


def frames_of(config, message):
    model = robot_of(config).model(config, None)
    frames = Frames(model.urdf, model.ground, model.fixtures)
    serialized = frames.serialize(message.header.stamp, model.read(message))
    return frames_in(standard_types().deserialize_cdr(serialized, TF_TYPE))


@pytest.mark.parametrize("robot", ["epuck", "cursor"])
def test_a_robot_on_the_floor_is_shown_at_its_pose(robot):
    config = parse_config({"robot": robot, "task": "arena"}, "the test")
    body = frames_of(config, pose_message(0.0, Pose(0.2, -0.1, np.pi / 2)))["base_link"]
    assert body @ (1, 0, 0, 1) == pytest.approx((0.2, 0.9, 0, 1))


def test_the_objects_are_shown_where_the_arm_grasps_them():
    config = parse_config({"task": "objects", "arm.facing_rad": 0.4}, "the test")
    shown_m = frames_of(config, JointState())[TABLE_FRAME] @ (0.1, 0.2, 0.3, 1)
    assert shown_m[:3] == pytest.approx(Table(config.fetching.table_m, 0.4).to_arm((0.1, 0.2, 0.3)))


def test_meshes_are_named_so_that_a_viewer_finds_them():
    keys = yaml.safe_load((ROOT / "config" / "panda_sim.yaml").read_text())
    config = parse_config(keys, "the test")
    meshes = ElementTree.fromstring(robot_of(config).model(config, Grid()).urdf).iter("mesh")
    assert {mesh.get("filename")[:8] for mesh in meshes} == {"file:///"}


def test_the_rviz_layout_names_our_topics_and_frame():
    layout = yaml.safe_load((ROOT / "config" / "teachbmi.rviz").read_text())[
        "Visualization Manager"
    ]
    _, robot, markers, scene = layout["Displays"]
    assert layout["Global Options"]["Fixed Frame"] == TASK_FRAME
    assert robot["Description Topic"]["Value"] == DESCRIPTION.name
    assert markers["Topic"]["Value"] == MARKERS.name
    assert scene["Topic"]["Value"] == SCENE.name
