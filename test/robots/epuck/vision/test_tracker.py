import math

import numpy as np
import pytest

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.sim.overhead_camera import OverheadCamera, Viewpoint
from teachbmi_ros.robots.epuck.vision.settings import CameraSettings
from teachbmi_ros.robots.epuck.vision.tracker import Tracker
from teachbmi_ros.vision.floor import NotSeen
from teachbmi_ros.vision.images import decode, to_jpeg

SETTINGS, SMALL_M, ROBOT = CameraSettings(), (0.9, 0.9), Pose(0.2, -0.1, 1.0)
SMALL_VIEW = Viewpoint((640, 480), SMALL_M)


@pytest.fixture(scope="module")
def camera():
    return OverheadCamera(SETTINGS, SMALL_VIEW)


@pytest.fixture
def tracker(camera):
    tracker = Tracker(camera.lens, SETTINGS, SMALL_M)
    tracker.locate(camera.render(ROBOT))
    return tracker


def assert_near(found, truth):
    assert found.distance_m(truth) < 0.005
    assert abs(found.motion_to(truth).heading_rad) < math.radians(2)


def covered(frame, x_m, y_m, radius_px=45):
    column, row = SMALL_VIEW.project(np.array([[x_m, y_m]]))[0].astype(int)
    frame[max(row - radius_px, 0) : row + radius_px, column - radius_px : column + radius_px] = 110
    return frame


@pytest.mark.parametrize(("tilt_deg", "azimuth_rad"), [(0, 0), (15, -1.6), (15, 2.3)])
@pytest.mark.slow
def test_the_pose_is_within_5_mm_and_2_degrees_all_over_the_arena(tilt_deg, azimuth_rad):
    view = Viewpoint(SETTINGS.size_px, (2, 2), math.radians(tilt_deg), azimuth_rad)
    camera, random = OverheadCamera(SETTINGS, view, seed=1), np.random.default_rng(1)
    tracker = Tracker(camera.lens, SETTINGS, (2, 2))
    for _ in range(20):
        truth = Pose(*random.uniform(-0.88, 0.88, 2), random.uniform(-math.pi, math.pi))
        assert_near(tracker.locate(decode(to_jpeg(camera.render(truth)))), truth)


def test_a_marker_seen_from_straight_above_never_flips():
    camera = OverheadCamera(SETTINGS, Viewpoint((640, 480), SMALL_M, tilt_rad=0))
    tracker = Tracker(camera.lens, SETTINGS, SMALL_M)
    for heading_rad in np.linspace(-math.pi, math.pi, 49):
        assert_near(tracker.locate(camera.render(Pose(0, 0, heading_rad))), Pose(0, 0, heading_rad))


def test_the_markers_height_matters_and_is_allowed_for(camera):
    far = Pose(0.35, 0.35, 0)
    unaware = Tracker(camera.lens, CameraSettings(marker_height_m=0), SMALL_M)
    assert unaware.locate(camera.render(far)).distance_m(far) > 0.015
    assert_near(Tracker(camera.lens, SETTINGS, SMALL_M).locate(camera.render(far)), far)


def test_a_hidden_marker_gives_no_pose_and_is_found_again_anywhere(camera, tracker):
    with pytest.raises(NotSeen, match="hidden"):
        tracker.locate(camera.render())
    assert_near(tracker.locate(camera.render(Pose(-0.3, 0.3, -2))), Pose(-0.3, 0.3, -2))


def test_a_half_covered_marker_gives_no_pose(camera, tracker):
    with pytest.raises(NotSeen, match="hidden"):
        tracker.locate(covered(camera.render(ROBOT), ROBOT.x_m + 0.12, ROBOT.y_m))


def test_a_marker_that_appears_twice_gives_no_pose_until_one_is_gone(camera, tracker):
    reasons = []
    for _ in range(20):
        try:
            assert_near(tracker.locate(camera.render(ROBOT, Pose(-0.3, 0.2, 0))), ROBOT)
            assert not reasons
        except NotSeen as reason:
            reasons.append(str(reason))
    assert reasons and all("appears twice" in reason for reason in reasons)
    assert_near(tracker.locate(camera.render(ROBOT)), ROBOT)


def test_a_corner_may_be_covered_once_seen_unless_the_camera_has_moved(camera, tracker):
    for _ in range(20):
        assert_near(tracker.locate(covered(camera.render(ROBOT), 0.45, 0.45)), ROBOT)
    with pytest.raises(NotSeen, match=r"corner marker 2 \(far right\) is not in view"):
        for _ in range(20):
            tracker.locate(np.roll(covered(camera.render(ROBOT), 0.45, 0.45), 9, axis=1))


def test_a_camera_that_was_bumped_finds_the_floor_anew(tracker):
    bumped = OverheadCamera(SETTINGS, Viewpoint((640, 480), SMALL_M, tilt_rad=0.17))
    assert_near([tracker.locate(bumped.render(ROBOT)) for _ in range(20)][-1], ROBOT)


@pytest.mark.parametrize(
    ("corners", "arena_m", "words"),
    [
        ((0, 1, 3, 2), SMALL_M, "out of order"),
        ((0, 3, 2, 1), SMALL_M, "out of order"),
        ((0, 1, 2, 2), SMALL_M, "corner marker 2 appears twice"),
        ((0, 1, 2, 3), (0.9, 1.1), "do not form a rectangle of 0.9 x 1.1 m"),
        ((0, 1, 2, 3), (2, 2), "not 50 mm wide"),
    ],
)
def test_mistakes_in_the_set_up_are_named(corners, arena_m, words):
    camera = OverheadCamera(SETTINGS, SMALL_VIEW, corners=corners)
    tracker = Tracker(camera.lens, SETTINGS, arena_m)
    for _ in range(2):
        with pytest.raises(NotSeen, match=words):
            tracker.locate(camera.render(ROBOT))


def test_a_lens_that_was_calibrated_at_twice_the_size_serves(camera):
    tracker = Tracker(camera.lens.resized((1280, 960)), SETTINGS, SMALL_M)
    assert_near(tracker.locate(camera.render(ROBOT)), ROBOT)
