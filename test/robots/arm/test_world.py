import numpy as np
import pytest
from support.arm.other_arm import write_other_arm
from support.arm.presets import preset

from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.planner import ArmPlanner
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.robots.arm.world import ArmWorld
from teachbmi_ros.teaching.tasks import Grid


@pytest.mark.parametrize("kind", ["sim", "panda", "iiwa", "other"])
@pytest.mark.slow
def test_pybullets_tool_goes_where_our_kinematics_send_it(tmp_path, capfd, kind):
    settings = ArmSettings(**write_other_arm(tmp_path / "a")) if kind == "other" else preset(kind)
    arm = load_arm(settings)
    planner, world = ArmPlanner(arm, settings, Grid()), ArmWorld(arm)
    for motion, state in ((planner.approach(arm.home, 0), 0), (planner.action(0, 1), 1)):
        times_s = np.linspace(0, motion.duration_s, 61)
        start_s = world.time_s + 3
        world.follow(start_s, times_s, *motion.waypoints(times_s))
        while world.moving:
            world.step()
            assert np.abs(world.state()[0] - motion.pose(world.time_s - start_s)).max() < 0.005
        assert world.tool_m() == pytest.approx(planner.cells_m[state], abs=5e-4)
    assert capfd.readouterr() == ("", "")
