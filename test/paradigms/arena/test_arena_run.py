import subprocess
import sys

import numpy as np
import pytest
from support.arena import detector
from support.graph import observer, start_run
from support.released import lost_json_keys

from teachbmi_ros.paradigms.arena.ros.topics import BUTTON
from teachbmi_ros.recording.messages import pose_of, seconds
from teachbmi_ros.recording.session import read_session
from teachbmi_ros.ros.device_topics import CMD_VEL, CMD_VEL_STAMPED, POSE

pytestmark = pytest.mark.graph

CLEAR = {"subject__errp_uv": 35, "subject__lapse_rate": 0, "subject__blinks_per_minute": 0}
SMALL = {"arena__grid": "[3, 3]", "arena__size_m": "[1.0, 1.0]", "experiment__rest_s": 1}


def test_the_epuck_reaches_the_wanted_goal_rests_in_a_pause_and_replays(tmp_path, teachbmi):
    detector().save(tmp_path / "model.npz")
    flags = ("--robot", "epuck", "--model", tmp_path / "model.npz", "--actions", 14, "--speed", 4)
    with start_run(tmp_path, *flags, "--namespace", "arena", **CLEAR, **SMALL) as run:
        with observer("arena") as watching:
            commands, poses = watching.listen(CMD_VEL), watching.listen(POSE)
            watching.wait_for(lambda: commands and commands[-1].linear.x)
            watching.trigger("experiment/pause")
            watching.wait_for(lambda: not (commands[-1].linear.x or commands[-1].angular.z))
            sent, seen = len(commands), len(poses)
            watching.wait_for(lambda: len(poses) > seen + 90)
            assert len(commands) == sent
            assert pose_of(poses[-1].pose).distance_m(pose_of(poses[-30].pose)) < 0.01
            watching.trigger("experiment/resume")
        assert run.wait() == 0, run.stderr
    assert any(reach["right"] for reach in run.json["runs"][0]["reached"])
    assert len(run.json["p_error"]) == 14
    assert lost_json_keys("run arena", run.json) == []
    assert (tmp_path / "bag" / "summary.png").exists()
    again = teachbmi("replay", tmp_path / "bag", "--json").json
    assert again["identical"]
    assert again["runs"] == run.json["runs"]
    refusal = teachbmi("replay", tmp_path / "bag", "--decoder", "auto")
    assert "no calibration" in refusal.stderr


def test_the_cursor_is_calibrated_by_button_and_scored_on_turns(tmp_path, teachbmi):
    flags = ("--robot", "cursor", "--task", "arena", "--actions", 10, "--speed", 10)
    keys = {"arena__calibration": "button", "arena__protocol": "turns", **CLEAR, **SMALL}
    keys |= {"calibration__block_trials": 24, "calibration__error_rate": 0.5}
    with start_run(tmp_path, *flags, "--namespace", "turns", **keys) as run:
        assert run.wait() == 0, run.stderr
    smooth = run.json["turns"]["smooth"]
    assert smooth["hit_rate"] > smooth["false_alarm_rate"]
    session = read_session(tmp_path / "bag")
    presses_s = [
        press.stamp.sec + press.stamp.nanosec / 1e9
        for _, press in session.messages_of("std_msgs/msg/Header")
    ]
    marked = [t for t in session.trials if t.calibration and t.is_error and t.assessment.valid]
    assert len(marked) >= 6
    assert all(np.abs(np.subtract(presses_s, t.onset_s + 0.4)).min() < 1e-3 for t in marked)
    assert teachbmi("replay", tmp_path / "bag", "--json").json["identical"]
    other = teachbmi("replay", tmp_path / "bag", "--decoder", "theta-time-svm", "--json").json
    assert not other["identical"]
    assert other["detector"] != run.json["detector"]


@pytest.mark.parametrize("robot", ["cursor", "epuck"])
def test_a_robot_is_driven_by_stamped_commands(tmp_path, robot):
    flags = ("--robot", robot, "--task", "arena", "--speed", 4)
    with start_run(tmp_path, *flags, arena__stamped_cmd_vel=True, **SMALL), observer() as watching:
        commands, poses = watching.listen(CMD_VEL_STAMPED), watching.listen(POSE)
        watching.wait_for(lambda: commands and poses)
        start = pose_of(poses[-1].pose)
        watching.wait_for(lambda: pose_of(poses[-1].pose).distance_m(start) > 0.05)
    first = commands[0].header
    assert first.frame_id == "base_link"
    assert seconds(poses[0].header.stamp) < seconds(first.stamp) < seconds(poses[-1].header.stamp)


def test_each_enter_in_a_terminal_is_one_press():
    command = [sys.executable, "-m", "teachbmi_ros", "button", "--namespace", "keys"]
    with observer("keys") as watching:
        presses = watching.listen(BUTTON)
        with subprocess.Popen(command, stdin=subprocess.PIPE) as button:
            button.communicate(b"\n\n", timeout=60)
        watching.wait_for(lambda: len(presses) == 2, 10)
    assert button.returncode == 0
