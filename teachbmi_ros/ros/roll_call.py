"""Finds out quickly that a node on another host is gone, which no supervisor here can see."""

import math
from collections.abc import Iterable

from rcl_interfaces.srv import GetParameters
from rclpy.task import Future
from std_srvs.srv import Trigger

from teachbmi_ros.ros.driver import DISARM_SERVICE
from teachbmi_ros.ros.node import GraphNode
from teachbmi_ros.safety.interlock import Watchdog

_PERIOD_S = 0.1
# A request that is this old was lost with its link, and is made anew.
_LOST_S = 1.0


class _Callee:
    """Every ROS node serves its parameters, so asking for none of them is a ping."""

    def __init__(self, node: GraphNode, name: str, timeout_s: float) -> None:
        self.answered, self._asked = Watchdog(timeout_s), Watchdog(_LOST_S)
        self._client = node.create_client(GetParameters, f"{name}/get_parameters")
        self._answer: Future | None = None

    def ask(self) -> None:
        if self._answer is not None and not self._answer.done():
            if not self._asked.expired:
                return
            self._client.remove_pending_request(self._answer)
        self._answer = None
        if self._client.service_is_ready():
            self._asked.feed()
            self._answer = self._client.call_async(GetParameters.Request())
            self._answer.add_done_callback(lambda _: self.answered.feed())


class RollCall:
    """Health reports come too seldom to stop a motion by; a node's death must do that.

    A node that falls silent also disarms the robot, so that its return sets nothing in motion.
    """

    def __init__(self, node: GraphNode, names: Iterable[str], timeout_s: float) -> None:
        self._callees = {name: _Callee(node, name, timeout_s) for name in names}
        self._has_disarmed = False
        if self._callees:
            self._disarmer = node.create_client(Trigger, DISARM_SERVICE)
            node.every(_PERIOD_S, self._ask)

    def absences(self) -> str:
        """Which nodes have not answered lately; empty if all have."""
        silent = {name: each for name, each in self._callees.items() if each.answered.expired}
        # Here, so that no caller can see a silence that goes unlatched.
        has_fallen = any(each.answered.silence_s < math.inf for each in silent.values())
        if has_fallen and not self._has_disarmed:
            self._disarmer.call_async(Trigger.Request())
        self._has_disarmed = has_fallen
        return "; ".join(f"{name}: no answer from its host" for name in silent)

    def _ask(self) -> None:
        for callee in self._callees.values():
            callee.ask()
        self.absences()
