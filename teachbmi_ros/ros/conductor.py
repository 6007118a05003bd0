"""What every kind of experiment shares: waiting for the graph, the operator's controls, the
heartbeat, calibration, and the files that make a bag whole."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.client import Client
from teachbmi_msgs.msg import Cue, Labels, Model, Status
from teachbmi_msgs.srv import ReadClock

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.provenance import session_files
from teachbmi_ros.common.errors import RunFault
from teachbmi_ros.common.progress import ProgressBar
from teachbmi_ros.plugins.robot import robot_of
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import attachment_message
from teachbmi_ros.ros.node import OK, WARN, GraphNode, Interrupted
from teachbmi_ros.ros.roll_call import RollCall
from teachbmi_ros.safety.health import HealthBoard
from teachbmi_ros.teaching.calibration import StoppingRule

_HEARTBEAT_PERIOD_S = 0.1
_START_UP_S = 180.0
_ANSWER_S = 60.0
_TRAINING_S = 600.0
# Brief holds, such as the nodes' start, are not worth a line of output.
_WORTH_TELLING_S = 8.0
_FINAL_STATUS_TRIES, _FINAL_STATUS_PERIOD_S = 10, 0.2


class Conductor(GraphNode):
    """A subclass writes its protocol as straight code in `conduct`."""

    config_keys = tuple(Config.model_fields)

    def __init__(self) -> None:
        super().__init__("experiment")
        essential = self.declare("nodes", None, "The essential nodes.") or []
        robot = robot_of(self.config)
        self.board = HealthBoard(essential, robot.driver)
        timeout_s = robot.node_timeout_s(self.config)
        far = self._far_from_us(essential) if timeout_s else []
        self.roll_call = RollCall(self, far, timeout_s or math.inf)
        notices = self.declare("notices", None, "What the bag should say about the run.") or []
        self.status = Status(phase=Status.WAITING)
        self.progress = ProgressBar()
        self._started = not self.config.experiment.wait_for_start
        self._skipping = False
        self._statuses = topics.STATUS.publisher(self)
        self._cues = topics.CUE.publisher(self)
        self._outcomes = topics.OUTCOME.publisher(self)
        self._labels, self._request = topics.LABELS.publisher(self), 0
        self._answers: dict[topics.Topic, Any] = {}
        self.follow(topics.MODEL)
        self._attachments = topics.ATTACHMENT.publisher(self)
        for name, content in session_files(self.config, notices).items():
            self._attachments.publish(attachment_message(name, content))
        topics.DIAGNOSTICS.subscribe(self, self._on_health)
        self.offer("experiment/start", lambda: setattr(self, "_started", True))
        self.offer("experiment/pause", lambda: setattr(self.status, "paused", True))
        self.offer("experiment/resume", lambda: setattr(self.status, "paused", False))
        self.offer("experiment/skip", self._skip)
        self.offer("experiment/stop", lambda: setattr(self, "interrupted", True))
        self.create_service(ReadClock, topics.CLOCK_SERVICE, self._read_clock)
        self.every(_HEARTBEAT_PERIOD_S, self._beat)
        self.report(OK, "running")

    def conduct(self) -> None:
        raise NotImplementedError

    def run(self) -> None:
        ending = (Status.FAILED, "the experiment node failed")
        try:
            self.hold_while_needed(max(_START_UP_S, self._patience_s))
            self.conduct()
            ending = (Status.FINISHED, "")
        except Interrupted:
            ending = (Status.STOPPED, "")
        except RunFault as fault:
            ending = (Status.FAILED, str(fault))
            raise
        finally:
            self.progress.close()
            self.status.phase, self.status.message = ending
            self._publish_status()

    def close(self) -> None:
        self.deliver(self._outcomes)
        # A node that misses the last status takes the end for a lost network, and DDS may wait
        # 3 s before it sends a lost message again.
        for _ in range(_FINAL_STATUS_TRIES):
            if self.deliver(self._statuses, within_s=_FINAL_STATUS_PERIOD_S):
                return
            self._publish_status()
        self.deliver(self._statuses, within_s=_FINAL_STATUS_PERIOD_S)

    def follow(self, *followed: topics.Topic) -> None:
        """Keep each topic's latest message in `_answers`; an empty one until the first comes."""
        for topic in followed:
            self._answers[topic] = topic.message_type()
            topic.subscribe(self, partial(self._answers.__setitem__, topic))

    def teach(self, labels: dict[int, bool], *, adapt: bool = False) -> Model:
        """Send the decoder these trials' labels, and wait for the model that it makes of them."""
        self._request += 1
        message = Labels(request=self._request, adapt=adapt)
        message.trials, message.is_error = list(labels), list(labels.values())
        self._labels.publish(message)
        answers = self._answers
        self.expect(lambda: answers[topics.MODEL].request == self._request, "model", _TRAINING_S)
        return answers[topics.MODEL]

    def calibrate(
        self,
        rule: StoppingRule,
        perform: Callable[[], dict[int, bool] | None],
        duty: str = "watching",
    ) -> Model:
        """Run blocks of trials until the rule is met, the operator skips, or the last is over.

        `perform` runs one trial. It returns the label, if any, by trial number, or None if the
        trial does not count. A model at chance raises a `RunFault` that names the person's `duty`.
        """
        total, done, note = rule.settings.most_trials, 0, ""
        self.begin_phase(Status.CALIBRATION, "Calibration", run=0, total=total)
        labels: dict[int, bool] = {}
        is_over = False
        while not is_over:
            if (label := perform()) is None:
                continue
            labels |= label
            done += 1
            is_over = self.take_skip() or done == total
            if is_over or rule.estimate_is_due(done):
                model = self.teach(labels)
                note = self.describe(model) if model.trials else ""
                good = rule.suffices(done, model.balanced_accuracy, model.accuracy_low)
                is_over |= good and model.above_chance
            self.count_action(note)
            if rule.at_block_end(done) and not is_over:
                self.rest()
                self.status.run += 1
        if not model.above_chance:
            cause = model.problem or (
                f"The decoder is at chance after {done} trials "
                f"({model.balanced_accuracy:.0%} balanced accuracy)."
            )
            raise RunFault(
                f"{cause} Control is refused, since it would teach nothing. Check the electrodes "
                f"and that the person is {duty}, or allow more calibration.max_blocks."
            )
        self.progress.say(f"Calibrated after {done} trials: {note}")
        return model

    def describe(self, model: Model) -> str:
        return f"accuracy {model.balanced_accuracy:.0%}"

    def begin_phase(self, phase: int, title: str, *, run: int, total: int) -> None:
        self.status.phase, self.status.run = phase, run
        self.status.done, self.status.total = 0, total
        self._skipping = False
        self.board.begin()
        self.progress.begin(title, total)

    def count_action(self, note: str) -> None:
        self.status.done += 1
        self.progress.advance(note)

    def take_skip(self) -> bool:
        """Whether the operator has asked to end this rest, block or run."""
        skipping, self._skipping = self._skipping, False
        return skipping

    def cue(self, goal: int) -> None:
        self._cues.publish(Cue(header=self.header(), goal=goal))

    def rest(self) -> None:
        self._cues.publish(Cue(header=self.header(), goal=-1, resting=True))
        self.spin_until(self.take_skip, self.config.experiment.rest_s / self.clock.speed)

    def wait_until(self, time_s: float) -> None:
        self.spin_until(lambda: False, (time_s - self.clock.now_s()) / self.clock.speed)

    def hold_while_needed(self, patience_s: float | None = None) -> bool:
        """Wait for the operator and for every node to be usable. True if it had to."""
        patience_s = patience_s or self._patience_s
        since = unwell_since = time.monotonic()
        told, held = "", False
        while reason := self._reason_to_hold():
            self.status.message, held, now = reason, True, time.monotonic()
            if self.status.paused or not self._obstacles():
                unwell_since = now
            if now - unwell_since > patience_s:
                raise RunFault(f"Gave up after waiting {patience_s:g} s for {reason}")
            if reason != told and now - since > _WORTH_TELLING_S:
                self.progress.say(f"Waiting. {reason}")
                told, since = reason, now
            self.spin_until(lambda: self._reason_to_hold() != self.status.message, 0.5)
        self.status.message = ""
        return held

    def expect(
        self, condition: Callable[[], object], what: str, within_s: float = _ANSWER_S
    ) -> None:
        if not self.spin_until(condition, within_s):
            raise RunFault(f"No {what} came within {within_s:g} s. See the nodes' output.")

    def call(self, client: Client, request: Any) -> Any:
        self.expect(client.service_is_ready, f"service {client.srv_name}")
        answer = client.call_async(request)
        self.expect(answer.done, f"answer from {client.srv_name}")
        return answer.result()

    @property
    def _patience_s(self) -> float:
        attended = self.config.hardware != "sim" or self.config.subject.source == "person"
        return self.config.experiment.patience_s or (math.inf if attended else 60.0)

    def _far_from_us(self, names: list[str]) -> list[str]:
        """Those on other hosts, if the robot is real. A simulation on a busy machine may dawdle."""
        here = self.config.network.nodes
        if self.config.hardware == "sim" or not here:
            return []
        return [name for name in names if name not in here]

    def _obstacles(self) -> str:
        return self.roll_call.absences() or self.board.obstacles()

    def _reason_to_hold(self) -> str:
        if obstacles := self._obstacles():
            return obstacles
        if not self._started:
            return "Ready: start from the console, or call experiment/start."
        if self.status.paused:
            return "Paused: resume from the console, or call experiment/resume."
        return ""

    def _skip(self) -> str | None:
        if self.status.phase == Status.WAITING:
            return "Nothing has started yet."
        self._skipping = True
        return None

    def _on_health(self, reports: DiagnosticArray) -> None:
        for each in reports.status:
            pid = next((pair.value for pair in each.values if pair.key == "pid"), "")
            self.board.note(
                each.name, each.level in (OK, WARN), each.message, time.monotonic(), pid
            )

    def _read_clock(self, _: ReadClock.Request, response: ReadClock.Response) -> ReadClock.Response:
        response.origin_s, response.digest = self.clock.origin_s, self.digest
        response.system_s = time.time()
        return response

    def _beat(self) -> None:
        self._publish_status()
        if self.status.phase < Status.FINISHED:
            self.board.check_alive(time.monotonic())

    def _publish_status(self) -> None:
        self.status.header = self.header()
        self._statuses.publish(self.status)
