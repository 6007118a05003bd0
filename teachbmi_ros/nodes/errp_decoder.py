"""Turns EEG and onsets into assessments, and trains on the labels that it is sent."""

import array
import time
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor

import scipy.signal  # noqa: F401  (Slow: loaded while the other nodes start, not after them.)
from teachbmi_msgs import msg

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.online import KEPT_EPOCHS, NO_EEG, Assessor
from teachbmi_ros.eeg.dead_electrodes import DeadElectrodes
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.recording import messages
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import assessment_message
from teachbmi_ros.ros.node import OK, STARTING, WARN, GraphNode, run_node

# Real time for which an epoch's samples may be overdue.
_EEG_PATIENCE_S = 5.0


class ErrpDecoder(GraphNode):
    config_keys = (
        "seed",
        "preprocessing",
        "decoder",
        "calibration",
        "files",
        "eeg.onset_offset_s",
        "subject.error_event",
        "subject.correct_event",
    )

    def __init__(self) -> None:
        super().__init__("errp_decoder")
        self._assessor: Assessor | None = None
        self._earlier: Trials | None = None
        self._waiting: deque[tuple[int, float, float]] = deque()
        self._last_trial = 0
        self._dead_names: list[str] = []
        self._dead_notice = ""
        self._lessons: deque[msg.Labels] = deque()
        self._trainer = ThreadPoolExecutor(1)
        self._assessments = topics.ASSESSMENT.publisher(self)
        self._models = topics.MODEL.publisher(self)
        topics.EEG_INFO.subscribe(self, self._on_stream)
        topics.EEG.subscribe(self, self._on_chunk)
        topics.ONSET.subscribe(self, self._on_onset)
        topics.LABELS.subscribe(self, lambda labels: self._lessons.append(labels))
        self.every(0.5, self._assess_waiting)
        self.report(STARTING, "waiting for EEG")

    def run(self) -> None:
        while self.spin_until(lambda: self._lessons and self._assessor):
            labels = self._lessons.popleft()
            training = self._trainer.submit(self._learn, labels, self._labelled(labels))
            self.spin_until(training.done)
            self._adopt(labels.request, training)

    def _on_stream(self, info: msg.EegInfo) -> None:
        if self._assessor:
            return
        config, model = self.config, self.config.decoder.model
        saved = Decoder.load(model) if model else None
        self._assessor = Assessor(
            messages.stream_info(info),
            config.preprocessing,
            decoder=saved,
            onset_offset_s=config.eeg.onset_offset_s,
            keep_s=20 * max(1, config.speed),
            keep_epochs=max(KEPT_EPOCHS, config.calibration.most_trials),
            max_dead_share=config.decoder.max_dead_share,
        )
        if saved:
            self._models.publish(self._model_message(0, saved))
        if config.decoder.reuse:
            from teachbmi_ros.decoding.loading import load_earlier  # Slow to import.

            self._earlier = load_earlier(
                config.decoder.reuse,
                self._assessor.preprocessing,
                self._assessor.cutter.filter.layout,
                error=config.subject.error_event,
                correct=config.subject.correct_event,
                reading=config.files,
            )
            for note in self._earlier.notes:
                self.get_logger().warning(f"Reused recordings: {note}")

    def _on_chunk(self, chunk: msg.EegChunk) -> None:
        if self._assessor:
            self._assessor.cutter.add(messages.chunk(chunk))
            self._assess_waiting()
            if self._dead_notice:
                self.report(WARN, self._dead_notice)
            elif self._assessor.cutter.has_lead_in:
                self.report(OK, "decoding" if self._assessor.decoder else "cutting epochs")

    def _on_onset(self, onset: msg.Onset) -> None:
        if self._assessor and onset.trial > self._last_trial:
            self._last_trial = onset.trial
            window_s = self._assessor.preprocessing.window_s[1] / self.clock.speed
            deadline = time.monotonic() + window_s + _EEG_PATIENCE_S
            self._waiting.append((onset.trial, messages.seconds(onset.header.stamp), deadline))
            self._assess_waiting()

    def _assess_waiting(self) -> None:
        while self._assessor and self._waiting:
            trial, onset_s, deadline = self._waiting[0]
            assessment = self._assessor.assess(trial, onset_s)
            if assessment is None and time.monotonic() < deadline:
                return
            assessment = assessment or Assessment(reason=NO_EEG)
            self._assessments.publish(assessment_message(trial, onset_s, assessment))
            self._waiting.popleft()
            if dead := self._assessor.cutter.filter.dead:
                self._tell_of(dead)

    def _tell_of(self, dead: DeadElectrodes) -> None:
        if back := [name for name in self._dead_names if name not in dead.faults]:
            self.get_logger().info(f"Using {list_names(back)} again.")
        notice = dead.describe()
        if notice and notice != self._dead_notice:
            self.get_logger().warning(notice)
        self._dead_names, self._dead_notice = list(dead.faults), notice

    def _labelled(self, labels: msg.Labels) -> Trials:
        assert self._assessor
        if labels.adapt:
            return self._assessor.labelled(labels.trials, labels.is_error)
        return self._assessor.for_training(labels.trials, labels.is_error)

    def _learn(self, labels: msg.Labels, trials: Trials) -> Decoder:
        """Runs in the trainer's thread, while the node goes on receiving EEG."""
        assert self._assessor
        if labels.adapt:
            if not (self._assessor.decoder and self._assessor.decoder.adaptive):
                raise InputError("the decoder is not adaptive")
            return self._assessor.decoder.adapted(trials)
        from teachbmi_ros.decoding.training import train_decoder  # Slow to import.

        return train_decoder(
            self.config.decoder.choice,
            trials,
            seed=self.config.seed,
            preprocessing=self._assessor.preprocessing,
            earlier=self._earlier,
        )

    def _adopt(self, request: int, training: Future[Decoder]) -> None:
        assert self._assessor
        try:
            self._assessor.decoder = training.result()
            model = self._model_message(request, self._assessor.decoder)
        except InputError as problem:
            model = msg.Model(header=self.header(), request=request, problem=str(problem))
        self._models.publish(model)

    def _model_message(self, request: int, decoder: Decoder) -> msg.Model:
        model = msg.Model(header=self.header(), request=request, last_trial=self._last_trial)
        model.content = array.array("B", decoder.to_bytes())
        if estimate := decoder.estimate:
            model.trials, model.above_chance = estimate.trials, bool(estimate.above_chance)
            model.balanced_accuracy = float(estimate.balanced_accuracy)
            model.accuracy_low = float(estimate.accuracy_low)
        return model


def main() -> None:
    run_node(ErrpDecoder)


if __name__ == "__main__":
    main()
