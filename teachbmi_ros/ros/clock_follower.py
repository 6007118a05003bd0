"""Keeps a node's clock on that of the experiment's host, and leaves when the experiment ends."""

import time

from rclpy.task import Future
from teachbmi_msgs.msg import Status
from teachbmi_msgs.srv import ReadClock

from teachbmi_ros.bringup.host_clock import HostOffset
from teachbmi_ros.common.errors import InputError, RunFault
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import GraphNode

_PROBE_PERIOD_S = 0.4
_MEETING_S, _SILENCE_S = 600.0, 15.0
# Round trips are slow for as long as other nodes start on either host.
_SETTLING_S = 60.0
# One sample at 256 Hz.
_LARGEST_ERROR_S = 0.004


class ClockFollower:
    def __init__(self, node: GraphNode) -> None:
        self._node = node
        self._client = node.create_client(ReadClock, topics.CLOCK_SERVICE)
        self._offset = HostOffset()
        self._answered = time.monotonic()

    def synchronise(self) -> None:
        node, offset = self._node, self._offset
        if not node.spin_until(self._client.service_is_ready, 5.0):
            node.get_logger().info("Waiting for the host that runs the experiment.")
        if not node.spin_until(self._client.service_is_ready, _MEETING_S):
            raise InputError(
                f"{node.get_name()} found no experiment on another host. Start it there, with "
                "network.open on every host, and the same ROS_DOMAIN_ID and namespace."
            )
        deadline = time.monotonic() + _SETTLING_S
        while not (offset.settled and offset.uncertainty_s <= _LARGEST_ERROR_S):
            if time.monotonic() > deadline:
                raise InputError(
                    f"{node.get_name()} cannot match its clock to the experiment's within "
                    f"{_LARGEST_ERROR_S * 1e3:g} ms. Join the hosts by cable, or use one host."
                )
            node.spin_until(self._probe().done, 1.0)
        node.clock.host_offset_s = offset.offset_s
        node.get_logger().info(
            f"The experiment's clock is {offset.offset_s:+.4f} s from this host's "
            f"(within {offset.uncertainty_s * 1e3:.1f} ms); stamps are corrected."
        )
        node.every(_PROBE_PERIOD_S, self._follow)
        topics.STATUS.subscribe(node, self._on_status)

    def _probe(self) -> Future:
        sent_s = time.time()
        answer = self._client.call_async(ReadClock.Request())
        answer.add_done_callback(lambda _: self._on_answer(sent_s, answer.result()))
        return answer

    def _on_answer(self, sent_s: float, answer: ReadClock.Response) -> None:
        self._offset.add(sent_s, answer.system_s, time.time())
        self._answered = time.monotonic()
        self._node.clock.origin_s = answer.origin_s
        if answer.digest != self._node.digest:
            raise InputError(
                f"{self._node.get_name()} has other settings than the experiment's host. Give "
                "every host the same config and arguments, apart from network.nodes."
            )

    def _follow(self) -> None:
        name = self._node.get_name()
        if time.monotonic() - self._answered > _SILENCE_S:
            raise RunFault(f"{name} has lost the experiment's host. Check it and the network.")
        if self._offset.stepped:
            raise RunFault(
                f"The clock of {name}'s host or of the experiment's was set during the run, so "
                "onsets are in doubt. Let NTP or chrony only slew the clocks, and start again."
            )
        if self._offset.uncertainty_s <= _LARGEST_ERROR_S:
            self._node.clock.host_offset_s = self._offset.offset_s
        self._probe()

    def _on_status(self, status: Status) -> None:
        self._node.interrupted |= status.phase >= Status.FINISHED
