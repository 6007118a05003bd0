"""Our side of an outside driver: its status, one step at a time, and a stop that it confirms."""

import time
from dataclasses import dataclass
from functools import partial

from action_msgs.srv import CancelGoal
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.task import Future
from std_srvs.srv import Trigger
from teachbmi_msgs.action import Step
from teachbmi_msgs.msg import Onset

from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.robots.external.robot import STATUS_TOPIC
from teachbmi_ros.ros.device_topics import LATEST_ONLY
from teachbmi_ros.ros.messages import to_stamp
from teachbmi_ros.ros.node import OK, WARN, GraphNode
from teachbmi_ros.ros.topics import Topic
from teachbmi_ros.safety.interlock import SIMULATED_TIMEOUT_S, Watchdog

STEP_ACTION, STOP_SERVICE = "external/step", "external/stop"
ONSET = Topic("external/onset", Onset, depth=10, latched=False)

_NO_ANSWER = f"{STOP_SERVICE} has not answered"


@dataclass
class SentStep:
    """Its times are system times, as the outside driver's are."""

    trial: int
    sent_s: float
    handle: ClientGoalHandle | None = None
    onset_s: float | None = None
    ended_s: float | None = None
    failure: str = ""
    is_withdrawn: bool = False


class OutsideLink:
    def __init__(self, node: GraphNode, *, simulated: bool) -> None:
        self._node, self._simulated = node, simulated
        self.timeout_s = SIMULATED_TIMEOUT_S if simulated else node.config.external.timeout_s
        self.status: DiagnosticStatus | None = None
        self.unconfirmed: str | None = None
        """Why the last halt is not confirmed yet."""
        self.may_be_moving = False
        """Whether a step was sent that has neither arrived nor had its stop confirmed."""
        self._heard, self._asked = Watchdog(self.timeout_s), Watchdog(self.timeout_s)
        self._sent: SentStep | None = None
        self._stop_request: Future | None = None
        self._steps = ActionClient(node, Step, STEP_ACTION)
        self._stops = node.create_client(Trigger, STOP_SERVICE)
        self._onsets = ONSET.subscribe(node, self._on_onset)
        node.create_subscription(DiagnosticStatus, STATUS_TOPIC, self._on_status, LATEST_ONLY)

    def problem(self) -> str | None:
        """Why the device cannot be used now, with the fix."""
        if self.status is None or self._heard.expired:
            topic = self._node.resolve_topic_name(STATUS_TOPIC)
            return f"no status on {topic}. Start the outside driver, in the run's namespace"
        name = self.status.name or "the outside driver"
        if self._simulated and self.status.hardware_id != "simulated":
            return (
                f"hardware is sim, which needs no arming, but the hardware_id of {name} is not "
                '"simulated". Set hardware to real'
            )
        if self.status.level not in (OK, WARN):
            return f"{name} reports: {self.status.message or 'not usable'}"
        offered = {
            f"the action {STEP_ACTION}": self._steps.server_is_ready(),
            f"the service {STOP_SERVICE}": self._stops.service_is_ready(),
            f"the topic {ONSET.name}": self._node.count_publishers(self._onsets.topic_name),
        }
        if lacking := [what for what, is_offered in offered.items() if not is_offered]:
            return f"{name} does not offer {' or '.join(lacking)}. Add that to its driver"
        return None

    def send(self, step: Step.Goal) -> SentStep:
        """Have the step begin now. What is returned is filled in as the answers come."""
        self._sent = sent = SentStep(step.trial, time.time())
        self.may_be_moving = True
        goal = Step.Goal(trial=step.trial, state=step.state, action=step.action)
        goal.start = to_stamp(sent.sent_s)
        self._steps.send_goal_async(goal).add_done_callback(partial(self._on_accepted, sent))
        return sent

    def halt(self) -> None:
        self.unconfirmed = self.unconfirmed or _NO_ANSWER
        if self._sent and self._is_step_open and not self._sent.is_withdrawn:
            self._withdraw(self._sent)
        self.press_for_stop()

    def press_for_stop(self) -> None:
        """Ask again, until the stop is confirmed."""
        if self._stop_request is not None and self._asked.expired:
            self._stops.remove_pending_request(self._stop_request)
            self._stop_request, self.unconfirmed = None, _NO_ANSWER
        if self._sent and self._sent.is_withdrawn and self._heard.expired:
            # A driver that was restarted never answers for its predecessor's step.
            self._end(self._sent, "the outside driver fell silent")
        if self.unconfirmed and self._stop_request is None:
            self._stop_request = self._stops.call_async(Trigger.Request())
            self._stop_request.add_done_callback(partial(self._on_stopped, self._is_step_open))
            self._asked.feed()

    @property
    def _is_step_open(self) -> bool:
        return self._sent is not None and self._sent.ended_s is None

    def _on_status(self, status: DiagnosticStatus) -> None:
        self.status = status
        self._heard.feed()

    def _on_onset(self, onset: Onset) -> None:
        if self._sent and onset.trial == self._sent.trial and self._sent.onset_s is None:
            self._sent.onset_s = seconds(onset.header.stamp)

    def _on_accepted(self, sent: SentStep, answer: Future) -> None:
        sent.handle = answer.result()
        if not sent.handle.accepted:
            self._end(sent, "it refused the step")
            return
        sent.handle.get_result_async().add_done_callback(partial(self._on_result, sent))
        if sent.is_withdrawn:
            # It had been given up on, or the stop has overtaken it.
            self._sent, sent.ended_s, self.may_be_moving = sent, None, True
            self._withdraw(sent)
            self.halt()

    def _on_result(self, sent: SentStep, answer: Future) -> None:
        result = answer.result().result
        self._end(sent, "" if result.success else result.reason or "it gave no reason")
        if result.success and sent is self._sent:
            self.may_be_moving = False

    def _withdraw(self, sent: SentStep) -> None:
        sent.is_withdrawn = True
        if sent.handle is not None:
            sent.handle.cancel_goal_async().add_done_callback(partial(self._on_cancelled, sent))

    def _on_cancelled(self, sent: SentStep, answer: Future) -> None:
        if answer.result().return_code == CancelGoal.Response.ERROR_UNKNOWN_GOAL_ID:
            self._end(sent, "the outside driver was restarted")

    def _end(self, sent: SentStep, failure: str) -> None:
        if sent.ended_s is None:
            sent.ended_s, sent.failure = time.time(), failure

    def _on_stopped(self, was_step_open: bool, answer: Future) -> None:
        response = answer.result()
        if answer is not self._stop_request:
            return
        self._stop_request = None
        if not response.success:
            self.unconfirmed = f"{STOP_SERVICE} says: {response.message.rstrip('.') or 'failed'}"
        elif was_step_open or self._is_step_open:
            # Rest that was seen before the step ended proves nothing, as it may yet begin.
            self.unconfirmed = f"the outside driver has not ended its step on {STEP_ACTION}"
        else:
            self.unconfirmed, self.may_be_moving = None, False
