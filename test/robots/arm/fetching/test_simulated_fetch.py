"""The fetching driver's process against the simulator, whose objects are held by friction alone."""

from dataclasses import replace

import numpy as np
import pytest
from std_msgs.msg import Header
from support.arm.fetching import FOUR, FetchingRig

from teachbmi_ros.plugins.fetching import BAD_SCENE, MISSED, Move, Scene, TableObject
from teachbmi_ros.robots.arm.ros.grippers import SIM_SCENE
from teachbmi_ros.ros.scene import scene_message

pytestmark = pytest.mark.graph


@pytest.fixture(scope="module", params=["sim", "panda"])
def running(request, tmp_path_factory):
    with FetchingRig(request.param, tmp_path_factory.mktemp("arm")) as rig:
        rig.start_all()
        yield rig


@pytest.fixture
def rig(running):
    running.arm()
    assert running.lay_out().reason == ""
    wait_for_objects(running, [thing.position_m for thing in FOUR.objects])
    return running


def wait_for_objects(rig, places_m):
    """Until the simulator has them there, upright on the table."""
    wanted_m = rig.table.to_arm([(*place_m, 0.04) for place_m in places_m])

    def are_there():
        found_m = [(each.position.x, each.position.y, each.position.z) for each in rig.objects]
        return len(found_m) == len(wanted_m) and np.abs(found_m - wanted_m).max() < 0.01

    rig.wait(are_there, 10)


def test_a_proposal_and_a_reach_have_one_onset_each_and_the_object_is_delivered(rig):
    places_m = [thing.position_m for thing in FOUR.objects]
    assert rig.do(Move.PROPOSE, 3, trial=1).reason == ""
    assert rig.do(Move.REACH, 2, trial=2).reason == ""
    assert rig.step(rig.number).reason == ""
    assert rig.do(Move.REACH, 0, trial=3).reason == ""
    assert "reach for it first" in rig.do(Move.DELIVER, 1).reason
    assert rig.do(Move.DELIVER, 0, trial=4).reason == ""
    wait_for_objects(rig, [FOUR.handover_m, *places_m[1:]])
    assert {trial: len(onsets) for trial, onsets in rig.onsets_s.items()} == {1: 1, 2: 1, 3: 1}
    shown_m = [rig.shown(f"object_0_{axis}") for axis in "xyz"]
    assert shown_m == pytest.approx(rig.table.to_arm((*FOUR.handover_m, 0.04)))
    assert rig.step(rig.number).reason == ""
    assert "lay the scene out anew" in rig.do(Move.REACH, 1).reason


def test_an_object_that_is_not_there_is_missed_without_a_hold(rig):
    others = replace(FOUR, objects=FOUR.objects[1:])
    SIM_SCENE.publisher(rig.node).publish(scene_message(others, 0, Header()))
    wait_for_objects(rig, [thing.position_m for thing in others.objects])
    assert rig.do(Move.REACH, 0).success
    reason = rig.do(Move.DELIVER, 0).reason
    assert reason.startswith(f"{MISSED}: the fingers stopped 0.")
    assert "cup" in reason
    assert rig.health.message == "armed"


def test_a_stop_keeps_the_object_in_the_hand_and_it_is_then_put_back(rig):
    assert rig.do(Move.REACH, 3).success
    handle = rig.send(rig.number, Move.DELIVER.action(3))
    rig.wait(lambda: (rig.shown("object_3_z") or 0) > 0.1)
    assert rig.call("robot/stop").success
    assert not rig.result(handle).success
    for _ in range(3):
        rig.objects = []
        assert rig.wait(lambda: rig.objects)[3].position.z > 0.06
    rig.arm()
    assert rig.step(rig.number).reason == ""
    wait_for_objects(rig, [thing.position_m for thing in FOUR.objects])


def test_a_live_scene_out_of_reach_is_refused_and_nothing_moves(rig):
    before = len(rig.starts_s)
    far = Scene((FOUR.objects[0], TableObject("far cup", (1.2, 0.0))))
    reason = rig.lay_out(far).reason
    assert reason.startswith(f"{BAD_SCENE}. The arm cannot fetch far cup")
    assert "place it there first" in rig.do(Move.PROPOSE, 0).reason
    assert len(rig.starts_s) == before
