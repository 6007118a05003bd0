"""The e-puck's simulated graph in steps, and the camera node."""

import cv2
import numpy as np
import pytest
from mcap.reader import make_reader
from rclpy.serialization import deserialize_message
from support.graph import observer, start_node, start_run

from teachbmi_ros.common.planar import Track
from teachbmi_ros.recording.messages import pose_of, seconds
from teachbmi_ros.robots.epuck.cells import lay_out
from teachbmi_ros.robots.epuck.ros import topics as epuck_topics
from teachbmi_ros.ros import device_topics, topics
from teachbmi_ros.teaching.task_files import load_task
from teachbmi_ros.vision.images import decode

pytestmark = pytest.mark.graph


def recorded(bag, topic):
    with next(bag.glob("*.mcap")).open("rb") as file:
        messages = make_reader(file).iter_messages(topics=[f"/{topic.name}"])
        return [deserialize_message(each.data, topic.message_type) for _, _, each in messages]


@pytest.mark.real_time  # The new driver must be heard within 10 s.
def test_the_simulated_robot_is_truly_at_each_cell_even_after_its_driver_is_killed(tmp_path):
    task, bag = tmp_path / "task.yaml", tmp_path / "bag"
    task.write_text("size: [3, 2]\ndeclares_goal: true\nspacing_m: 0.08\ninterval_s: [2, 2.1]\n")
    flags = ["--robot", "epuck", "--task", task, "--policy", "self-calibrating"]
    keys = {"arena__size_m": "[1, 1]", "camera__size_px": "[640, 480]", "camera__record": True}
    with start_run(tmp_path, *flags, "--actions", 6, "--speed", 4, **keys) as run:
        with observer() as graph:
            graph.wait_for(lambda: len(graph.listen(topics.TRIAL)) >= 3)
            run.node("epuck_driver").kill()
        assert run.wait() == 0, run.stderr
    assert len(run.json["p_error"]) == len(recorded(bag, topics.ONSET)) == 6
    truth, cells = Track(10**6), lay_out(load_task(str(task)), (1, 1))
    for message in recorded(bag, epuck_topics.TRUE_POSE):
        truth.add(seconds(message.header.stamp), pose_of(message.pose))
    for outcome in recorded(bag, topics.OUTCOME):
        end_s = seconds(outcome.header.stamp)
        passed = [pose for time_s, pose in truth.samples if time_s < end_s]
        assert passed[-1].distance_m(cells[outcome.trial.state]) < 0.025
    assert recorded(bag, device_topics.POSE)
    assert decode(recorded(bag, epuck_topics.FRAMES)[0].data).shape == (480, 640)


def test_the_camera_plays_a_video_at_its_own_pace_and_says_when_it_ends(tmp_path):
    video = cv2.VideoWriter(
        str(tmp_path / "a.avi"), cv2.VideoWriter.fourcc(*"MJPG"), 20, (160, 120)
    )
    for index in range(60):
        video.write(np.full((120, 160, 3), 4 * index, np.uint8))
    video.release()
    with observer() as graph, start_node(tmp_path, "camera", {"camera.source": "a.avi"}):
        frames, health = graph.listen(epuck_topics.FRAMES), graph.listen(topics.DIAGNOSTICS)
        graph.wait_for(lambda: health and "has ended" in health[-1].status[0].message)
    shades = [decode(frame.data).mean() for frame in frames]
    assert 2 <= len(shades) <= 40
    assert (np.diff(shades) > 0).all()
