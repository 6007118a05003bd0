"""Steps on the wheels in pybullet, in simulated time, with the delay of a Bluetooth link."""

import math

import numpy as np
import pytest

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.body import Velocity, Wheels
from teachbmi_ros.robots.epuck.cells import lay_out
from teachbmi_ros.robots.epuck.limits import hazard
from teachbmi_ros.robots.epuck.link import POLL_PERIOD_S, Reading
from teachbmi_ros.robots.epuck.settings import EpuckSettings
from teachbmi_ros.robots.epuck.sim.firmware import Firmware
from teachbmi_ros.robots.epuck.sim.world import EpuckWorld
from teachbmi_ros.robots.epuck.steps import ARRIVAL_M, ONSET_M, StepFailed, StepMotion
from teachbmi_ros.teaching.tasks import Grid, Line

WHEELS, DIAGONAL = Wheels(EpuckSettings()), Pose(0, 0, math.pi / 4)
SLICES, LATE_SLICES = 16, 8
SLICE_S = POLL_PERIOD_S / SLICES


class Trial:
    def __init__(self, kind, start, target, obstacle=None):
        world = EpuckWorld(start)
        if obstacle:
            world.add_obstacle(*obstacle)
        firmware, motion = Firmware("e-puck1", list), StepMotion(WHEELS, kind, start, target)
        self.time_s, self.onsets_s, self.path, self.was_lit = 0.0, [], [], False
        rates, counted = (0, 0), np.zeros(2, int)
        while drive := motion.update(world.pose(), self.time_s, self.time_s):
            self.was_lit |= drive.lit
            for index in range(SLICES):
                if index == LATE_SLICES:
                    rates, until_s = WHEELS.rates(drive.velocity), drive.until_s
                if any(rates) and self.time_s - LATE_SLICES * SLICE_S >= until_s:
                    rates = (0, 0)
                firmware.feed(b"D,%d,%d\r" % rates)
                world.run(firmware.steps_per_s, SLICE_S)
                firmware.run(SLICE_S)
                self.time_s += SLICE_S
                self.path.append((self.time_s, world.pose()))
            steps = np.array(firmware.counters, int) - counted
            counted += steps
            reading = Reading(self.time_s, tuple(steps), rates, ())
            if onset_s := motion.onset_s(reading, self.time_s - POLL_PERIOD_S):
                self.onsets_s.append(onset_s)
        self.end = world.pose()

    def first_s(self, condition):
        return next(time_s for time_s, pose in self.path if condition(pose))


def test_all_four_moves_show_themselves_equally_soon_and_end_ready_for_the_next():
    onsets_s = []
    for target in (Pose(0.15, 0), Pose(0, 0.15), Pose(-0.15, 0), Pose(0, -0.15)):
        trial = Trial("move", DIAGONAL, target)
        (onset_s,) = trial.onsets_s
        truth_s = trial.first_s(lambda pose: pose.distance_m(DIAGONAL) > ONSET_M)
        assert onset_s == pytest.approx(truth_s, abs=0.015)
        assert trial.end.distance_m(target) < 0.006
        assert abs(math.remainder(trial.end.heading_rad - math.pi / 4, math.pi / 2)) < 0.1
        assert trial.time_s < Grid().interval_s[0] - 0.3
        assert not trial.was_lit
        onsets_s.append(onset_s)
    assert np.ptp(onsets_s) < 0.01


def test_the_goal_is_declared_by_lights_and_a_wiggle_on_the_spot():
    trial = Trial("declare", DIAGONAL, DIAGONAL)
    turns_rad = [DIAGONAL.motion_to(pose).heading_rad for _, pose in trial.path]
    assert trial.was_lit and min(turns_rad) < -0.4 and max(turns_rad) > 0.4
    truth_s = trial.first_s(lambda pose: DIAGONAL.motion_to(pose).heading_rad * 0.0265 > ONSET_M)
    assert trial.onsets_s == [pytest.approx(truth_s, abs=0.015)]
    assert trial.end.distance_m(DIAGONAL) < 0.003


@pytest.mark.parametrize("start", [Pose(0.4, -0.3, 2.0), Pose(0.02, 0, 1.57), Pose(0, 0.001, 0)])
def test_placing_arrives_from_anywhere_and_has_no_onset(start):
    trial = Trial("place", start, Pose())
    assert trial.end.distance_m(Pose()) < ARRIVAL_M
    assert trial.onsets_s == []


def test_a_robot_that_is_stuck_gives_up():
    with pytest.raises(StepFailed, match="does not reach its cell"):
        Trial("place", Pose(), Pose(0.15, 0), obstacle=(0.15, 0, 0.2))


def test_cells_keep_their_spacing_or_shrink_to_fit():
    assert lay_out(Grid(), (2, 2))[-1] == pytest.approx((0.3, 0.3, 0))
    assert lay_out(Grid(), (2, 0.6))[-1] == pytest.approx((0.2, 0.2, 0))
    assert lay_out(Grid(3, 1, 3), (2, 2))[-1] == pytest.approx((0.15, 0.15, 0))
    with pytest.raises(InputError, match="stays on the floor"):
        lay_out(Grid(2, 2, 2), (2, 2))
    with pytest.raises(InputError, match=r"Enlarge arena\.size_m"):
        lay_out(Line(), (0.5, 0.5))


def test_too_fast_a_command_is_slowed_along_the_same_curve():
    forward_m_s, turn_rad_s = WHEELS.velocity(rates := WHEELS.rates(Velocity(3.0, 30.0)))
    assert max(rates) * WHEELS.step_m == pytest.approx(0.125, abs=1e-4)
    assert turn_rad_s / forward_m_s == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize(
    ("pose", "forward_m_s", "near_sensor", "words"),
    [
        (Pose(0.95, 0, 0), 0.1, None, "edge"),
        (Pose(0, 0.95, -math.pi / 2), -0.1, None, "edge"),
        (Pose(1.2, 0, 0), -0.1, None, None),
        (Pose(1.2, 0, 0), 0.0, 0, None),
        (Pose(0.95, 0, math.pi / 2), 0.1, None, None),
        (Pose(), 0.1, 7, "obstacle"),
        (Pose(), -0.1, 3, "obstacle"),
        (Pose(), -0.1, 0, None),
        (Pose(), 0.1, 2, None),
    ],
)
def test_only_driving_towards_an_obstacle_or_the_edge_is_refused(
    pose, forward_m_s, near_sensor, words
):
    proximity = [900 * (sensor == near_sensor) for sensor in range(8)]
    cause = hazard(pose, forward_m_s, proximity, arena_m=(2, 2), obstacle_level=400)
    assert words in cause if words else cause is None
