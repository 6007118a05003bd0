"""Answers another program's events, from ROS or LSL, and trains on those that have a label."""

import os
import sys
import time
from dataclasses import replace
from itertools import islice
from pathlib import Path

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from std_msgs.msg import Header
from std_srvs.srv import Trigger
from teachbmi_msgs import msg
from teachbmi_msgs.srv import GetEstimate, SaveModel

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.live.lsl import configure_lsl
from teachbmi_ros.eeg.live.marker_inlet import STAMP_MEND, Marker, MarkerListener
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.feedback import records
from teachbmi_ros.feedback.answer_outlet import AnswerOutlet
from teachbmi_ros.feedback.answerer import AT_ONCE, Answerer
from teachbmi_ros.feedback.calibrator import Training
from teachbmi_ros.feedback.events import Answer, Event, is_usable
from teachbmi_ros.feedback.ros.topics import ANSWER, EVENT, IS_ERROR
from teachbmi_ros.recording.messages import seconds, verdict_fields
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.any_qos import AnyQos
from teachbmi_ros.ros.decoder_node import DecoderNode
from teachbmi_ros.ros.messages import assessment_message, model_message, to_stamp
from teachbmi_ros.ros.node import OK, WARN, run_node

_POLL_S = 0.2
_STARTING = "the EEG and its recording have not begun"
_HEADER_MEND = (
    "Stamp events with the system clock, or leave the stamp zero: a simulator's /clock "
    "(use_sim_time) has no place in the EEG."
)


