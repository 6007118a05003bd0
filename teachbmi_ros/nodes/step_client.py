"""The experiment's side of the Step action."""

from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from teachbmi_msgs.action import Step

from teachbmi_ros.nodes import topics
from teachbmi_ros.nodes.conductor import Conductor
from teachbmi_ros.nodes.messages import to_stamp

# A real arm creeps to its start pose, and a restarted driver never answers the old goal.
_LONGEST_STEP_S = 180.0


class StepClient:
    def __init__(self, node: Conductor) -> None:
        self._node = node
        self._client = ActionClient(node, Step, topics.STEP_ACTION)
        self._under_way: ClientGoalHandle | None = None

    def step(self, trial: int, state: int, action: int, start_s: float) -> str:
        """Carry out one motion. Returns why it failed, or nothing."""
        self._node.expect(self._client.server_is_ready, f"driver for {topics.STEP_ACTION}")
        goal = Step.Goal(trial=trial, state=state, action=action, start=to_stamp(start_s))
        accepted = self._client.send_goal_async(goal)
        self._node.expect(accepted.done, "answer from the driver")
        self._under_way = accepted.result()
        ended = self._under_way.get_result_async()
        self._node.expect(ended.done, "end of the step", _LONGEST_STEP_S)
        self._under_way = None
        result = ended.result().result
        return "" if result.success else result.reason or "the driver gave no result"

    def place(self, state: int) -> str:
        return self.step(0, state, Step.Goal.PLACE, self._node.clock.now_s())

    def cancel(self) -> None:
        if self._under_way:
            self._node.spin_until(self._under_way.cancel_goal_async().done, 0.3)
