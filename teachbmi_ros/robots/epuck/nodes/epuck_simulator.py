"""A simulated e-puck on a pseudo-terminal. Only the simulated camera is told where it is."""

from pathlib import Path

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.robots.epuck.ros.topics import TRUE_POSE
from teachbmi_ros.robots.epuck.sim.device import SimulatedEpuck
from teachbmi_ros.ros.device_topics import pose_message
from teachbmi_ros.ros.node import OK, GraphNode, run_node


class EpuckSimulator(GraphNode):
    config_keys = ("camera.rate_hz",)
    hardware_id = "simulated"

    def __init__(self) -> None:
        super().__init__("epuck_simulator")
        self._link = Path(self.declare("simulated_port", "", "Where to link the terminal."))
        self._robot = SimulatedEpuck(self.clock)
        try:
            self._link.symlink_to(self._robot.port)
        except OSError as error:
            raise InputError(
                f"Cannot create {self._link}: {error.strerror}. Set simulated_port to a new path."
            ) from None
        self._poses = TRUE_POSE.publisher(self)
        self.every(1 / self.config.camera.rate_hz, self._show)
        self.report(OK, f"simulating on {self._robot.port}")

    def close(self) -> None:
        # The driver is told to end at the same moment, and its last stop deserves an answer.
        self.spin_until(lambda: False, 0.3)
        self._link.unlink(missing_ok=True)
        self._robot.close()

    def _show(self) -> None:
        with self._robot.now() as now_s:
            pose = self._robot.world.pose()
        self._poses.publish(pose_message(now_s, pose))


def main() -> None:
    run_node(EpuckSimulator)


if __name__ == "__main__":
    main()
