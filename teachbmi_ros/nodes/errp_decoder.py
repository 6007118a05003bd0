"""Turns EEG and onsets into assessments, and trains on the labels that it is sent."""

from dataclasses import replace

from teachbmi_msgs import msg

from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.online import NO_EEG, NO_MODEL
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.feedback.live_assessor import LiveAssessor
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.any_qos import AnyQos
from teachbmi_ros.ros.decoder_node import TrainedDecoderNode
from teachbmi_ros.ros.messages import assessment_message
from teachbmi_ros.ros.node import OK, WARN, run_node


class ErrpDecoder(TrainedDecoderNode[LiveAssessor]):
    config_keys = LiveAssessor.config_keys

    def __init__(self) -> None:
        super().__init__("errp_decoder")
        self._last_trial = 0
        self._assessments = topics.ASSESSMENT.publisher(self)
        AnyQos(self, topics.ONSET, lambda onset, _: self._on_onset(onset))
        self.every(0.5, self._publish_ready)

    def first_decoder(self) -> Decoder | None:
        return Decoder.load(self.config.decoder.model) if self.config.decoder.model else None

    def open(self, stream: StreamInfo) -> None:
        self.core = LiveAssessor(stream, self.config, self.first_decoder(), self.get_logger())
        if self.core.decoder:
            self.announce(self.core.decoder)

    def add(self, chunk: Chunk) -> None:
        self.core.cutter.add(chunk)
        self._publish_ready()
        if self.core.dead_notice:
            self.report(WARN, self.core.dead_notice)
        elif self.core.cutter.has_lead_in:
            self.report(OK, "decoding" if self.core.decoder else "cutting epochs")

    def learn(self, labels: msg.Labels) -> None:
        training = self.core.training(labels.trials, labels.is_error, adapt=labels.adapt)
        self.core.decoder = self.in_background(training)
        self.announce(self.core.decoder, request=labels.request, last_trial=self._last_trial)

    def _on_onset(self, onset: msg.Onset) -> None:
        # An experiment numbers its trials in order. Another program may repeat a number.
        if self._is_conducted and onset.trial <= self._last_trial:
            return
        self._last_trial, onset_s = onset.trial, seconds(onset.header.stamp)
        if self.has_stream:
            self.core.expect(onset.trial, onset_s)
            self._publish_ready()
        else:
            self._publish(onset.trial, onset_s, Assessment(reason=NO_EEG))

    @property
    def _is_conducted(self) -> bool:
        """Whether an experiment of ours is there, started with this node or by hand."""
        return bool(self.digest or self.count_publishers(topics.STATUS.name))

    def _publish_ready(self) -> None:
        if self.has_stream:
            for trial, onset_s, assessment in self.core.ready():
                self._publish(trial, onset_s, assessment)

    def _publish(self, trial: int, onset_s: float, assessment: Assessment) -> None:
        """An experiment knows when there is no model, and then wants the epoch alone."""
        if assessment.valid and not (self.core.decoder or self._is_conducted):
            assessment = replace(assessment, reason=NO_MODEL)
        self._assessments.publish(assessment_message(trial, onset_s, assessment))


def main() -> None:
    run_node(ErrpDecoder)


if __name__ == "__main__":
    main()
