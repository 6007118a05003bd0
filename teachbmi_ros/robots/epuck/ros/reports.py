"""What the e-puck's driver publishes of its readings."""

import array
import math

from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Int16MultiArray

from teachbmi_ros.common.planar import Pose
from teachbmi_ros.robots.epuck.body import Velocity
from teachbmi_ros.robots.epuck.link import Reading
from teachbmi_ros.robots.epuck.ros import topics
from teachbmi_ros.robots.epuck.sercom import Battery
from teachbmi_ros.ros import device_topics
from teachbmi_ros.ros.messages import to_stamp
from teachbmi_ros.ros.node import GraphNode
from teachbmi_ros.safety.interlock import Watchdog

_PROXIMITY_PERIOD_S, _BATTERY_PERIOD_S = 0.2, 5.0


class EpuckReports:
    def __init__(self, node: GraphNode) -> None:
        self._node = node
        self._odometries = topics.ODOM.publisher(node)
        self._proximities = topics.PROXIMITY.publisher(node)
        self._batteries = topics.BATTERY.publisher(node)
        self._last_proximity = Watchdog(_PROXIMITY_PERIOD_S)
        self._last_battery = Watchdog(_BATTERY_PERIOD_S)
        # Kept, because building one costs more than publishing it.
        self._odometry = Odometry(child_frame_id=device_topics.BODY_FRAME)
        self._odometry.header.frame_id = topics.ODOM_FRAME

    def publish(
        self, reading: Reading, pose: Pose, velocity: Velocity, battery: Battery | None
    ) -> None:
        odometry, twist = self._odometry, self._odometry.twist.twist
        odometry.header.stamp = to_stamp(reading.time_s)
        device_topics.fill_pose(odometry.pose.pose, pose)
        twist.linear.x, twist.angular.z = velocity
        self._odometries.publish(odometry)
        if self._last_proximity.expired:
            self._last_proximity.feed()
            self._proximities.publish(Int16MultiArray(data=array.array("h", reading.proximity)))
        if battery and self._last_battery.expired:
            self._last_battery.feed()
            self._batteries.publish(self._battery_message(battery))

    def _battery_message(self, battery: Battery) -> BatteryState:
        unmeasured = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")
        return BatteryState(
            header=self._node.header(),
            percentage=math.nan if battery.charge is None else battery.charge,
            power_supply_health=BatteryState.POWER_SUPPLY_HEALTH_DEAD
            if battery.is_low
            else BatteryState.POWER_SUPPLY_HEALTH_GOOD,
            present=True,
            **dict.fromkeys(unmeasured, math.nan),
        )
