import numpy as np
import pytest
from support.arm.plants import HOME, NEAR_TASK
from support.arm.presets import preset

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.arm.collisions import Collisions
from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.planner import ArmPlanner, PathRefused
from teachbmi_ros.robots.arm.settings import ArmSettings, Box
from teachbmi_ros.teaching.tasks import Grid, Line, Task

WAM = load_arm(ArmSettings())


def plan(task, *obstacles):
    return ArmPlanner(WAM, ArmSettings(obstacles=obstacles), task)


def test_a_task_that_reaches_into_the_seat_is_refused():
    plan(Grid(3, 3), "the seat from 0.7 -0.5 0 to 1.5 0.5 1")
    with pytest.raises(InputError, match=r"cannot tap at cell.*link wam_\w+ would .* the seat"):
        plan(Grid(3, 3), "the seat from 0.65 -0.5 0 to 1.5 0.5 1")


def test_a_box_that_only_the_elbow_would_meet_is_found():
    elbows_m = WAM.chain.points_m(plan(Line(3)).poses)[:, 3]
    x, y, z = elbows_m[1]
    assert z > 0.7
    with pytest.raises(InputError, match="the shelf"):
        plan(Line(3), f"the shelf from {x - 0.05} {y - 0.5} {z + 0.03} to {x} {y + 0.5} 2")


def test_a_reset_across_a_thin_post_between_two_cells_is_refused():
    cup = Task("cup", [(0, 1, 0), (0, 0, 0), (1, 0, 0), (2, 0, 0), (2, 1, 0)], spacing_m=0.2)
    planner = plan(cup, "the post from 0.6 -0.002 0.6 to 0.9 0.002 0.604")
    with pytest.raises(InputError, match=r"cannot move from cell.*the post"):
        planner.check_resets()


def test_the_way_to_the_task_is_checked_too():
    planner = plan(Line(3), "the lamp from -0.3 -0.1 0.85 to -0.2 0.1 0.95")
    planner.approach(NEAR_TASK, 0)
    with pytest.raises(PathRefused, match="the lamp"):
        planner.approach(HOME, 0)


def test_the_panda_may_not_fold_its_hand_into_itself():
    arm = load_arm(preset("panda"))
    folded = np.array([0, 0.3, 0, -3.05, 0, 0.6, 0.79])
    assert ((arm.chain.lower < folded) & (folded < arm.chain.upper)).all()
    collisions = Collisions(arm, 0.02)
    contact = collisions.first_contact(np.linspace(arm.posture, folded, 200))
    assert contact.sample > 100
    assert contact.other.startswith("link panda_link")
    assert not collisions.unchecked


def test_an_arm_that_starts_too_near_may_leave_but_not_close_in():
    collisions = Collisions(WAM, 0.05)
    x = WAM.chain.tool_m(NEAR_TASK)[0]
    collisions.place(Box("the wall", (x + 0.03, -1, 0), (2, 1, 2)))
    nearer, further = (np.linspace(NEAR_TASK, NEAR_TASK + 0.1 * s * np.eye(7)[3]) for s in (-1, 1))
    assert collisions.first_contact(further).sample == 0
    assert collisions.first_contact(further, may_leave=True) is None
    assert collisions.first_contact(nearer, may_leave=True).other == "the wall"
    collisions.remove("the wall")
    assert collisions.first_contact(nearer) is None


@pytest.mark.parametrize("kind", ["barrett", "panda"])
def test_skipping_samples_misses_no_contact(kind):
    arm, rng = load_arm(preset(kind)), np.random.default_rng(0)
    collisions, found = Collisions(arm, 0.02), []
    collisions.place(Box("the post", (0.3, -0.3, 0), (0.32, -0.28, 1)))
    for end in rng.uniform(arm.chain.lower, arm.chain.upper, (12, 7)):
        path = np.linspace(arm.posture, end, 40)
        each = (n for n, pose in enumerate(path) if collisions.first_contact(pose[None]))
        contact = collisions.first_contact(path)
        found.append(contact and contact.sample)
        assert found[-1] == next(each, None)
    assert any(found)


@pytest.mark.parametrize(
    ("obstacles", "words"),
    [
        (["table 0 0 0 1 1 1"], "like .table from"),
        (["table from 0,5 0 0 to 1 1 1"], "like .table from"),
        (["table from 0 0 0 to 1 1 0"], "corners that differ"),
        (["table from 0 0 0 to 1 1 nan"], "corners that differ"),
        (["a from 0 0 0 to 1 1 1"] * 2, "a name of its own"),
    ],
)
def test_an_ill_written_box_is_refused(obstacles, words):
    with pytest.raises(InputError, match=rf"arm\.obstacles.*{words}"):
        parse_config({"arm.obstacles": obstacles}, "test")
