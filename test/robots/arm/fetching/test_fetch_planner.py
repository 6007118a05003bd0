"""What is planned in a scene, and which scenes are refused."""

from dataclasses import replace

import numpy as np
import pytest
from std_msgs.msg import Header
from support.arm.fetching import FOUR
from support.arm.presets import preset
from visualization_msgs.msg import MarkerArray

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.plugins.fetching import Scene, TableObject
from teachbmi_ros.plugins.robot import load_robot
from teachbmi_ros.robots.arm.fetching.checks import planner_for
from teachbmi_ros.robots.arm.fetching.settings import FetchingSettings
from teachbmi_ros.robots.arm.model import WAM_HOME
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.ros.scene import read_scene, scene_message

CUP = FOUR.objects[0]


def planner(kind="sim", **arm):
    return planner_for(preset(kind).model_copy(update=arm), FetchingSettings())


def alone(**changes):
    return Scene((replace(CUP, **changes),))


@pytest.mark.parametrize("facing_rad", [0.0, np.pi / 2])
def test_a_proposal_darts_straight_to_its_object_and_stays_while_the_person_reacts(facing_rad):
    table_m = (0.55 * np.cos(facing_rad), 0.55 * np.sin(facing_rad), 0)
    arm = planner_for(ArmSettings(facing_rad=facing_rad), FetchingSettings(table_m=table_m))
    plan = arm.lay_out(alone(position_m=(0.2, 0.0)))
    poses = plan.fetches[0].propose.poses(np.linspace(0, 1.1, 23))
    path_m = arm.chain.tool_m(poses)
    # The person faces the arm, so their right is the arm's left.
    left = np.array([-np.sin(facing_rad), np.cos(facing_rad), 0])
    assert path_m[-1] == pytest.approx(table_m + 0.2 * left + (0, 0, 0.14), abs=0.001)
    way = (path_m[-1] - path_m[0]) / np.linalg.norm(path_m[-1] - path_m[0])
    assert np.abs(np.cross(path_m - path_m[0], way)).max() < 0.002
    assert arm.chain.tool_axes(poses)[:, 2, 2].max() < -0.999
    assert plan.fetches[0].propose.end == pytest.approx(plan.rest)


@pytest.mark.parametrize(
    ("scene", "cause"),
    [
        (alone(position_m=(1.1, 0.0)), r"cup at \(1.10, 0.00\) m: it is out of reach"),
        (alone(diameter_m=0.1), "cup is 10.0 cm wide, but the hand takes 4.0 to 7.4 cm"),
        (alone(diameter_m=0.02), "cup is 2.0 cm wide"),
        (alone(height_m=0.03), "cup is 3.0 cm high"),
        (alone(position_m=(np.nan, 0.0)), "finite numbers"),
        (Scene(()), "needs an object"),
        (replace(alone(), eyes_m=(0, -0.4, 0.45)), "at the handover.*the person's place"),
        (Scene((CUP, TableObject("can", (0.0, -0.15)))), r"cup.*at the handover.*object 2 \(can\)"),
        (Scene((CUP, TableObject("can", (-0.22, 0.0)))), r"cannot fetch cup.*object 2 \(can\)"),
    ],
)
def test_a_bad_scene_is_refused_with_its_cause(scene, cause):
    with pytest.raises(InputError, match=cause):
        planner().lay_out(scene)


def test_the_hand_turns_where_its_open_fingers_would_meet_a_neighbour():
    arm = planner()

    def turn_deg(neighbour_m):
        plan = arm.lay_out(Scene((CUP, TableObject("can", neighbour_m))))
        rest, grasp = arm.chain.tool_axes(np.array([plan.rest, plan.fetches[0].descend.end]))
        return np.degrees(np.arccos(min(1, rest[:, 1] @ grasp[:, 1])))

    assert turn_deg((-0.17, 0.0)) < 1
    assert turn_deg((-0.27, 0.1)) > 44


def test_the_carried_object_is_checked_where_the_empty_hand_would_pass():
    fence = planner(obstacles=("fence from 0.45 -0.14 0 to 0.8 -0.135 0.15",))
    fence.lay_out(replace(alone(height_m=0.15), handover_m=(-0.3, -0.15)))
    low_fence = planner(obstacles=("fence from 0.6 -0.14 0 to 0.8 -0.135 0.19",))
    with pytest.raises(InputError, match="cup would come too near to fence"):
        low_fence.lay_out(alone(height_m=0.15))


def test_the_real_wam_can_come_from_where_barretts_node_leaves_it():
    arm = planner_for(preset("barrett").for_hardware(), FetchingSettings(table_m=(0.5, 0, 0)))
    start = np.array(WAM_HOME) - (0, 0, 0, 0.35, 0, 0, 0)
    plan = arm.lay_out(alone())
    assert arm.rise(start, plan) is None
    assert arm.approach(start, plan).end == pytest.approx(plan.rest)


def test_an_arm_without_fingers_is_refused():
    with pytest.raises(InputError, match="has no gripper to fetch with"):
        planner("ur")


def test_the_robot_gives_the_seconds_of_each_step_and_a_real_one_is_slower():
    def seconds(hardware):
        config = parse_config({"hardware": hardware}, "a test")
        return load_robot("wam").check_scene(config, alone())

    simulated, real = seconds("sim"), seconds("real")
    assert simulated.reach_s < simulated.propose_s < simulated.deliver_s
    assert real.reach_s[0] == pytest.approx(simulated.reach_s[0] / 0.6, rel=0.01)


def test_a_scene_survives_its_topic_and_other_markers_are_refused():
    assert read_scene(scene_message(FOUR, 7, Header())) == (FOUR, 7)
    with pytest.raises(InputError, match="lacks the markers"):
        read_scene(MarkerArray())
