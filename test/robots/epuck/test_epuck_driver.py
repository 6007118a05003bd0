"""The driver and the localizer in their hardware mode, on real time. They share one start."""

import math
import signal

import pytest
from support.epuck_rig import ARENA_M, epuck_rig, watch_crossings
from teachbmi_msgs.action import Step

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.robots.epuck.link import POLL_PERIOD_S
from teachbmi_ros.robots.epuck.ros import topics as epuck_topics
from teachbmi_ros.robots.epuck.steps import ONSET_M
from teachbmi_ros.ros.device_topics import PREVIEW
from teachbmi_ros.teaching.tasks import Grid

pytestmark = [pytest.mark.graph, pytest.mark.real_time]

MIDDLE, SPIN = Pose(0, 0, math.pi / 4), (0.0, 1.0)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with epuck_rig(tmp_path_factory.mktemp("epuck")) as rig:
        yield rig


def cause_of_hold(rig):
    rig.wait_for(lambda: rig.says("held") and not rig.radio.turning)
    return rig.health["epuck_driver"]


def test_it_reports_but_does_not_move_until_it_is_armed(rig):
    rig.velocity = (0.1, 0.0)
    rig.wait_for(lambda: rig.says("not armed"))
    names = ("ODOM", "PROXIMITY", "BATTERY", "CAMERA_INFO", "FRAMES")
    odom, proximity, battery, info, frames = (
        rig.graph.listen(getattr(epuck_topics, name)) for name in names
    )
    preview = rig.graph.listen(PREVIEW)
    rig.wait_for(lambda: len(odom) > 5 and proximity and battery and preview and info and frames)
    assert (len(proximity[0].data), battery[0].present, info[0].width) == (8, True, 400)
    assert rig.robot.firmware.counters == [0, 0]


def test_a_stale_command_stops_the_wheels_and_a_fresh_one_starts_them(rig):
    rig.make_ready(MIDDLE)
    rig.drive(0.0, -1.0)
    assert rig.robot.firmware.steps_per_s == pytest.approx((206, -206), abs=3)
    rig.velocity = None
    rig.wait_for(lambda: not rig.radio.turning)
    rig.drive(*SPIN)


def test_a_step_arrives_and_its_onset_is_when_the_robot_left(rig):
    rig.make_ready(MIDDLE)
    marks, crossings_s = watch_crossings(rig.robot, ONSET_M)
    assert "not at state 0" in rig.step(1, 0, Grid().actions.index("up")).reason
    for trial, (state, action) in enumerate([(12, "left"), (11, "right"), (12, "left")], 2):
        marks.append(rig.pose())
        assert rig.step(trial, state, Grid().actions.index(action)).success
    assert rig.pose().distance_m(Pose(-0.15, 0)) < 0.015
    rig.wait_for(lambda: len(rig.onsets) >= 3)
    onsets_s = [seconds(onset.header.stamp) for onset in rig.onsets]
    _, median_s, worst_s = sorted(abs(a - b) for a, b in zip(onsets_s, crossings_s, strict=True))
    # The benchmark's worst is 16 ms. A busy machine may delay one reply, and with it one onset.
    assert median_s < 0.02
    assert worst_s < POLL_PERIOD_S
    assert rig.step(0, 11, Step.Goal.PLACE).success


def test_a_hidden_marker_stops_the_robot(rig):
    rig.make_ready(MIDDLE)
    rig.drive(*SPIN)
    rig.seen = lambda _: []
    assert "no pose" in cause_of_hold(rig)
    assert rig.says("hidden", node="localizer")


def test_it_stops_at_the_arenas_edge_and_may_then_back_away(rig):
    rig.make_ready(Pose(0.3, 0, 0))
    rig.velocity = (0.1, 0.0)
    assert "edge" in cause_of_hold(rig)
    assert 0.3 < rig.pose().x_m < ARENA_M[0] / 2
    rig.make_ready(Pose(0.38, 0, 0))
    rig.drive(-0.1)


def test_it_stops_short_of_an_obstacle(rig):
    rig.make_ready(Pose(0, -0.18, -math.pi / 2))
    with rig.robot.now():
        rig.robot.world.add_obstacle(0, -0.32)
    rig.velocity = (0.05, 0.0)
    assert "obstacle" in cause_of_hold(rig)
    assert -0.27 + 0.035 < rig.pose().y_m < -0.19


def test_a_reply_that_stops_half_way_holds_the_robot(rig):
    rig.make_ready(MIDDLE)
    rig.drive(*SPIN)
    rig.radio.to_driver = lambda reply: reply[:5]
    assert "did not answer" in cause_of_hold(rig)


def test_a_stop_is_confirmed_by_the_robot_and_says_so_if_the_link_has_just_dropped(rig):
    rig.make_ready(MIDDLE)
    rig.drive(*SPIN)
    assert rig.graph.trigger("robot/stop").success
    assert not rig.radio.turning
    rig.make_ready(MIDDLE)
    rig.drive(*SPIN)
    rig.radio.fade()
    answer = rig.graph.trigger("robot/stop")
    assert rig.radio.turning
    assert not answer.success
    assert "pick it up" in answer.message
    rig.wait_for(lambda: rig.says("The stop is not confirmed"), 30)
    rig.radio.mend()
    assert "stopped by the operator" in cause_of_hold(rig)


def test_it_stops_when_the_experiment_dies_and_refuses_a_command_that_is_no_number(rig):
    rig.make_ready(MIDDLE)
    rig.drive(*SPIN)
    rig.beats = False
    assert "no heartbeat" in cause_of_hold(rig)
    rig.make_ready(MIDDLE)
    rig.velocity = (math.nan, 0.0)
    assert "cmd_vel asked for nan" in cause_of_hold(rig)


def test_a_killed_drivers_successor_stops_the_wheels_first_and_a_signal_does_too(rig):
    rig.make_ready(MIDDLE)
    rig.drive(*SPIN)
    rig.driver.kill_all()
    assert rig.radio.turning
    rig.start_driver()
    rig.wait_for(lambda: not rig.radio.turning)
    assert rig.radio.sent.lstrip(b"\0\r").startswith(b"S\r")
    rig.wait_for(lambda: rig.says("not armed"))
    rig.make_ready(MIDDLE)
    rig.drive(*SPIN)
    rig.driver.popen.send_signal(signal.SIGINT)
    assert rig.driver.wait() == 0
    assert not rig.radio.turning
    assert "Traceback" not in rig.driver.stderr


def test_the_public_executor_also_stops_the_wheels_on_request_and_by_each_watchdog(
    rig, monkeypatch
):
    if rig.driver.popen.poll() is None:
        rig.driver.kill_all()
    monkeypatch.setenv("TEACHBMI_EXECUTOR", "public")
    rig.start_driver()
    rig.wait_for(lambda: rig.says("not armed"))
    faults = {
        "stopped by the operator": lambda: rig.graph.trigger("robot/stop"),
        "no heartbeat": lambda: setattr(rig, "beats", False),
        "no pose": lambda: setattr(rig, "seen", lambda _: []),
    }
    for words, cause in faults.items():
        rig.make_ready(MIDDLE)
        rig.drive(*SPIN)
        cause()
        assert words in cause_of_hold(rig)
