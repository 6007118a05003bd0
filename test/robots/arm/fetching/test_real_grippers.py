"""The fetching driver's process against each emulated gripper, in real time."""

import time

import numpy as np
import pytest
from support.arm.fetching import FOUR, FetchingRig

from teachbmi_ros.plugins.fetching import MISSED, Move

pytestmark = [pytest.mark.graph, pytest.mark.real_time]

JAR = 2


@pytest.fixture(scope="module", params=["barrett", "franka", "parallel"])
def running(request, tmp_path_factory):
    with FetchingRig(request.param, tmp_path_factory.mktemp("arm")) as rig:
        rig.start_all()
        yield rig


def ready(rig):
    rig.call("emulator/object", True)
    rig.arm()
    assert rig.lay_out().reason == ""
    rig.onsets_s.clear()
    return time.time()


def tool_m(rig, time_s):
    return rig.chain.tool_m(rig.truth(time_s - 0.01, time_s)["pose"][-1])


def commands(rig, since_s):
    return [note["command"] for note in rig.grips(since_s)]


def test_it_closes_on_the_object_and_opens_at_the_handover(running):
    rig, since_s = running, ready(running)
    assert rig.do(Move.REACH, JAR, trial=1).reason == ""
    rows = rig.truth(since_s)
    travel_m = np.linalg.norm(
        rig.chain.tool_m(rows["pose"]) - rig.chain.tool_m(rows["pose"][0]), axis=1
    )
    true_s = rows["time_s"][np.argmax(travel_m >= rig.settings.onset_m)]
    assert rig.onsets_s[1] == [pytest.approx(true_s, abs=0.01)]
    assert rig.do(Move.DELIVER, JAR).reason == ""
    closes = 3 if rig.kind == "barrett" else 1
    assert commands(rig, since_s) == ["close"] * closes + ["open"]
    first, *_, last = rig.grips(since_s)
    for note, place_m in ((first, FOUR.objects[JAR].position_m), (last, FOUR.handover_m)):
        wanted_m = rig.table.to_arm((*place_m, 0.055))
        assert tool_m(rig, note["time_s"]) == pytest.approx(wanted_m, abs=0.012)


def carrying(rig):
    assert rig.do(Move.REACH, JAR).reason == ""
    handle = rig.send(rig.number, Move.DELIVER.action(JAR))
    rig.wait(lambda: (rig.shown(f"object_{JAR}_z") or 0) > 0.07)
    return handle


@pytest.mark.parametrize("running", ["barrett"], indirect=True)
def test_a_slip_is_noticed_though_the_fingers_stay_where_they_stalled(running):
    ready(rig := running)
    handle = carrying(rig)
    rig.call("emulator/object", False)
    assert rig.result(handle).reason.startswith(f"{MISSED}: jar slipped")


@pytest.mark.parametrize("running", ["franka"], indirect=True)
def test_neither_a_stop_nor_a_new_driver_lets_go(running):
    since_s = ready(rig := running)
    handle = carrying(rig)
    assert rig.call("robot/stop").success
    assert not rig.result(handle).success
    rig.call("robot/reset")
    rig.driver.terminate()
    rig.driver.wait()
    rig.health, rig.driver = None, rig.start_node("fetching_driver", rig.parameters)
    for _ in range(2):
        rig.arm()
        assert "may hold something" in rig.lay_out().reason
    assert commands(rig, since_s) == ["close"]
