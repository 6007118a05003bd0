"""Tells the operator what the person's signal can do."""

from teachbmi_ros.inference.outlook import Outlook
from teachbmi_ros.ros.node import OK, WARN, GraphNode

# The estimate wavers from trial to trial, and the terminal should not.
_TRIALS_BETWEEN_LINES = 20
_NOTABLE_CHANGE = 1.5


class OutlookReporter:
    """Keeps the outlook in a node's health, for the console, and logs it when it has changed."""

    def __init__(self, node: GraphNode) -> None:
        self._node = node
        self._said: Outlook | None = None
        self._trials_since = 0

    def update(self, outlook: Outlook | None, *, at_once: bool = False) -> None:
        """Call it after each trial, or `at_once` with what a calibration has shown."""
        self._trials_since += 1
        if outlook is None or not (at_once or self._is_due()) or not self._is_news(outlook):
            return
        self._said, self._trials_since = outlook, 0
        level = WARN if outlook.is_too_weak else OK
        self._node.report(level, str(outlook), actions_per_goal=round(outlook.actions_per_goal))
        if outlook.is_too_weak:
            self._node.get_logger().warning(str(outlook))
        else:
            self._node.get_logger().info(str(outlook))

    def _is_due(self) -> bool:
        return self._said is None or self._trials_since >= _TRIALS_BETWEEN_LINES

    def _is_news(self, outlook: Outlook) -> bool:
        if self._said is None or outlook.is_too_weak != self._said.is_too_weak:
            return True
        if outlook.is_too_weak:
            return False
        change = outlook.actions_per_goal / self._said.actions_per_goal
        return not 1 / _NOTABLE_CHANGE < change < _NOTABLE_CHANGE
