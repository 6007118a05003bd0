"""Scenes from a detector's points and from a camera's frames."""

import math

import numpy as np
import pytest
from support.table_camera import photograph

from teachbmi_ros.paradigms.objects.live_scene import LiveScene
from teachbmi_ros.paradigms.objects.marked_objects import MarkedObjects
from teachbmi_ros.paradigms.objects.scene_files import parse_layout
from teachbmi_ros.paradigms.objects.scenes import DEFAULT_LAYOUT, FIRST_MARKER
from teachbmi_ros.vision.floor import NotSeen
from teachbmi_ros.vision.markers import OBJECTS

LEFT, MIDDLE, RIGHT = (-0.2, 0.0), (0.0, 0.05), (0.2, 0.0)


def watch(live, points, start_s=0):
    """Show the points for a second, and return the problem then."""
    for now_s in (start_s, start_s + 1):
        live.see_points(points, now_s)
    return live.problem(start_s + 1)


def places(live):
    return [each.position_m for each in live.accept().objects]


@pytest.fixture
def live():
    return LiveScene(DEFAULT_LAYOUT.scene, "the topic poses")


def test_a_scene_counts_once_it_stands_still_and_while_it_keeps_coming(live):
    assert "nothing comes from the topic poses" in live.problem(0)
    live.see_points([RIGHT, LEFT], 0)
    assert "stand still" in live.problem(0)
    assert not watch(live, [RIGHT, LEFT])
    assert places(live) == [LEFT, RIGHT]
    assert "nothing comes" in live.problem(10)


def test_jitter_and_another_order_leave_the_scene_as_it_is(live):
    watch(live, [LEFT, MIDDLE, RIGHT])
    scene = live.accept()
    live.look_again(2)
    assert "yet to come" in live.problem(2)
    assert "nothing comes" in live.problem(6)
    live.see_points([RIGHT, (-0.196, 0.003), MIDDLE], 2)
    assert not live.problem(2)
    assert live.accept() is scene


def test_an_object_that_is_moved_past_the_others_keeps_its_index(live):
    watch(live, [LEFT, MIDDLE, RIGHT])
    live.accept()
    assert not watch(live, [MIDDLE, RIGHT, (0.35, 0.0)], 2)
    assert places(live) == [(0.35, 0.0), MIDDLE, RIGHT]


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([], "there are 0 objects"),
        ([(0.01 * n, 0) for n in range(40)], "there are 40 objects"),
        ([LEFT, (math.nan, 0)], "not finite"),
        ([LEFT, (1e300, 0)], "not on the table"),
        ([MIDDLE, (0.0, 0.2)], "in one direction"),
    ],
)
def test_a_bad_scene_is_a_problem_until_it_is_mended(live, points, cause):
    watch(live, [LEFT, RIGHT])
    live.accept()
    assert cause in watch(live, points, 2)
    assert not watch(live, [LEFT, RIGHT], 4)


def test_a_scene_that_the_robot_refused_is_not_offered_again(live):
    watch(live, [LEFT, (0.45, 0.3)])
    live.accept()
    live.refuse("object 2 is out of reach")
    assert watch(live, [LEFT, (0.45, 0.3)], 2) == "object 2 is out of reach"
    assert not watch(live, [LEFT, RIGHT], 4)


def test_the_camera_places_marked_objects_within_three_millimetres():
    listed = b"objects: [{name: jar, height_m: 0.05}, {name: vase, height_m: 0.2}, {name: gone}]"
    layout = parse_layout(listed, "table.yaml", is_live=True)
    tops_m = {10: (-0.3, 0.1, 0.05), 11: (0.3, -0.1, 0.2), 15: (0.05, 0.15, 0.08)}
    lens, frame = photograph(layout.scene.table_m, tops_m)
    camera = MarkedObjects(lens, layout)
    found = camera.find(frame).objects
    assert [each.name for each in found] == ["jar", "vase", "marker 15"]
    misses_m = np.array([each.position_m for each in found]) - np.array([*tops_m.values()])[:, :2]
    assert np.abs(misses_m).max() < 0.003
    assert OBJECTS[0] == FIRST_MARKER
    with pytest.raises(NotSeen, match="corner marker"):
        MarkedObjects(lens, layout).find(np.full_like(frame, 128))
