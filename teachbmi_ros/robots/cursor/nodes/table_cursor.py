"""Proposes and fetches objects on the display alone, by a highlight."""

from teachbmi_msgs.action import Step
from teachbmi_msgs.msg import CursorState

from teachbmi_ros.plugins.fetching import Move, read_action
from teachbmi_ros.robots.cursor.robot import CARRY_S, HIGHLIGHT_S
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import OK, GraphNode, run_node
from teachbmi_ros.ros.step_server import StepServer


class TableCursor(GraphNode):
    """The `state` that it shows is the step's action plus one, and 0 at rest."""

    hardware_id = "simulated"

    def __init__(self) -> None:
        super().__init__("cursor")
        self._shown = topics.CURSOR.publisher(self)
        self._steps = StepServer(self, None, self._begin, halt=self._rest)
        self._timer = self.every(1.0, self._end)
        self._timer.cancel()
        self.report(OK, "ready")

    def _begin(self, step: Step.Goal) -> None:
        if step.action <= Step.Goal.PLACE:
            self._rest()
            self._steps.finish()
            return
        move, now_s = read_action(step.action)[0], self.clock.now_s()
        shown = CursorState(header=self.header(now_s), state=step.action + 1)
        shown.trial = 0 if move == Move.DELIVER else step.trial
        self._shown.publish(shown)
        if move != Move.DELIVER:
            self._steps.report_onset(now_s)
        if move == Move.REACH:
            self._steps.finish()
            return
        lasts_s = HIGHLIGHT_S if move == Move.PROPOSE else CARRY_S
        self._timer.timer_period_ns = round(1e9 * lasts_s / self.clock.speed)
        self._timer.reset()

    def _end(self) -> None:
        """A fetched object stays before the person until the next step."""
        self._timer.cancel()
        if self._steps.step and read_action(self._steps.step.action)[0] == Move.PROPOSE:
            self._rest()
        self._steps.finish()

    def _rest(self) -> None:
        self._timer.cancel()
        self._shown.publish(CursorState(header=self.header()))


def main() -> None:
    run_node(TableCursor)


if __name__ == "__main__":
    main()
