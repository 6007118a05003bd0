"""Each preset against its controller's quirk, on a clock that the test advances."""

import numpy as np
import pytest
from support.arm.bench import MIDDLE, RIGHT, TASK, Bench
from support.arm.emulator import EMULATORS
from support.arm.limits import broken_limits
from support.arm.presets import REAL_ARMS, SIMULATED_ARMS, preset

from teachbmi_ros.bringup.config import load_config
from teachbmi_ros.common.resources import share_path
from teachbmi_ros.robots.arm.bringup import check_arm
from teachbmi_ros.robots.arm.control import ArmFault
from teachbmi_ros.safety.interlock import STOPPING_S

CAP_M_S = 0.5


def placed(kind, state=MIDDLE, **changes):
    return Bench(kind, **changes).place(state).finish()


@pytest.mark.parametrize("kind", REAL_ARMS)
@pytest.mark.slow
def test_the_measured_speed_keeps_the_cap_and_a_halt_is_seen_to_work(kind):
    bench = placed(kind)
    for action in range(len(TASK.actions)):
        bench.act(action).finish()
        # Friction leaves the soft Franka some millimetres short.
        assert bench.miss_m(bench.control.state) < (0.01 if kind == "franka" else 0.001)
    assert len(bench.onsets_s) == len(TASK.actions)
    bench.act(RIGHT).run(0.3)
    bench.control.halt(bench.now())
    assert bench.control.unrest(bench.now()) == "the arm still moves"
    bench.run(STOPPING_S + 0.01)
    assert bench.control.check_stop(bench.now()) is None
    assert not bench.control.braking
    assert 0.25 < bench.speeds_m_s().max() <= CAP_M_S


@pytest.mark.parametrize("kind", ["franka", "ur", "kinova"])
def test_the_way_from_the_makers_home_is_allowed(kind):
    bench = Bench(kind, EMULATORS[kind].home)
    assert bench.control.plan_placement(0).duration_s > 5


def test_the_wam_leaves_its_home_without_going_further_past_a_limit():
    poses = np.array(Bench("barrett", EMULATORS["barrett"].home).place(MIDDLE).run(3).poses)
    assert poses[-1, 3] < 3.1 < poses[0, 3]
    assert not broken_limits(poses, preset("barrett"))
    poses[100:, 1] -= 1e-4
    assert broken_limits(poses, preset("barrett")) == ["joint range"]


@pytest.mark.parametrize("name", [*REAL_ARMS.values(), *SIMULATED_ARMS.values()])
@pytest.mark.slow
def test_each_preset_can_be_rehearsed_with_every_link_checked(name, caplog):
    check_arm(load_config(share_path(f"config/{name}.yaml"), {"hardware": "sim"}), TASK)
    assert "not checked for collisions" not in caplog.text


def test_barretts_servo_would_overshoot_a_plan_at_the_cap_and_that_is_a_fault():
    bench = placed("barrett", speed_share=1.0)
    assert bench.planner.move_s == 0.5
    with pytest.raises(ArmFault, match=r"moved at 0\.\d+ m/s, above arm\.max_speed_m_s"):
        for action in range(4):
            bench.act(action).finish()


@pytest.mark.parametrize(
    ("change", "limit"),
    [
        ({"max_speed_m_s": 0.2}, "speed cap"),
        ({"workspace_max_m": (0.75, 0.1, 1.3)}, "workspace"),
        ({"obstacles": ("a post from 0.5 0.15 0 to 0.6 0.2 1",)}, "clearance"),
    ],
)
def test_the_judge_of_the_emulated_runs_sees_a_broken_limit(change, limit):
    poses = np.array(placed("ur").act(RIGHT).finish().poses)
    assert not broken_limits(poses, preset("ur"))
    assert broken_limits(poses, preset("ur").model_copy(update=change)) == [limit]


