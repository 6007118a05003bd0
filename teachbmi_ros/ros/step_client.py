"""The experiment's side of the Step action."""

from collections.abc import Callable

from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from std_msgs.msg import UInt32
from teachbmi_msgs.action import Step

from teachbmi_ros.ros import topics
from teachbmi_ros.ros.conductor import Conductor
from teachbmi_ros.ros.messages import to_stamp

# A real arm creeps to its start pose.
_LONGEST_STEP_S = 180.0
# A policy that has just thought for long answers the roll call a moment later.
_LATE_ANSWER_S = 0.2
_RESTARTED = "the driver was restarted"


class StepClient:
    def __init__(self, node: Conductor) -> None:
        self._node = node
        self._client = ActionClient(node, Step, topics.STEP_ACTION)
        self._completions = topics.COMPLETED.publisher(node)
        self._under_way: ClientGoalHandle | None = None

    def step(self, trial: int, state: int, action: int, start_s: float) -> str:
        """Carry out one motion. Returns why it failed, or nothing."""
        self._node.expect(self._client.server_is_ready, f"driver for {topics.STEP_ACTION}")
        absences = self._node.roll_call.absences
        self._node.spin_until(lambda: not absences(), _LATE_ANSWER_S)
        if absent := absences():
            return absent
        goal = Step.Goal(trial=trial, state=state, action=action, start=to_stamp(start_s))
        restarts = self._node.board.restarts
        accepted = self._client.send_goal_async(goal)
        if not self._await(accepted.done, "answer from the driver", restarts):
            return _RESTARTED
        self._under_way = accepted.result()
        ended = self._under_way.get_result_async()
        self._await(lambda: ended.done() or absences(), "end of the step", restarts)
        if absent := "" if ended.done() else absences():
            self._under_way.cancel_goal_async()
        answered = self._await(ended.done, "end of the step", restarts)
        self._under_way = None
        if not answered:
            return _RESTARTED
        result = ended.result().result
        if result.success and action != Step.Goal.PLACE:
            self._completions.publish(UInt32(data=trial))
        return "" if result.success else absent or result.reason or "the driver gave no result"

    def place(self, state: int) -> str:
        return self.step(0, state, Step.Goal.PLACE, self._node.clock.now_s())

    def cancel(self) -> None:
        if self._under_way:
            self._node.spin_until(self._under_way.cancel_goal_async().done, 0.3)

    def _await(self, condition: Callable[[], object], what: str, restarts: int) -> bool:
        """False if the driver was restarted: the new one never answers the old one's goal."""
        board = self._node.board
        self._node.expect(lambda: condition() or board.restarts != restarts, what, _LONGEST_STEP_S)
        return bool(condition())
