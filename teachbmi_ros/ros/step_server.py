"""A driver's side of the Step action: one step at a time, and one onset for each."""

from collections.abc import Callable

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from teachbmi_msgs.action import Step
from teachbmi_msgs.msg import Onset

from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import GraphNode
from teachbmi_ros.teaching.tasks import NOT_ALLOWED, Task

# Every status message lists all the goals that the server still remembers.
_RESULT_TIMEOUT_S = 5


class StepServer:
    """Calls `begin` with each valid step at its start time; the driver then calls `finish`.

    `halt` must end any motion at once. It is called when a step is cancelled.
    Without a task, `begin` must judge the step's state and action itself.
    """

    def __init__(
        self,
        node: GraphNode,
        task: Task | None,
        begin: Callable[[Step.Goal], None],
        halt: Callable[[], None],
    ) -> None:
        self._node, self._task, self._begin, self._halt = node, task, begin, halt
        self._onsets = topics.ONSET.publisher(node)
        self.step: Step.Goal | None = None
        """The step that is waiting or under way."""
        self._ended = Future()
        self._start_timer = node.every(1.0, self._start)
        self._start_timer.cancel()
        self._server = ActionServer(
            node,
            Step,
            topics.STEP_ACTION,
            self._execute,
            cancel_callback=self._cancel,
            callback_group=ReentrantCallbackGroup(),
            result_timeout=_RESULT_TIMEOUT_S,
        )

    def report_onset(self, onset_s: float) -> None:
        if self.step is not None and self.step.action != Step.Goal.PLACE:
            self._onsets.publish(Onset(header=self._node.header(onset_s), trial=self.step.trial))

    def finish(self, failure: str = "") -> None:
        """End the step, if there is one; with a reason when it was refused or cut short."""
        if self.step is not None:
            self.step = None
            self._start_timer.cancel()
            self._ended.set_result(failure)

    async def _execute(self, handle: ServerGoalHandle) -> Step.Result:
        failure = "cancelled" if handle.is_cancel_requested else self._refusal(handle.request)
        if not failure:
            self.step, self._ended = handle.request, Future(executor=self._node.executor)
            # A done callback is a task, which wakes the executor to resume this coroutine.
            self._ended.add_done_callback(lambda _: None)
            clock = self._node.clock
            wait_s = (seconds(handle.request.start) - clock.now_s()) / clock.speed
            self._start_timer.timer_period_ns = max(1000, round(wait_s * 1e9))
            self._start_timer.reset()
            failure = await self._ended
        if handle.is_cancel_requested:
            handle.canceled()
        elif failure:
            handle.abort()
        else:
            handle.succeed()
        return Step.Result(success=not failure, reason=failure)

    def _refusal(self, step: Step.Goal) -> str:
        if self.step is not None:
            return "another step is under way"
        if self._task is None:
            return ""
        n_states, n_actions = self._task.transitions.shape
        if step.state >= n_states or not Step.Goal.PLACE <= step.action < n_actions:
            return f"task {self._task.name} has no state {step.state} with action {step.action}"
        moves = step.action != Step.Goal.PLACE
        if moves and self._task.next_state(step.state, step.action) == NOT_ALLOWED:
            return f"{self._task.actions[step.action]} is not allowed in state {step.state}"
        return ""

    def _start(self) -> None:
        self._start_timer.cancel()
        if self.step is not None:
            self._begin(self.step)

    def _cancel(self, _: ServerGoalHandle) -> CancelResponse:
        self._halt()
        self.finish("cancelled")
        return CancelResponse.ACCEPT
