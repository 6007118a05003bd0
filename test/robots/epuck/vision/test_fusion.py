import math

import numpy as np
import pytest

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.vision.fusion import COAST_S, Fusion

START, TICK_S = Pose(0.3, -0.2, 2.0), 1 / 16


def drive(fusion, *, ticks=80, see=lambda pose: pose, slip=1.0, turn_rad_s=0.6):
    """The error at each tick, or None, with every second tick's frame arriving two ticks late."""
    truths, odometry, errors_m = [START], Pose(), []
    step = Pose(0.12 * TICK_S, 0, turn_rad_s * TICK_S)
    for tick in range(ticks):
        fusion.add_odometry(tick * TICK_S, odometry)
        if tick >= 2 and tick % 2 == 0 and (fix := see(truths[-3])):
            fusion.add_fix((tick - 2) * TICK_S, fix)
        errors_m.append((pose := fusion.pose()) and pose.distance_m(truths[-1]))
        truths.append(truths[-1].then(step))
        odometry = odometry.then(Pose(*(slip * each for each in step)))
    return errors_m


def test_late_noisy_frames_and_slipping_wheels_make_a_prompt_pose():
    random = np.random.default_rng(0)

    def noisy(pose):
        return pose.then(Pose(*random.normal(0, [0.001, 0.001, 0.01])))

    errors_m = drive(Fusion(), see=noisy, slip=1.02)
    assert errors_m[:2] == [None, None]
    assert max(errors_m[2:]) < 0.005


def test_odometry_alone_is_trusted_for_a_short_way_only():
    errors_m = drive(Fusion(), see=lambda pose: pose == START and pose)
    assert errors_m[15] < 1e-9
    assert set(errors_m[22:]) == {None}


def test_one_frame_without_the_marker_is_bridged_and_several_lose_the_pose():
    fusion = Fusion()
    fusion.add_odometry(0, Pose())
    fusion.add_fix(0, START)
    fusion.add_miss(0.1, "hidden")
    assert (fusion.pose(), fusion.problem()) == (START, None)
    fusion.add_miss(COAST_S + 0.1, "hidden")
    assert (fusion.pose(), fusion.problem()) == (None, "hidden")


@pytest.mark.parametrize(
    "see",
    [
        lambda _: START,
        lambda pose: pose.then(Pose(0, 0, math.pi)),
        lambda p: p.then(Pose(0, 0, 1.6)),
    ],
    ids=["frozen video", "marker back to front", "marker sideways"],
)
def test_a_camera_that_contradicts_the_wheels_loses_the_pose_within_12_cm(see):
    fusion = Fusion()
    assert set(drive(fusion, see=see, turn_rad_s=0)[16:]) == {None}
    assert "does not see the motion" in fusion.problem()


def test_a_robot_that_was_carried_is_located_at_once():
    fusion = Fusion()
    for time_s, pose in enumerate([START, START, Pose(-0.5, 0.5, 0)]):
        fusion.add_odometry(time_s, Pose())
        fusion.add_fix(time_s, pose)
    assert fusion.pose() == pytest.approx((-0.5, 0.5, 0))


def test_odometry_that_starts_again_from_zero_is_not_taken_for_motion():
    fusion = Fusion()
    drive(fusion, ticks=10)
    fusion.add_odometry(5, Pose())
    assert fusion.pose() is None
    fusion.add_fix(5, START)
    assert fusion.pose() == START
