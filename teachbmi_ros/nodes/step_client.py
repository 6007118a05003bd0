"""The experiment's side of the Step action."""

from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.task import Future
from teachbmi_msgs.action import Step

from teachbmi_ros.nodes import topics
from teachbmi_ros.nodes.conductor import Conductor
from teachbmi_ros.nodes.messages import to_stamp

# A real arm creeps to its start pose.
_LONGEST_STEP_S = 180.0
_RESTARTED = "the driver was restarted"


class StepClient:
    def __init__(self, node: Conductor) -> None:
        self._node = node
        self._client = ActionClient(node, Step, topics.STEP_ACTION)
        self._under_way: ClientGoalHandle | None = None

    def step(self, trial: int, state: int, action: int, start_s: float) -> str:
        """Carry out one motion. Returns why it failed, or nothing."""
        self._node.expect(self._client.server_is_ready, f"driver for {topics.STEP_ACTION}")
        goal = Step.Goal(trial=trial, state=state, action=action, start=to_stamp(start_s))
        restarts = self._node.board.restarts
        accepted = self._client.send_goal_async(goal)
        if not self._await(accepted, "answer from the driver", restarts):
            return _RESTARTED
        self._under_way = accepted.result()
        ended = self._under_way.get_result_async()
        answered = self._await(ended, "end of the step", restarts)
        self._under_way = None
        if not answered:
            return _RESTARTED
        result = ended.result().result
        return "" if result.success else result.reason or "the driver gave no result"

    def place(self, state: int) -> str:
        return self.step(0, state, Step.Goal.PLACE, self._node.clock.now_s())

    def cancel(self) -> None:
        if self._under_way:
            self._node.spin_until(self._under_way.cancel_goal_async().done, 0.3)

    def _await(self, future: Future, what: str, restarts: int) -> bool:
        """False if the driver was restarted: the new one never answers the old one's goal."""
        board = self._node.board
        self._node.expect(
            lambda: future.done() or board.restarts != restarts, what, _LONGEST_STEP_S
        )
        return bool(future.done())
