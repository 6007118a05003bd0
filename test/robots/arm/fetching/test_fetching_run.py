"""`teachbmi run --task objects` with a hardware config, against an emulated arm and hand."""

import pytest
from support.arm.barrett_interfaces import gripper_environment
from support.arm.fetching import FetchingRig
from support.arm.limits import broken_limits
from support.arm.rig import ArmRig

from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.ros import topics
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import synthetic_trials

pytestmark = [pytest.mark.graph, pytest.mark.real_time]

SUBJECT = {"errp_uv": 40, "lapse_rate": 0, "blinks_per_minute": 0}


def test_the_wanted_object_is_delivered_and_the_run_waits_for_its_return(tmp_path, teachbmi):
    model, bag = tmp_path / "model.npz", tmp_path / "bag"
    trials = synthetic_trials(SubjectSettings(**SUBJECT), 120, seed=1)
    train_decoder("toeplitz-lda", trials).save(model)
    with FetchingRig("barrett", tmp_path, heartbeat=False) as rig:
        rig.start_emulator("--near-task")
        statuses = []
        topics.STATUS.subscribe(rig.node, statuses.append)
        fetching = rig.fetching.model_dump(mode="json", exclude_unset=True)
        config = {"arm": {"timeout_s": 2}, "fetching": fetching, "subject": SUBJECT}
        flags = ["--task", "objects", "--policy", "bayes", "--model", model, "--out", bag]
        run = rig.start_run(config, *flags)
        rig.wait(lambda: run.poll() or (rig.health and "not armed" in rig.health.message), 120)
        assert run.poll() is None, rig.log_path("teachbmi_ros").read_text()
        rig.arm()
        rig.wait(lambda: statuses and "back in its place" in statuses[-1].message, 100)
        assert rig.call("experiment/stop").success
        rig.wait(lambda: run.poll() is not None, 60)
        assert run.returncode == 0, rig.log_path("teachbmi_ros").read_text()
        assert not broken_limits(rig.truth()["pose"], rig.settings)
        assert [note["command"] for note in rig.grips()][-2:] == ["close", "open"]
    again = teachbmi("replay", bag, "--json").json
    assert again["identical"]
    assert [fetch["right"] for fetch in again["runs"][0]["reached"]] == [True]


def test_an_arm_without_its_hand_is_refused_before_any_node_starts(tmp_path):
    with ArmRig("barrett", tmp_path, heartbeat=False) as rig:
        rig.environment |= gripper_environment(rig.environment)
        rig.start_emulator()
        config = {"fetching": {"table_m": [0.5, 0, 0]}}
        run = rig.start_run(config, "--task", "objects", "--out", tmp_path / "bag")
        assert run.wait(120) == 2
        assert not rig.truth()["commands"].any()
    assert "Fit the hand" in rig.log_path("teachbmi_ros").read_text()
    assert not (tmp_path / "bag").exists()
