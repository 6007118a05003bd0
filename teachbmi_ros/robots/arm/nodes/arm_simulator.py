"""Stands in for a ros2_control joint trajectory controller, with an arm in pybullet."""

import numpy as np
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.robots.arm.model import ArmModel, load_arm
from teachbmi_ros.robots.arm.planner import ArmPlanner
from teachbmi_ros.robots.arm.ros.controllers import SIM_COMMANDS, SIM_STATES
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.robots.arm.world import STEP_S, ArmWorld
from teachbmi_ros.ros.messages import sequence
from teachbmi_ros.ros.node import OK, GraphNode, run_node
from teachbmi_ros.teaching.task_files import load_task

_MOVING_PERIOD_S, _REST_PERIOD_S = 0.01, 0.25
# The driver tells rest from two states 50 ms apart.
_SPARSE_S = 0.056


class ArmSimulator(GraphNode):
    """Publishes every physics step until an onset has passed, and few states after that."""

    config_keys = ("task", "arm")
    hardware_id = "simulated"

    def __init__(self) -> None:
        super().__init__("arm_simulator")
        arm, self._world = self._build(self.config.arm)
        self._joints = list(arm.chain.names)
        self._resting_m: Floats | None = None
        self._published_s = 0.0
        self._states = SIM_STATES.publisher(self)
        SIM_COMMANDS.subscribe(self, self._follow)
        self._stepper = self.every(_MOVING_PERIOD_S, self._advance)
        self._stepper.cancel()
        self.every(_REST_PERIOD_S, self._rest)
        self.report(OK, "simulating")

    def _build(self, settings: ArmSettings) -> tuple[ArmModel, ArmWorld]:
        arm = load_arm(settings)
        world = ArmWorld(arm, window=settings.window)
        if settings.window:
            task = load_task(self.config.task)
            cells_m = ArmPlanner(arm, settings, task).cells_m
            world.show_cells(cells_m, task.spacing_m / 5, settings.facing_rad)
        return arm, world

    def _follow(self, trajectory: JointTrajectory) -> None:
        points, names = trajectory.points, list(trajectory.joint_names)
        times_s = np.array([seconds(point.time_from_start) for point in points])
        is_whole = all(len(p.positions) == len(p.velocities) == len(names) for p in points)
        is_timed = times_s.any() and (np.diff(times_s) > 0).all()
        if sorted(names) != sorted(self._joints) or not is_whole or not is_timed:
            self.get_logger().error(
                f"A trajectory needs rising times, and positions and velocities of {self._joints}."
            )
            return
        order = [names.index(joint) for joint in self._joints]
        poses = np.array([point.positions for point in points])[:, order]
        velocities = np.array([point.velocities for point in points])[:, order]
        if self._world.moving:
            self._advance()
        start_s = seconds(trajectory.header.stamp) or self.clock.now_s()
        self._resting_m = self._world.tool_m()
        self._world.follow(start_s, times_s, poses, velocities)
        self._stepper.reset()
        self._advance()

    def _advance(self) -> None:
        world, now_s = self._world, self.clock.now_s()
        while world.moving and world.time_s + STEP_S <= now_s:
            world.step()
            is_due = world.time_s - self._published_s > _SPARSE_S - STEP_S / 2
            if self._resting_m is not None:
                is_due = True
                if np.linalg.norm(world.tool_m() - self._resting_m) > 1.5 * self.config.arm.onset_m:
                    self._resting_m = None
            if is_due or not world.moving:
                self._publish()
        if not world.moving:
            self._stepper.cancel()

    def _rest(self) -> None:
        if not self._world.moving:
            self._world.time_s = max(self._world.time_s, self.clock.now_s())
            self._publish()

    def _publish(self) -> None:
        pose, velocity = self._world.state()
        self._published_s = self._world.time_s
        self._states.publish(
            JointState(
                header=self.header(self._world.time_s),
                name=self._joints,
                position=sequence("d", pose),
                velocity=sequence("d", velocity),
            )
        )


def main() -> None:
    run_node(ArmSimulator)


if __name__ == "__main__":
    main()
