"""The arm's logic against both emulated controllers, on a clock that the test advances."""

import numpy as np
import pytest
from support.arm.bench import MIDDLE, RIGHT, TASK, Bench
from support.arm.plants import HOME, STEP_S, crossing_s

from teachbmi_ros.robots.arm.control import ArmFault


@pytest.fixture(params=["barrett", "ros2_control"])
def backend(request):
    return request.param


@pytest.fixture
def bench(backend):
    return Bench(backend).place(MIDDLE).finish()


@pytest.mark.slow
def test_it_creeps_from_home_to_its_cell_without_an_onset(backend):
    bench = Bench(backend, HOME).place(0).finish()
    assert bench.miss_m(0) < 0.001
    assert bench.speeds_m_s().max() <= 0.2
    assert not bench.onsets_s


@pytest.mark.slow
def test_each_action_has_one_onset_within_a_millisecond_of_the_truth(bench):
    for action in range(len(TASK.actions)):
        start_s = bench.now()
        bench.act(action).finish().run(0.6 * (action % 2))
        truth_s = crossing_s(np.array(bench.times_s), np.array(bench.poses), start_s)
        assert bench.onsets_s[action:] == [pytest.approx(truth_s, abs=0.001)]
        assert bench.miss_m(bench.control.state) < 0.001
    assert bench.speeds_m_s().max() <= 0.5


@pytest.mark.parametrize("after_s", [0.01, 0.1, 0.25, 1.0])
def test_the_arm_rests_soon_after_the_driver_dies_on_a_long_way(bench, after_s):
    bench.place(0).run(after_s)
    bench.run(1.0, driver_runs=False)
    assert bench.speeds_m_s()[-500:].max() < 0.005
    assert bench.miss_m(0) > 0.05


def test_a_halt_stops_an_action_short_and_the_arm_can_be_placed_again(bench):
    bench.act(RIGHT).run(0.2)
    bench.control.halt(bench.now())
    bench.run(0.51)
    assert bench.speeds_m_s()[-280:].max() < 0.005
    assert bench.speeds_m_s().max() <= 0.5
    assert bench.miss_m(MIDDLE + 1) > 0.05
    assert bench.place(MIDDLE).finish().miss_m(MIDDLE) < 0.001


def test_a_placement_right_after_a_halt_at_rest_is_obeyed(bench):
    bench.control.halt(bench.now())
    assert bench.place(MIDDLE + 1).finish().miss_m(MIDDLE + 1) < 0.001
    assert bench.speeds_m_s().max() <= 0.2


def test_a_blocked_arm_is_a_fault_and_stops_pushing(bench):
    bench.act(RIGHT).run(0.15)
    bench.plant.blocked = True
    with pytest.raises(ArmFault, match="tracking error"):
        bench.run(0.25)
    bench.control.halt(bench.now())
    bench.run(0.2)
    assert bench.plant.reference == pytest.approx(bench.plant.pose, abs=1e-3)


def test_an_arm_that_sticks_just_short_of_its_cell_has_not_arrived(bench):
    bench.act(RIGHT)
    while bench.miss_m(MIDDLE + 1) > 0.02:
        bench.run(STEP_S)
    bench.plant.blocked = True
    with pytest.raises(ArmFault, match="arrival_m"):
        bench.finish()
    bench.control.halt(bench.now())
    assert bench.run(0.2).plant.reference == pytest.approx(bench.plant.pose, abs=1e-3)


def test_an_arm_that_sags_at_rest_is_a_fault(bench):
    bench.plant.blocked, bench.plant.pose = True, bench.plant.pose + 0.1 * np.eye(7)[1]
    with pytest.raises(ArmFault, match="joint wam_j2"):
        bench.run(0.05)


@pytest.mark.parametrize("states_come", [True, False])
def test_a_hiccup_of_the_driver_causes_no_jump_and_no_fault(bench, states_come):
    bench.act(RIGHT).run(0.25)
    bench.run(0.2, driver_runs=False, states_come=states_come)
    bench.run(0.01, states_come=states_come)
    assert bench.finish().miss_m(MIDDLE + 1) < 0.001
    assert bench.speeds_m_s().max() <= 0.5


def test_a_long_stall_of_the_driver_is_a_fault_and_causes_no_jump(bench):
    bench.place(0).run(0.5)
    bench.run(1.0, driver_runs=False)
    with pytest.raises(ArmFault, match="stalled"):
        bench.run(0.02)
    bench.control.halt(bench.now())
    bench.run(0.3)
    assert bench.speeds_m_s()[-300:].max() < 0.005


@pytest.mark.parametrize("step_s", [-2.0, 2.0])
def test_a_step_of_the_controllers_clock_in_motion_is_a_fault(bench, step_s):
    bench.act(RIGHT).run(0.1)
    bench.clock_offset_s += step_s
    with pytest.raises(ArmFault, match="clock stepped"):
        bench.run(0.03)


def test_barretts_node_gets_nothing_at_rest_and_then_a_start_without_a_jump():
    bench = Bench("barrett").place(MIDDLE).finish()
    bench.plant.pose = bench.plant.pose + 0.02
    bench.plant.blocked = True
    bench.run(0.6)
    assert bench.plant.reference == pytest.approx(bench.plant.pose)
    bench.plant.blocked, bench.poses = False, []
    bench.act(RIGHT).run(0.04)
    assert bench.speeds_m_s().max() < 0.005
    assert bench.finish().miss_m(MIDDLE + 1) < 0.001
    assert bench.speeds_m_s().max() <= 0.5


def test_it_does_not_take_over_an_arm_that_something_else_moves():
    bench = Bench("barrett")
    bench.plant.move_to(HOME)
    bench.run(1.0)
    with pytest.raises(ArmFault, match="something else"):
        bench.place(0)
