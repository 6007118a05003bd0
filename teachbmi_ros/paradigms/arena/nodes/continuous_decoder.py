"""Detects ErrPs in a sliding window, and trains on the marks that it is sent."""

import numpy as np
from teachbmi_msgs import msg

from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.paradigms.arena.detection.detector import Detector
from teachbmi_ros.paradigms.arena.detection.sliding import SlidingDetector
from teachbmi_ros.paradigms.arena.ros.topics import WINDOWS, windows_message
from teachbmi_ros.paradigms.arena.script import recipe_for
from teachbmi_ros.recording import messages
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.decoder_node import TrainedDecoderNode
from teachbmi_ros.ros.node import OK, run_node

# Real time for which the last marks and their EEG may be overdue.
_PATIENCE_S = 10.0
_AFTER_LAST_MARK_S = 3.0


class ContinuousDecoder(TrainedDecoderNode[SlidingDetector]):
    config_keys = ("preprocessing", "decoder", "arena", "eeg.onset_offset_s")

    def __init__(self) -> None:
        super().__init__("errp_decoder")
        self._onsets_s: dict[int, float] = {}
        self._windows = WINDOWS.publisher(self)
        topics.ONSET.subscribe(self, self._on_onset)
        topics.STATUS.subscribe(self, self._on_status)

    def open(self, stream: StreamInfo) -> None:
        config = self.config
        saved = Detector.load(config.decoder.model) if config.decoder.model else None
        self.core = SlidingDetector(
            stream, config.preprocessing, saved, onset_offset_s=config.eeg.onset_offset_s
        )
        if saved:
            self.announce(saved)

    def add(self, chunk: Chunk) -> None:
        if windows := self.core.add(chunk):
            self._windows.publish(windows_message(self.header(self.core.newest_s), windows))
        if self.core.has_signal:
            self.report(OK, "decoding" if self.core.detector else "no model yet")

    def _on_onset(self, onset: msg.Onset) -> None:
        self._onsets_s[onset.trial] = messages.seconds(onset.header.stamp)

    def _on_status(self, status: msg.Status) -> None:
        if self.has_stream and status.phase == msg.Status.CONTROL:
            self.core.stop_keeping()

    def learn(self, labels: msg.Labels) -> None:
        sliding, onsets_s = self.core, self._onsets_s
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

        sliding.detector = self.in_background(train)
        self.announce(sliding.detector, request=labels.request, last_trial=sliding.last_window)


def main() -> None:
    run_node(ContinuousDecoder)


if __name__ == "__main__":
    main()
