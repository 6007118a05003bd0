"""The device of Omedes 2013, ch. 3: a cursor that glides as `cmd_vel` says."""

import math

from geometry_msgs.msg import Twist

from teachbmi_ros.common.planar import Pose, arc
from teachbmi_ros.ros.device_topics import POSE, follow_cmd_vel, pose_message
from teachbmi_ros.ros.node import OK, GraphNode, run_node
from teachbmi_ros.safety.interlock import Watchdog

_STALE_S = 0.3
_AT_REST = (0.0, 0.0)
# On the graph's clock: one pose for each window that the detector judges.
_POSE_PERIOD_S = 1 / 16
# Real time. In a run that a person watches, the cursor must move smoothly.
_LONGEST_FRAME_S = 1 / 60


class ArenaCursor(GraphNode):
    config_keys = ("arena.size_m", "arena.stamped_cmd_vel")
    hardware_id = "simulated"

    def __init__(self) -> None:
        super().__init__("cursor")
        self._pose, self._time_s, self._command = Pose(), self.clock.now_s(), _AT_REST
        self._commanded = Watchdog(_STALE_S)
        self._poses = POSE.publisher(self)
        follow_cmd_vel(self, self._on_command, stamped=self.config.arena.stamped_cmd_vel)
        self.every(min(_POSE_PERIOD_S / self.clock.speed, _LONGEST_FRAME_S), self._show)
        self.report(OK, "ready")

    def _on_command(self, twist: Twist) -> None:
        self._advance()
        command = (twist.linear.x, twist.angular.z)
        self._command = command if all(abs(each) < 1e6 for each in command) else _AT_REST
        self._commanded.feed()

    def _show(self) -> None:
        self._advance()
        self._poses.publish(pose_message(self._time_s, self._pose))

    def _advance(self) -> None:
        before_s, self._time_s = self._time_s, self.clock.now_s()
        if not self._commanded.expired:
            (speed_m_s, turn_rad_s), elapsed_s = self._command, self._time_s - before_s
            *place, heading_rad = self._pose.then(
                arc(speed_m_s * elapsed_s, turn_rad_s * elapsed_s)
            )
            sides = zip(place, self.config.arena.size_m, strict=True)
            x_m, y_m = (math.copysign(min(abs(at), side / 2), at) for at, side in sides)
            self._pose = Pose(x_m, y_m, heading_rad)


def main() -> None:
    run_node(ArenaCursor)


if __name__ == "__main__":
    main()