class FeedbackDecoder(DecoderNode[Answerer]):
    """It hears the labels that it is sent, and never what a simulated person is told."""

    config_keys = (*Answerer.config_keys, "eeg", "network.open")

    def __init__(self) -> None:
        super().__init__("errp_decoder")
        self.core = Answerer(self.config, self, self.clock.now_s, self.get_logger())
        self._answers = ANSWER.publisher(self)
        self._onsets, self._trials = topics.ONSET.publisher(self), topics.TRIAL.publisher(self)
        self._assessments = topics.ASSESSMENT.publisher(self)
        self._outcomes = topics.OUTCOME.publisher(self)
        self._labels, self._models = topics.LABELS.publisher(self), topics.MODEL.publisher(self)
        if self.digest:  # Only then is there an experiment node, which waits for the recorder.
            self.core.obstacle = _STARTING
            topics.STATUS.subscribe(self, self._on_status)
        self._markers: MarkerListener | None = None
        if name := self.config.feedback.markers:
            configure_lsl(open_network=self.config.network.open)
            self._outlet, self._spellings = AnswerOutlet(name), self.config.feedback.labels
            self._wake = self.create_guard_condition(self._take_markers).trigger
            self._markers = MarkerListener(name, self._spellings, self.config.eeg, self._wake)
        AnyQos(self, EVENT, self._on_message)
        self.create_service(GetEstimate, "feedback/estimate", self._estimate)
        self.create_service(
            Trigger, "feedback/train", self._train, callback_group=ReentrantCallbackGroup()
        )
        self.create_service(SaveModel, "feedback/save_model", self._save)
        self.every(_POLL_S, self._keep_up)

    def open(self, stream: StreamInfo) -> None:
        self.core.open(stream)

    def add(self, chunk: Chunk) -> None:
        self.core.add(chunk)

    def close(self) -> None:
        if self._markers:
            self._markers.close()
            for marker in self._markers.take():
                self._on_marker(marker)
        had_events = not self.core.is_idle
        self.core.close("teachbmi feedback was ended before its EEG came")
        self.deliver(self._answers, self._outcomes)
        if self._markers and had_events:
            time.sleep(_POLL_S)  # An LSL outlet drops what it has not sent when it closes.

    def on_event(self, event: Event) -> None:
        header = self.header(event.time_s)
        decoded = is_usable(self.core.decoder)
        self._trials.publish(
            msg.Trial(header=header, **records.trial_fields(event, decoded=decoded))
        )
        self._onsets.publish(msg.Onset(header=header, trial=event.trial))

    def on_answer(self, answer: Answer) -> None:
        event, sender = answer.event, answer.event.sender
        if isinstance(sender, Marker):
            self._outlet.push(answer.assessment, sender.lsl_s)
            system_s = self.clock.to_system(event.time_s)
            sender = msg.Event(header=Header(stamp=to_stamp(system_s)), id=sender.name)
        verdict = verdict_fields(answer.assessment)
        self._answers.publish(msg.Answer(header=sender.header, id=sender.id, **verdict))
        if event.trial:
            header = self.header(event.time_s)
            self._assessments.publish(
                assessment_message(event.trial, event.time_s, answer.assessment)
            )
            trial = msg.Trial(header=header, **records.trial_fields(event, decoded=answer.decoded))
            outcome = records.outcome_fields(answer)
            self._outcomes.publish(msg.Outcome(header=header, trial=trial, **outcome))

    def on_training(self, training: Training) -> None:
        if training.request:
            self._labels.publish(msg.Labels(**records.labels_fields(training)))
        message = model_message(training.decoder) if training.decoder else msg.Model()
        message.header, message.problem = self.header(), training.problem
        message.request, message.last_trial = training.request, training.last_trial
        self._models.publish(message)

    def _on_message(self, message: msg.Event, received_s: float) -> None:
        if not seconds(message.header.stamp):
            message.header.stamp = to_stamp(received_s)
        event = Event(self.clock.from_system(seconds(message.header.stamp)), sender=message)
        if message.label in IS_ERROR:
            event = replace(event, is_error=IS_ERROR[message.label])
        else:
            event = event.refused(f"its label is {message.label}. Give UNKNOWN, CORRECT or ERROR.")
        self.core.submit(event, _HEADER_MEND, self.clock.from_system(received_s))
        self.core.poll()

    def _take_markers(self) -> None:
        markers = list(islice(self._markers.take(), AT_ONCE)) if self._markers else []
        for marker in markers:
            self._on_marker(marker)
        self.core.poll()
        if len(markers) == AT_ONCE:
            self._wake()

    def _on_marker(self, marker: Marker) -> None:
        is_error = self._spellings[marker.name.casefold()]
        event = Event(self.clock.from_system(marker.system_s), is_error, marker)
        self.core.submit(event, STAMP_MEND, self.clock.from_system(marker.came_s))

    def _on_status(self, status: msg.Status) -> None:
        if status.phase == msg.Status.WAITING:
            return
        if self.core.obstacle == _STARTING:
            markers = (
                f' and the LSL stream "{self.config.feedback.markers}"' if self._markers else ""
            )
            topic = self.resolve_topic_name(EVENT.name)
            print(
                f"Ready for events on {topic}{markers}. Ctrl-C ends.", file=sys.stderr, flush=True
            )
        self.core.obstacle = "the operator has paused" if status.paused else ""

    def _keep_up(self) -> None:
        self.core.poll()
        assessor = self.core.assessor
        if not (assessor and assessor.cutter.has_lead_in):
            return
        if assessor.dead_notice:
            self.report(WARN, assessor.dead_notice)
        elif self._markers and not self._markers.is_connected:
            self.report(WARN, f'Looking for the marker stream "{self.config.feedback.markers}".')
        else:
            self.report(OK, self.core.describe())

    def _estimate(
        self, _: GetEstimate.Request, response: GetEstimate.Response
    ) -> GetEstimate.Response:
        decoder = self.core.decoder
        response.ready, response.message = is_usable(decoder), self.core.describe()
        if decoder and (estimate := decoder.estimate):
            response.trials, response.auc = estimate.trials, float(estimate.auc)
            response.balanced_accuracy = float(estimate.balanced_accuracy)
            response.accuracy_low = float(estimate.accuracy_low)
        return response

    async def _train(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        """Answers when the training has ended. Events are answered meanwhile."""
        trained = Future(executor=self.executor)
        self.core.train().add_done_callback(lambda _: trained.set_result(None))
        await trained
        response.success = not self.core.problem and is_usable(self.core.decoder)
        response.message = self.core.problem or self.core.describe()
        return response

    def _save(self, request: SaveModel.Request, response: SaveModel.Response) -> SaveModel.Response:
        try:
            path = Path(os.path.expanduser(request.path)).absolute()  # noqa: PTH111
            if path.suffix != ".npz" or os.path.lexists(path):
                raise InputError(f"Cannot save as {path}. Name a new file that ends in .npz.")
            self.core.usable_decoder().save(path)
        except InputError as problem:
            response.message = str(problem)
        else:
            response.success, response.message = True, f"Saved as {path}."
        return response


def main() -> None:
    run_node(FeedbackDecoder)


if __name__ == "__main__":
    main()
