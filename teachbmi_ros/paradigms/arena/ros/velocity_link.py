"""Carries a pilot's manoeuvres out on `cmd_vel`, for the policy and for the calibration."""

from collections.abc import Callable
from contextlib import closing

from geometry_msgs.msg import Twist, TwistStamped

from teachbmi_ros.paradigms.arena.detection.frames import HOP_S
from teachbmi_ros.paradigms.arena.pilot import STOP, Blocked, Command, Manoeuvre, Pilot
from teachbmi_ros.paradigms.arena.ros.topics import follow_poses
from teachbmi_ros.ros.device_topics import BODY_FRAME, CMD_VEL, CMD_VEL_STAMPED
from teachbmi_ros.ros.node import GraphNode

_SHORTEST_TICK_S = 0.01
# Real time.
_OLDEST_POSE_S, _POSE_PATIENCE_S = 1.0, 10.0


class VelocityLink:
    def __init__(self, node: GraphNode) -> None:
        self._node = node
        self.trail = follow_poses(node)
        self.pilot = Pilot(self.trail, node.config.arena.speed_m_s, node.clock.speed)
        self._stamped = node.config.arena.stamped_cmd_vel
        self._commands = (CMD_VEL_STAMPED if self._stamped else CMD_VEL).publisher(node)
        self._last = STOP

    @property
    def sees_robot(self) -> bool:
        clock = self._node.clock
        return clock.now_s() - self.trail.newest_s < _OLDEST_POSE_S * clock.speed

    def perform(self, manoeuvre: Manoeuvre, must_stop: Callable[[], object]) -> bool:
        """False if it had to stop early. Raises Blocked. Either way, the robot is told to stop."""
        clock = self._node.clock
        try:
            with closing(manoeuvre):
                while not must_stop():
                    if not self.sees_robot:
                        self._await_pose(must_stop)
                        continue
                    if (command := self.pilot.tick(manoeuvre, clock.now_s())) is None:
                        return True
                    self._send(command)
                    self._node.spin_until(must_stop, max(HOP_S / clock.speed, _SHORTEST_TICK_S))
                return False
        finally:
            self._stop()

    def _await_pose(self, must_stop: Callable[[], object]) -> None:
        self._stop()
        if not self._node.spin_until(lambda: self.sees_robot or must_stop(), _POSE_PATIENCE_S):
            raise Blocked("the robot's pose is unknown")

    def _stop(self) -> None:
        self.pilot.note_stop(self._node.clock.now_s())
        self._send(STOP)

    def _send(self, command: Command) -> None:
        """A motion is repeated, or the driver would take it for stale; a stop need not be."""
        if command != STOP or self._last != STOP:
            twist = Twist()
            twist.linear.x, twist.angular.z = map(float, command)
            if self._stamped:
                header = self._node.header()
                header.frame_id = BODY_FRAME
                self._commands.publish(TwistStamped(header=header, twist=twist))
            else:
                self._commands.publish(twist)
        self._last = command