def test_an_arm_that_springs_free_of_a_snag_too_fast_is_held():
    bench = placed("barrett").act(RIGHT).run(0.4).snag(0.06)
    assert bench.speeds_m_s().max() > CAP_M_S
    (fault,) = bench.faults
    assert "above arm.max_speed_m_s" in fault
    assert bench.run(0.5).control.unrest(bench.now()) is None


def test_barretts_torque_does_not_chatter():
    def usual_jump_nm(period_s=None):
        bench, torques_nm = placed("barrett"), []
        bench.commander.period_s = period_s or bench.commander.period_s
        bench.act(TASK.actions.index("up")).run(0.2)
        for _ in range(150):
            torques_nm.append(bench.run(0.002).plant.torques_nm[1])
        return np.median(np.abs(np.diff(torques_nm)))

    assert usual_jump_nm() < 1
    assert usual_jump_nm(0.004) > 5


@pytest.mark.parametrize(("hiccups", "warnings"), [(1, 0), (30, 1)])
def test_a_wam_that_a_busy_computer_slows_to_half_its_pace_is_warned_of(hiccups, warnings, caplog):
    bench = placed("barrett").act(RIGHT).run(0.2)
    for _ in range(hiccups):
        bench.run(0.04, driver_runs=False).run(0.02)
    bench.finish().act(RIGHT).finish()
    assert caplog.text.count("too busy to command the WAM") == warnings
    assert bench.speeds_m_s().max() <= CAP_M_S


@pytest.mark.parametrize("scaling", [0.1, 0.5])
def test_a_ur_follows_its_speed_slider_without_a_jump(scaling):
    full, slowed, deaf = (placed("ur") for _ in range(3))
    slowed.plant.scaling = slowed.commander.scaling = deaf.plant.scaling = scaling
    jumps_m = []
    for bench in (full, slowed, deaf):
        bench.act(RIGHT)
        references = [bench.run(0.001).plant.reference for _ in range(250)]
        jumps_m.append(np.linalg.norm(np.diff(bench.tool_m(np.array(references)), axis=0), axis=1))
    assert jumps_m[1].max() < jumps_m[0].max() < 0.001 < 0.003 < jumps_m[2].max()
    assert slowed.finish().miss_m(MIDDLE + 1) < 0.001
    assert slowed.speeds_m_s().max() < 1.1 * scaling * full.finish().speeds_m_s().max()


@pytest.mark.parametrize(("before", "after"), [(0.2, 1.0), (1.0, 0.2)])
def test_the_slider_may_move_during_an_action(before, after):
    bench = placed("ur")
    bench.plant.scaling = bench.commander.scaling = before
    bench.act(RIGHT).run(0.25 / before)
    bench.plant.scaling = after
    bench.run(0.01).commander.scaling = after
    assert bench.finish().miss_m(MIDDLE + 1) < 0.001
    assert bench.speeds_m_s().max() <= CAP_M_S


def test_a_kinova_crosses_the_place_where_its_angle_wraps():
    bench = placed("kinova", MIDDLE - 1)
    reported = [bench.plant.encoders()[2]]
    reported += [bench.act(RIGHT).finish().plant.encoders()[2] for _ in range(2)]
    assert np.ptp(reported) > 5
    assert np.ptp(bench.poses, axis=0)[2] < 1
    assert bench.miss_m(MIDDLE + 1) < 0.001


@pytest.mark.parametrize(
    ("states_come", "words"), [(True, "still moves"), (False, "no joint states")]
)
def test_a_halt_that_is_not_seen_to_work_is_reported(states_come, words):
    bench = placed("barrett")
    bench.act(RIGHT).run(0.2)
    bench.control.halt(bench.now())
    bench.run(0.6, states_come=False)
    bench.plant.move_to(EMULATORS["barrett"].home)
    assert bench.run(0.5, states_come=states_come).control.check_stop(bench.now()) is None
    assert words in bench.run(0.5, states_come=states_come).control.check_stop(bench.now())
    assert bench.control.braking
