"""The device of experiment 1 of Iturrate 2015: a cursor that jumps from cell to cell."""

from teachbmi_msgs.action import Step
from teachbmi_msgs.msg import CursorState

from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import OK, GraphNode, run_node
from teachbmi_ros.ros.step_server import StepServer
from teachbmi_ros.teaching.task_files import load_task


class Cursor(GraphNode):
    config_keys = ("task",)
    hardware_id = "simulated"

    def __init__(self) -> None:
        super().__init__("cursor")
        self._task = load_task(self.config.task)
        self._shown = topics.CURSOR.publisher(self)
        self._steps = StepServer(self, self._task, self._jump, halt=lambda: None)
        self.report(OK, "ready")

    def _jump(self, step: Step.Goal) -> None:
        now_s = self.clock.now_s()
        shown = CursorState(header=self.header(now_s), state=step.state)
        if step.action != Step.Goal.PLACE:
            shown.trial, shown.state = step.trial, self._task.next_state(step.state, step.action)
            shown.tap = shown.state == step.state
        self._shown.publish(shown)
        self._steps.report_onset(now_s)
        self._steps.finish()


def main() -> None:
    run_node(Cursor)


if __name__ == "__main__":
    main()
