"""Detects ErrPs in a sliding window, and trains on the marks that it is sent."""

import array
import importlib
from collections import deque
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from teachbmi_msgs import msg

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.paradigms.arena.detection.detector import Detector
from teachbmi_ros.paradigms.arena.detection.sliding import SlidingDetector
from teachbmi_ros.paradigms.arena.ros.topics import WINDOWS, windows_message
from teachbmi_ros.paradigms.arena.script import recipe_for
from teachbmi_ros.recording import messages
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.node import OK, STARTING, GraphNode, run_node

# Real time for which the last marks and their EEG may be overdue.
_PATIENCE_S = 10.0
_AFTER_LAST_MARK_S = 3.0


class ContinuousDecoder(GraphNode):
    config_keys = ("preprocessing", "decoder", "arena", "eeg.onset_offset_s")

    def __init__(self) -> None:
        super().__init__("errp_decoder")
        self._sliding: SlidingDetector | None = None
        self._onsets_s: dict[int, float] = {}
        self._lessons: deque[msg.Labels] = deque()
        self._windows = WINDOWS.publisher(self)
        self._models = topics.MODEL.publisher(self)
        topics.EEG_INFO.subscribe(self, self._on_stream)
        topics.EEG.subscribe(self, self._on_chunk)
        topics.ONSET.subscribe(self, self._on_onset)
        topics.LABELS.subscribe(self, lambda labels: self._lessons.append(labels))
        topics.STATUS.subscribe(self, self._on_status)
        self.report(STARTING, "waiting for EEG")

    def run(self) -> None:
        while self.spin_until(lambda: self._lessons and self._sliding):
            labels = self._lessons.popleft()
            try:
                self._adopt(labels.request, self._learn(labels))
            except InputError as problem:
                refusal = msg.Model(header=self.header(), request=labels.request)
                refusal.problem = str(problem)
                self._models.publish(refusal)

    def _on_stream(self, info: msg.EegInfo) -> None:
        if self._sliding is None:
            config = self.config
            saved = Detector.load(config.decoder.model) if config.decoder.model else None
            self._sliding = SlidingDetector(
                messages.stream_info(info),
                config.preprocessing,
                saved,
                onset_offset_s=config.eeg.onset_offset_s,
            )
            if saved:
                self._adopt(0, saved)

    def _on_chunk(self, chunk: msg.EegChunk) -> None:
        if sliding := self._sliding:
            if windows := sliding.add(messages.chunk(chunk)):
                self._windows.publish(windows_message(self.header(sliding.newest_s), windows))
            if sliding.has_signal:
                self.report(OK, "decoding" if sliding.detector else "no model yet")

    def _on_onset(self, onset: msg.Onset) -> None:
        self._onsets_s[onset.trial] = messages.seconds(onset.header.stamp)

    def _on_status(self, status: msg.Status) -> None:
        if self._sliding and status.phase == msg.Status.CONTROL:
            self._sliding.stop_keeping()

    def _learn(self, labels: msg.Labels) -> Detector:
        sliding, onsets_s = self._sliding, self._onsets_s
        assert sliding
        last = max(labels.trials, default=0)
        self.spin_until(
            lambda: last in onsets_s and sliding.newest_s > onsets_s[last] + _AFTER_LAST_MARK_S,
            _PATIENCE_S + _AFTER_LAST_MARK_S,
        )
        frames = sliding.kept()
        marks_s = np.array([onsets_s.get(trial, np.nan) for trial in labels.trials])
        is_error = np.array(labels.is_error, dtype=bool)

        def train() -> Detector:
            from teachbmi_ros.paradigms.arena.detection.training import (
                train_detector,  # Slow to import.
            )

            recipe = recipe_for(self.config.decoder.name, self.config.arena)
            return train_detector(recipe, frames, marks_s, is_error, sliding.preprocessing)

        # In a thread, so that the node goes on receiving EEG.
        with ThreadPoolExecutor(1) as trainer:
            training = trainer.submit(train)
            self.spin_until(training.done)
        return training.result()

    def _adopt(self, request: int, detector: Detector) -> None:
        assert self._sliding
        self._sliding.detector, estimate = detector, detector.estimate
        self._models.publish(
            msg.Model(
                header=self.header(),
                request=request,
                last_trial=self._sliding.last_window,
                content=array.array("B", detector.to_bytes()),
                trials=estimate.trials,
                balanced_accuracy=float(estimate.balanced_accuracy),
                accuracy_low=float(estimate.accuracy_low),
                above_chance=bool(estimate.above_chance),
            )
        )


def main() -> None:
    # On a busy machine, this import in a callback would silence the node for too long.
    importlib.import_module("scipy.signal")
    run_node(ContinuousDecoder)


if __name__ == "__main__":
    main()
