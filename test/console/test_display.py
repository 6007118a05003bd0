"""The display's logic, with this test in the page's place."""

import time

import pytest
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from teachbmi_msgs import msg

from teachbmi_ros.bringup.config import parse_config
from teachbmi_ros.bringup.graph import check_config
from teachbmi_ros.bringup.host_clock import HostOffset
from teachbmi_ros.console.display import ParticipantDisplay
from teachbmi_ros.console.rig import describe_rig
from teachbmi_ros.ros.messages import to_stamp

PAGE_AHEAD_S = -1.7e9


class Page:
    def __init__(self, **keys):
        self.onsets_s, self.keys_s = {}, []
        self.display = ParticipantDisplay(
            describe_rig(check_config(parse_config({"robot": "cursor"} | keys, "the test"))),
            times_onsets=True,
            new_clock=HostOffset,
            on_onset=self.onsets_s.__setitem__,
            on_key=self.keys_s.append,
        )
        self.open()

    def open(self):
        self.display.open_page()
        while not self.display.page_clock.settled:
            self.report(ping=time.time())

    def report(self, system_s=None, **fields):
        at = (system_s or time.time()) + PAGE_AHEAD_S
        self.display.hear_page({"visible": True, "at": at} | fields)


def test_the_onset_is_the_pages_frame_on_this_hosts_clock_and_comes_once():
    page, frame_s = Page(), time.time() - 0.25
    page.display.on_cursor(msg.CursorState(trial=7, state=3))
    assert (page.display.scene()["trial"], page.onsets_s) == (7, {})
    page.report(frame_s, shown=7)
    page.report(frame_s + 1, shown=7)
    assert page.onsets_s == {7: pytest.approx(frame_s, abs=0.001)}


def test_a_placement_has_no_onset():
    page = Page()
    page.display.on_cursor(msg.CursorState(trial=0, state=3))
    page.report(shown=0)
    assert (page.display.scene()["cell"], page.onsets_s) == (3, {})


def test_an_arms_step_appears_with_the_first_pose_after_the_drivers_onset():
    display = Page(robot="wam").display
    display.on_driver_onset(msg.Onset(header=Header(stamp=to_stamp(10.0)), trial=4))
    for stamp_s, trial in ((9.99, 0), (10.02, 4)):
        header = Header(stamp=to_stamp(stamp_s))
        display.on_joints(JointState(header=header, name=["wam_j1"], position=[stamp_s]))
        assert display.scene()["trial"] == trial


def test_a_hidden_page_holds_the_run_and_its_step_has_no_onset():
    page = Page()
    assert not page.display.problem
    page.display.on_cursor(msg.CursorState(trial=1))
    page.report(visible=False)
    assert "hidden" in page.display.problem
    page.report(shown=1)
    assert (page.onsets_s, page.display.missed, page.display.problem) == ({}, 1, "")


def test_a_step_made_while_the_page_reloads_has_no_onset():
    page = Page()
    page.display.close_page()
    assert "not open" in page.display.problem
    page.display.on_cursor(msg.CursorState(trial=1))
    page.open()
    page.report(shown=1)
    assert (page.onsets_s, page.display.missed) == ({}, 1)


def test_the_visitor_is_given_time_to_choose_each_goal():
    page = Page(subject="keyboard")
    page.report(key="wrong")
    assert "Enter" in page.display.problem
    page.report(key="ready")
    page.display.on_cue(msg.Cue(goal=-1))
    page.display.on_cursor(msg.CursorState(trial=1))
    page.report(key="wrong")
    assert (len(page.keys_s), page.display.problem) == (1, "")
    page.display.on_cue(msg.Cue(goal=-1))
    assert "Enter" in page.display.problem
    assert "your goal" in page.display.scene()["title"]


def test_space_is_the_arenas_button_during_calibration_only():
    page = Page(task="arena", arena={"calibration": "button"})
    for phase in (msg.Status.CALIBRATION, msg.Status.CONTROL):
        page.display.on_status(msg.Status(phase=phase))
        page.report(key="wrong")
        assert len(page.keys_s) == 1


def test_a_rest_hides_the_task():
    display = Page().display
    display.on_cue(msg.Cue(goal=-1, resting=True))
    assert (display.scene()["title"], display.scene()["resting"]) == ("Rest", True)
