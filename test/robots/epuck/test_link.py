"""The link against the simulated firmware, over a pseudo-terminal and over a faulty socket."""

import os
import re
from contextlib import closing, contextmanager

import pytest
from support.epuck_radio import radio, wait_for

from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.robots.epuck.connection import Connection, LinkLost
from teachbmi_ros.robots.epuck.link import EpuckLink
from teachbmi_ros.robots.epuck.sim.device import SimulatedEpuck

FORWARD, FOR_EVER_S = (1000, 1000), 999


@contextmanager
def connected(address, timeout_s=10):
    with closing(EpuckLink(address, timeout_s, GraphClock(), lambda: None)) as link:
        wait_for(lambda: link.problem is None)
        yield link


@contextmanager
def driving(timeout_s=10):
    with radio() as air, connected(air.address, timeout_s) as link:
        link.drive(FORWARD, FOR_EVER_S)
        wait_for(lambda: air.turning)
        yield air, link


@pytest.mark.parametrize(
    ("variant", "battery"),
    [
        ("e-puck1", (False, None)),
        ("btcom", None),
        ("e-puck2", (False, 0.83)),
        ("drained e-puck1.3", (True, 0.0)),
    ],
)
def test_every_step_is_counted_across_the_wrap_on_each_firmware(variant, battery):
    with closing(SimulatedEpuck(GraphClock(), variant=variant)) as robot:
        robot.firmware.counters = [32700, -32700]
        with connected(robot.port) as link:
            link.drive((1000, -1000), FOR_EVER_S)
            wait_for(lambda: robot.firmware.counters[0] > 32800)
            link.halt()
            wait_for(lambda: link.readings[-1].steps == link.readings[-1].rates == (0, 0))
            counted = [sum(reading.steps[side] for reading in link.readings) for side in (0, 1)]
            left, right = map(int, robot.firmware.counters)
            assert counted == [left - 32700, right + 32700]
            assert (link.battery, list(link.losses)) == (battery, [])


@pytest.mark.parametrize("left_over", [b"", b"D,7", b"\r", b"\xbc\x10"])
def test_connecting_stops_a_robot_that_was_left_driving_and_half_addressed(left_over):
    with closing(SimulatedEpuck(GraphClock())) as robot:
        with robot.now():
            robot.firmware.feed(b"D,500,500\r" + left_over)
        with closing(Connection(robot.port, 10)) as connection:
            assert connection.greet() == "Version 1.2.2 August 2008 GCtronic"
            assert robot.firmware.steps_per_s == (0, 0)


def test_a_command_expires_without_any_help_from_the_caller():
    with driving() as (air, link):
        link.drive(FORWARD, 0.1)
        wait_for(lambda: not air.turning)
        assert link.problem is None


def test_closing_stops_the_wheels_and_the_lights_and_has_it_confirmed():
    with driving() as (air, link):
        link.drive(FORWARD, FOR_EVER_S, lit=True)
        wait_for(lambda: air.robot.firmware.body_lit)
        link.close()
        assert not (air.turning or air.robot.firmware.body_lit or link.may_be_moving)


def test_stray_lines_between_the_replies_change_nothing():
    with driving() as (air, link):
        air.to_driver = lambda reply: reply.replace(b"\n", b"\nz,Command not found\r\n")
        link.readings.clear()
        wait_for(lambda: len(link.readings) > 2)
        assert (air.connections, list(link.losses)) == (1, [])


def test_a_robot_that_a_remote_control_started_is_stopped_again():
    with radio() as air, connected(air.address):
        with air.robot.now():
            air.robot.firmware.feed(b"D,600,600\r")
            assert air.turning
        wait_for(lambda: not air.turning)


def cut_replies(air):
    air.to_driver = lambda reply: reply[:6]


def garble_counters(air):
    air.to_driver = lambda reply: re.sub(rb"q,\d+", b"q,31000", reply)


def reboot(air):
    with air.robot.now():
        air.robot.firmware.boot()


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (cut_replies, "did not answer within 0.7 s. Its wheels may still be turning"),
        (garble_counters, "counters jumped"),
        (reboot, "has restarted"),
        (lambda air: air.hang_up(), "broke"),
    ],
)
def test_a_fault_is_named_and_the_link_comes_back_with_the_wheels_stopped(fault, words):
    with driving(timeout_s=0.7) as (air, link):
        fault(air)
        assert words in wait_for(lambda: link.losses)[0]
        air.mend()
        link.readings.clear()
        wait_for(lambda: link.problem is None and len(link.readings) > 1)
        assert air.connections > 1
        assert not air.turning


def test_out_of_range_the_wheels_turn_on_until_the_link_is_back():
    with driving(timeout_s=0.7) as (air, link):
        air.fade()
        wait_for(lambda: link.losses)
        assert air.turning and link.may_be_moving
        air.mend()
        wait_for(lambda: link.problem is None)
        assert not (air.turning or link.may_be_moving)


def test_a_robot_that_has_never_answered_is_not_known_to_rest():
    with radio() as air:
        air.fade()
        with closing(EpuckLink(air.address, 10, GraphClock(), lambda: None)) as link:
            wait_for(lambda: air.sent)
            assert link.may_be_moving
            air.mend()
            wait_for(lambda: not link.may_be_moving)


def test_a_radio_that_connects_only_after_the_port_has_opened_is_waited_for():
    with radio() as air, closing(Connection(air.address, 0.2)) as connection:
        air.to_robot = lambda _: air.mend() or b""
        assert connection.greet().startswith("Version")


def test_a_port_that_opens_but_is_silent_trips_our_deadline_with_a_hint():
    wire, terminal = os.openpty()
    with closing(Connection(os.ttyname(terminal), 0.2)) as connection:
        with pytest.raises(LinkLost, match=r"no e-puck answers.*selector at 3"):
            connection.greet(patience_s=0.2)
        with pytest.raises(LinkLost, match="Another program is using it"):
            Connection(os.ttyname(terminal), 0.2)
    os.close(wire)
    os.close(terminal)


def test_a_path_that_is_no_serial_port_is_refused_and_left_untouched(tmp_path):
    (notes := tmp_path / "notes.txt").write_text("mine")
    for path in (notes, tmp_path, tmp_path / "rfcomm0"):
        with pytest.raises(LinkLost, match=f"cannot open {path}: .*epuck.port"):
            Connection(str(path), 0.2)
    assert notes.read_text() == "mine"
