import struct
from contextlib import closing

import pytest

from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.sim.device import START, SimulatedEpuck
from teachbmi_ros.robots.epuck.sim.firmware import Firmware
from teachbmi_ros.robots.epuck.sim.world import EpuckWorld


def booted(variant="e-puck1"):
    firmware = Firmware(variant, lambda: range(8))
    assert firmware.feed(b"").startswith(b"\f\aWELCOME")
    return firmware


def test_speeds_are_clamped_and_coarse_while_the_request_is_echoed():
    firmware = booted()
    assert firmware.feed(b"d,600,-4000\rE\r") == b"d\r\ne,600,-4000\r\n"
    assert firmware.steps_per_s == (625, -1000)


def test_a_malformed_speed_command_restarts_the_old_speeds():
    firmware = booted()
    assert firmware.feed(b"D,500,500\rS\rD,x\r") == b"d\r\ns\r\nd\r\n"
    assert firmware.steps_per_s == (500, 500)


@pytest.mark.parametrize(("variant", "count"), [("e-puck1", -32536), ("e-puck2", 33000)])
def test_only_the_first_epuck_wraps_its_counters(variant, count):
    firmware = booted(variant)
    firmware.feed(b"P,32000,0\rD,1000,0\r")
    firmware.run(1.0)
    assert firmware.feed(b"Q\r") == b"q,%d,0\r\n" % count


def test_a_binary_frame_is_answered_unless_a_spare_line_end_came_before():
    firmware, frame = booted(), b"\xbc" + struct.pack("<2h", 300, -2) + b"\xbb\0"
    assert firmware.feed(frame) == struct.pack("<2h", 300, -2)
    assert firmware.feed(b"S\r\n" + frame + b"\r") == b"s\r\nz,Command not found\r\n"


def test_the_wheels_carry_the_body_up_to_an_obstacle_that_the_front_sensors_see():
    world = EpuckWorld(Pose())
    world.add_obstacle(0.3, 0)
    world.run((1000, 1000), 1.0)
    assert world.pose() == pytest.approx((0.129, 0, 0), abs=0.003)
    assert not any(world.proximity())
    world.run((1000, 1000), 1.5)
    assert world.pose().x_m == pytest.approx(0.25 - 0.035, abs=0.005)
    assert [level > 2000 for level in world.proximity()] == [True, *[False] * 6, True]


@pytest.mark.parametrize(("speed", "least_m", "most_m"), [(1, 0.6, 9), (4, 0, 0.03)])
def test_only_a_sped_up_world_waits_for_a_silent_driver(speed, least_m, most_m):
    clock = GraphClock(speed)
    with closing(SimulatedEpuck(clock)) as robot:
        with robot.now():
            robot.firmware.feed(b"D,1000,1000\r")
        clock.host_offset_s += 5
        with robot.now():
            assert least_m <= robot.world.pose().distance_m(START) < most_m
