"""`teachbmi run` with a hardware config, against each emulated controller."""

import json
import re
import signal

import pytest
from mcap.reader import make_reader
from support.arm.limits import broken_limits, peak_speed_m_s
from support.arm.plants import crossing_s, tool_m
from support.arm.presets import REAL_ARMS
from support.arm.rig import ArmRig
from support.graph import Process

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.robots.arm.bringup import find_arm
from teachbmi_ros.ros import topics

pytestmark = [pytest.mark.graph, pytest.mark.real_time]

ONLY_THE_ARMING = "wam_driver: not armed[^;]*"


def probe_without(rig, key):
    section = {name: value for name, value in rig.arm_section().items() if name != key}
    return find_arm(parse_config({"arm": section}, "test"))


def check_the_quirk_is_named(rig):
    """What the probe says of a config that does not allow for the controller's quirk."""
    if rig.backend == "franka":
        assert "30 Hz" in (problem := probe_without(rig, "states_topic"))
        assert "/franka/joint_states" in problem
    if rig.backend == "ur":
        assert "joint_trajectory_controller is inactive" in probe_without(rig, "command_topic")
        # The run, too, then has the slider at 30%.
        rig.call("emulator/slow", True)
        assert "would make it jump" in probe_without(rig, "speed_scaling_topic")


@pytest.mark.parametrize("backend", REAL_ARMS)
def test_a_whole_run_completes_within_the_speed_cap_once_it_is_armed(backend, tmp_path):
    task, bag = tmp_path / "task.yaml", tmp_path / "bag"
    task.write_text("size: [3, 2]\ndeclares_goal: true\ninterval_s: [1.2, 1.3]\n")
    with ArmRig(backend, tmp_path, heartbeat=False) as rig:
        rig.start_emulator("--near-task", "--clock-offset-s", 12.5)
        check_the_quirk_is_named(rig)
        flags = ["--task", task, "--actions", 3, "--out", bag, "--json"]
        run = rig.start_run({"arm": {"timeout_s": 2}}, *flags)
        rig.wait(lambda: rig.health and "not armed" in rig.health.message, 120)
        assert not rig.truth()["commands"].any()
        rig.arm()
        rig.wait(lambda: run.poll() is not None, 120)
        output = rig.log_path("teachbmi_ros").read_text()
        assert run.returncode == 0, output
        truth = rig.truth()
    result, _ = json.JSONDecoder().raw_decode(output[output.index("\n{") + 1 :])
    assert len(result["p_error"]) == len(rig.onsets_s) == 3
    assert peak_speed_m_s(truth["pose"], rig.settings) > 0.1
    assert not broken_limits(truth["pose"], rig.settings)
    for (onset_s,) in rig.onsets_s.values():
        start_s = max(each for each in rig.starts_s if each < onset_s)
        truth_s = crossing_s(truth["time_s"], truth["pose"], start_s, tool_m=rig.tool_m)
        assert onset_s == pytest.approx(truth_s, abs=1 / 256)
    with next(bag.glob("*.mcap")).open("rb") as file:
        recorded = {channel.topic for _, channel, _ in make_reader(file).iter_messages()}
    assert {"/arm/joint_states", "/arm/trajectory", "/onset"} <= recorded


def test_the_arm_stops_on_its_way_when_a_node_on_another_host_is_silent_or_killed(tmp_path):
    """The policy has a supervisor of its own, so only its silence can tell the others."""
    others = "experiment,robot,subject,eeg_acquisition,errp_decoder,recorder"
    with ArmRig("ros2_control", tmp_path, heartbeat=False) as rig:
        rig.start_emulator()
        waits_for = []
        topics.STATUS.subscribe(rig.node, lambda status: waits_for.append(status.message))
        flags = ["--task", "grid", "--out", tmp_path / "bag"]
        run = rig.start_run({"arm": {"timeout_s": 2}}, *flags, "--nodes", others)
        command = [*run.args[:-1], "policy"]
        with Process(command, tmp_path, name="far", env=rig.environment) as far:
            # A node that is still starting may fall silent, which would take an arming back.
            rig.wait(lambda: waits_for and re.fullmatch(ONLY_THE_ARMING, waits_for[-1]), 120)
            rig.arm()
            rig.wait(lambda: rig.speed_m_s() > 0.02, 120)
            rig.kill(far.node("policy"), signal.SIGSTOP)
            rig.wait_for_health("not armed")
            rest_s = rig.time_to_rest_s(rig.kill(far.node("policy"), signal.SIGCONT), 2)
            assert rest_s < 0.5
            assert rig.health.message.startswith("not armed")
            rig.arm()
            rig.wait(lambda: rig.speed_m_s() > 0.02, 120)
            # The way from home takes 15 s, and the experiment bears 10 s of silence.
            rest_s = rig.time_to_rest_s(rig.kill(far.node("policy")), 8)
        rig.wait(lambda: run.poll() is not None, 60)
        assert 0 < rest_s < 6
        assert tool_m(rig.truth()["pose"][-1])[0] < 0.5
    assert run.returncode == 1
    assert "node policy has been silent" in rig.log_path("teachbmi_ros").read_text()
