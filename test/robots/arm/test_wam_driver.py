"""The driver's process against the simulator and against each emulated controller."""

import importlib.util
import signal
import time

import numpy as np
import pytest
from support.arm.plants import crossing_s, tool_m
from support.arm.rig import PLACE, ArmRig
from support.real_time import DriverStalled
from teachbmi_msgs.msg import Status

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.robots.arm.bringup import find_arm
from teachbmi_ros.ros.node import ERROR

pytestmark = [pytest.mark.graph, pytest.mark.real_time]

LEFT, RIGHT, UP, DOWN, TAP = range(5)
MIDDLE, CORNER = 12, 0
# Longer than the default, for a busy machine. The benchmark has the times.
TIMEOUT_S = 0.5


# Barrett's controller needs the faster ticks, so it is the harder case for the public executor.
@pytest.fixture(
    scope="module",
    params=[("barrett", "auto"), ("ros2_control", "auto"), ("barrett", "public")],
    ids="-".join,
)
def emulated(request, tmp_path_factory):
    backend, executor = request.param
    with ArmRig(backend, tmp_path_factory.mktemp("arm")) as rig:
        rig.environment["TEACHBMI_EXECUTOR"] = executor
        rig.start_emulator("--near-task", "--clock-offset-s", -3600)
        yield rig


@pytest.fixture
def rig(emulated):
    emulated.phase = Status.CONTROL
    # A test that a stall cut short may have left these behind.
    emulated.onsets_s.clear()
    for fault in ("block", "mute"):
        emulated.call(f"emulator/{fault}", False)
    if emulated.driver is None or emulated.driver.poll() is not None:
        # Nobody publishes /clock, so ROS time stands still: no watchdog may depend on it.
        emulated.start_driver(arm__timeout_s=TIMEOUT_S, use_sim_time=True)
    return emulated


def under_way(rig):
    """A long placement, once it has picked up speed."""
    rig.arm()
    is_low = tool_m(rig.truth()["pose"][-1])[2] < 0.5
    handle = rig.send(24 if is_low else CORNER)
    rig.wait_for_speed()
    return handle


def assert_rests_short_of_the_corner(rig):
    now_s = time.time()
    assert rig.time_to_rest_s(now_s, 0.5) < 0.45
    assert abs(tool_m(rig.truth()["pose"][-1])[2] - 0.5) < 0.28


def test_the_probe_and_an_unarmed_driver_command_nothing(rig, monkeypatch):
    for name, value in rig.environment.items():
        monkeypatch.setenv(name, value)
    assert find_arm(parse_config({"arm.backend": rig.backend}, "test")) is None
    rig.wait_for_health("not armed")
    assert rig.health.level == ERROR
    assert "rclpy differs" not in rig.log_path("wam_driver").read_text()
    assert "not armed" in rig.step(MIDDLE).reason
    assert not rig.truth()["commands"].any()


def test_onsets_are_within_one_sample_although_the_controllers_clock_differs(rig):
    rig.arm()
    assert "place it there first" in rig.step(MIDDLE, UP).reason
    assert rig.step(MIDDLE).success
    for trial, (state, action) in enumerate([(MIDDLE, RIGHT), (MIDDLE + 1, TAP)], 1):
        start_s = time.time() + 0.1
        assert rig.step(state, action, trial, start_s).success
        truth = rig.truth(start_s - 0.1)
        truth_s = crossing_s(truth["time_s"], truth["pose"], start_s - 0.1)
        assert rig.onsets_s[trial] == [pytest.approx(truth_s, abs=1 / 256)]
        assert truth_s > start_s
    assert tool_m(truth["pose"][-1]) == pytest.approx([0.6, 0.15, 0.5], abs=0.002)
    assert list(rig.views[-1].name) == [f"wam_j{number}" for number in range(1, 8)]


def test_a_stop_holds_the_arm_and_latches(rig):
    handle = under_way(rig)
    holds = rig.truth()["holds"][-1]
    assert rig.call("robot/stop").success
    assert rig.result(handle).reason == "stopped by the operator"
    assert_rests_short_of_the_corner(rig)
    assert rig.truth()["holds"][-1] == holds + 1
    assert "robot/reset" in rig.call("robot/arm").message
    assert "held" in rig.step(MIDDLE).reason
    rig.call("robot/reset")
    assert "not armed" in rig.step(MIDDLE).reason


def test_a_stop_that_no_joint_state_confirms_says_so(rig):
    handle = under_way(rig)
    rig.call("emulator/mute", True)
    answer = rig.call("robot/stop")
    assert not answer.success
    assert "not confirmed: no joint states" in answer.message
    assert not rig.result(handle).success
    rig.wait_for_health("The stop is not confirmed")
    assert "emergency stop" in rig.health.message
    rig.call("emulator/mute", False)
    rig.wait_for_health("held")
    assert rig.call("robot/stop").success


