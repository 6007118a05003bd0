from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.arm.plants import HOME, STEP_S, speeds_m_s, tool_m

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.motion import Motion
from teachbmi_ros.robots.arm.planner import ArmPlanner, PathRefused
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.teaching.tasks import GOAL_REACHED, Diamond, Grid, Line, Task

WAM = load_arm(ArmSettings())


def plan(task, **changes):
    return ArmPlanner(WAM, ArmSettings(**changes), task)


def played(motion):
    return motion.poses(np.arange(-STEP_S, motion.duration_s + 2 * STEP_S, STEP_S))


@pytest.mark.parametrize("task", [Line(), Diamond(), Grid()], ids=lambda task: task.name)
def test_a_move_is_15_cm_in_half_a_second_as_the_person_sees_it(task):
    planner = plan(task)
    ways_m = {"right": (0, 0.15, 0), "left": (0, -0.15, 0), "up": (0, 0, 0.15)}
    for state in range(len(task.cells)):
        for action in task.allowed_actions(state):
            if way_m := ways_m.get(task.actions[action]):
                motion = planner.action(state, action)
                poses = played(motion)
                assert motion.duration_s == 0.5
                assert tool_m(poses[-1]) - tool_m(poses[0]) == pytest.approx(way_m, abs=1e-4)
                assert speeds_m_s(poses).max() < 0.5
                # No step in the acceleration, not even at the ends.
                assert np.abs(np.diff(speeds_m_s(poses), 2)).max() / STEP_S**2 < 120


def test_the_goal_reached_action_is_a_tap_towards_the_person_and_back():
    task = Grid(3, 3, 3)
    motion = plan(task).action(13, task.actions.index(GOAL_REACHED))
    travel_m = tool_m(played(motion)) - (0.6, 0, 0.5)
    assert travel_m[travel_m[:, 0].argmax()] == pytest.approx([0.05, 0, 0], abs=1e-4)
    assert travel_m[-1] == pytest.approx([0, 0, 0], abs=1e-4)


def test_directions_turn_with_the_person():
    task = Grid(2, 2, 2)
    planner = plan(task, centre_m=(0, 0.6, 0.5), facing_rad=np.pi / 2)
    for name, way_m in {"right": (-0.15, 0, 0), "away": (0, -0.15, 0)}.items():
        ends_m = tool_m(played(planner.action(0, task.actions.index(name)))[[0, -1]])
        assert ends_m[1] - ends_m[0] == pytest.approx(way_m, abs=1e-4)


def test_the_way_from_home_is_slow_and_never_further_past_the_elbows_limit():
    poses = played(plan(Grid()).approach(HOME, 0))
    assert poses[0] == pytest.approx(HOME)
    assert speeds_m_s(poses).max() <= 0.2
    assert poses[:, 3].max() <= HOME[3] + 1e-9
    assert tool_m(poses)[:, 0].max() < 0.601


@pytest.mark.parametrize(
    ("pose", "words"),
    [
        ((0, -2, 0, 3.3, 0, 0, 0), r"wam_j4 would be at 3\.30"),
        ((0, 1.5, 0, 0.1, 0, 0, 0), "outside the box"),
    ],
)
def test_a_start_outside_the_limits_is_refused(pose, words):
    with pytest.raises(PathRefused, match=words):
        plan(Grid()).approach(np.array(pose, dtype=float), 0)


def test_a_motion_that_is_too_fast_is_refused():
    planner = plan(Line())
    (leg,) = planner.action(4, 0).legs
    assert "faster" in planner.limits.objection(Motion((replace(leg, duration_s=0.4),)))


@pytest.mark.parametrize(
    ("task", "changes", "words"),
    [
        (Line(15), {}, r"cannot reach cell \(\d+, 0, 0\).*misses by"),
        (Grid(1, 1), {"centre_m": (0.89, 0, 0.35)}, "cannot reach the tap"),
        (Grid(), {"workspace_max_m": (0.62, 1, 2)}, "cannot tap.*the tool.*outside the box"),
        (Line(), {"workspace_max_m": (1, 1, 0.6)}, "joint wam_j.*outside the box"),
        (Line(), {"move_s": 0.3}, "arm.move_s is 0.3"),
        (Line(), {"max_speed_m_s": 0.1}, "interval_s"),
        (Task("fine", [(0, 0, 0), (1, 0, 0)], spacing_m=0.002), {}, "arm.onset_m"),
    ],
)
def test_what_the_arm_cannot_do_is_refused_up_front(task, changes, words):
    with pytest.raises(InputError, match=words):
        plan(task, **changes)


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    centre_m=st.tuples(st.floats(0.45, 0.7), st.floats(-0.3, 0.3), st.floats(0.3, 0.7)),
    spacing_m=st.floats(0.02, 0.25),
    cap_m_s=st.floats(0.2, 1),
    seed=st.integers(0, 2**16),
)
@pytest.mark.slow
def test_whatever_is_planned_keeps_every_limit(centre_m, spacing_m, cap_m_s, seed):
    task = Task("any", Grid(3, 2, 2).cells, declares_goal=True, spacing_m=spacing_m)
    rng, arm = np.random.default_rng(seed), ArmSettings(centre_m=centre_m, max_speed_m_s=cap_m_s)
    state, target = rng.integers(12, size=2)
    motions = []
    try:
        planner = ArmPlanner(WAM, arm, task)
        motions += [planner.action(state, action) for action in task.allowed_actions(state)]
        motions.append(planner.reset(state, target))
        motions.append(planner.approach(rng.uniform(WAM.chain.lower, WAM.chain.upper), target))
    except (InputError, PathRefused):
        pass
    for poses in map(played, motions):
        assert ((WAM.chain.lower <= poses) & (poses <= WAM.chain.upper)).all()
        assert np.abs(np.diff(poses, axis=0)).max() / STEP_S <= 2
        assert speeds_m_s(poses).max() <= cap_m_s
        assert (tool_m(poses) >= np.add(arm.workspace_min_m, -1e-4)).all()
        assert (tool_m(poses) <= np.add(arm.workspace_max_m, 1e-4)).all()
