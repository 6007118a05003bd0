"""`teachbmi run` with a hardware config, against each emulated controller."""

import json

import pytest
from mcap.reader import make_reader
from support.arm_plants import crossing_s
from support.arm_rig import ArmRig

pytestmark = pytest.mark.graph


@pytest.mark.parametrize("backend", ["barrett", "ros2_control"])
def test_a_whole_run_completes_once_the_operator_has_armed(backend, tmp_path):
    task, bag = tmp_path / "task.yaml", tmp_path / "bag"
    task.write_text("size: [3, 2]\ndeclares_goal: true\ninterval_s: [1.2, 1.3]\n")
    with ArmRig(backend, tmp_path, heartbeat=False) as rig:
        rig.start_emulator("--near-task", "--clock-offset-s", 12.5)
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
    for (onset_s,) in rig.onsets_s.values():
        truth_s = crossing_s(truth["time_s"], truth["pose"], onset_s - 0.5)
        assert onset_s == pytest.approx(truth_s, abs=1 / 256)
    with next(bag.glob("*.mcap")).open("rb") as file:
        recorded = {channel.topic for _, channel, _ in make_reader(file).iter_messages()}
    assert {"/arm/joint_states", "/arm/trajectory", "/onset"} <= recorded