def test_barretts_pendant_limit_is_set_and_a_missing_hold_is_not_passed_over(rig):
    if rig.backend != "barrett":
        pytest.skip("only Barrett's node has these services")
    handle = under_way(rig)
    assert rig.truth()["pendant"][[0, -1]].tolist() == [2.0, 1.0]
    rig.call("emulator/offer_hold", False)
    try:
        assert "does not offer /wam/holdJointPosition" in rig.result(handle).reason
        assert "not there to be called" in rig.call("robot/stop").message
        assert_rests_short_of_the_corner(rig)
    finally:
        rig.call("emulator/offer_hold", True)
    assert "not there to be called" in rig.log_path("wam_driver").read_text()


@pytest.mark.parametrize(
    ("phase", "words"), [(None, "no heartbeat"), (Status.FAILED, "experiment has ended")]
)
def test_the_arm_holds_without_an_experiment(rig, phase, words):
    handle = under_way(rig)
    rig.phase = phase
    assert words in rig.result(handle).reason
    assert_rests_short_of_the_corner(rig)
    rig.phase = Status.CONTROL
    rig.wait_for_health(("held", "not armed"))


@pytest.mark.parametrize(
    ("fault", "words"), [("block", "tracking error"), ("mute", "joint states")]
)
def test_a_fault_of_the_arm_is_a_latched_hold(rig, fault, words):
    rig.arm()
    assert rig.step(MIDDLE).success
    handle = under_way(rig)
    rig.call(f"emulator/{fault}", True)
    reason = rig.result(handle).reason
    rig.call(f"emulator/{fault}", False)
    assert words in reason
    assert_rests_short_of_the_corner(rig)
    rig.wait_for_health("held")


def test_a_stall_that_outlasts_the_watchdogs_is_named_and_ends_the_test(rig):
    handle = under_way(rig)
    rig.truth(until_s=rig.kill(rig.driver, signal.SIGSTOP) + TIMEOUT_S + 0.1)
    rig.kill(rig.driver, signal.SIGCONT)
    with pytest.raises(DriverStalled, match="this computer stalled"):
        rig.result(handle)
    rig.arm()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_the_arm_rests_when_the_driver_ends(rig, number):
    under_way(rig)
    holds = rig.truth()["holds"][-1]
    rig.kill(rig.driver, number)
    rig.wait(lambda: rig.driver.poll() is not None)
    rig.truth(until_s=time.time() + 0.2)
    assert_rests_short_of_the_corner(rig)
    if number == signal.SIGINT:
        assert rig.driver.returncode == 0
        assert rig.truth()["holds"][-1] == holds + 1
        assert "Traceback" not in rig.log_path("wam_driver").read_text()


def test_the_driver_itself_refuses_hardware_at_another_speed(tmp_path):
    with ArmRig("ros2_control", tmp_path) as rig:
        rig.start_driver(speed=2.0)
        assert rig.driver.wait(60) == 2
        assert "only runs at 1" in rig.log_path("wam_driver").read_text()


@pytest.mark.skipif(bool(importlib.util.find_spec("wam_msgs")), reason="wam_msgs is installed")
def test_without_barretts_packages_the_probe_says_what_to_install():
    assert "wam_msgs is not installed" in find_arm(parse_config({}, "test"))


def test_the_simulated_arm_arms_itself_and_keeps_up_at_speed_20(tmp_path):
    clock = GraphClock(20.0, time.time())
    parameters = {"speed": clock.speed, "clock_origin_s": clock.origin_s}
    with ArmRig("sim", tmp_path) as rig:
        rig.start_node("arm_simulator", parameters)
        rig.start_driver(arm__command_topic="/real_controller", **parameters)
        rig.wait_for_health("armed")
        assert not rig.node.count_publishers("/real_controller")
        assert rig.step(MIDDLE).success
        assert "not allowed" in rig.step(CORNER, LEFT).reason
        waiting = rig.send(MIDDLE, UP, 99, clock.now_s() + 1e4)
        assert "under way" in rig.step(MIDDLE, PLACE).reason
        waiting.cancel_goal_async()
        assert rig.result(waiting).reason == "cancelled"
        for trial, (state, action) in enumerate([(12, UP), (17, LEFT), (16, TAP), (16, DOWN)], 1):
            start_s = clock.now_s() + 1
            assert rig.step(state, action, trial, start_s).success
            (onset_s,) = rig.wait(lambda trial=trial: rig.onsets_s.get(trial))
            assert start_s + 0.03 < onset_s < clock.now_s()
        rig.wait(lambda: np.allclose(tool_m(rig.views[-1].position), (0.6, -0.15, 0.5), atol=1e-3))
        assert sorted(rig.onsets_s) == [1, 2, 3, 4]
