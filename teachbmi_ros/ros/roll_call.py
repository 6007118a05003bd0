"""Finds out quickly that a node on another host is gone, which no supervisor here can see."""

from collections.abc import Iterable

from rcl_interfaces.srv import GetParameters
from rclpy.task import Future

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
    """Health reports come too seldom to stop a motion by; a node's death must do that."""

    def __init__(self, node: GraphNode, names: Iterable[str], timeout_s: float) -> None:
        self._callees = {name: _Callee(node, name, timeout_s) for name in names}
        if self._callees:
            node.every(_PERIOD_S, self._ask)

    def absences(self) -> str:
        """Which nodes have not answered lately; empty if all have."""
        return "; ".join(
            f"{name}: no answer from its host"
            for name, callee in self._callees.items()
            if callee.answered.expired
        )

    def _ask(self) -> None:
        for callee in self._callees.values():
            callee.ask()
