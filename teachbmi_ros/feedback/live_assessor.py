"""Assesses a live stream, whose samples may come after their onsets, or never."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.online import KEPT_EPOCHS, NO_EEG, Assessor, eeg_deadline
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.stream import StreamInfo
from teachbmi_ros.feedback.events import kept_s


class LiveAssessor(Assessor):
    """Gives each onset that it is told to `expect` exactly one assessment, in order.

    It is for one thread, but for what `training` returns. `log` is Python's logger or rclpy's.
    """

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

    def __init__(self, stream: StreamInfo, config: Config, saved: Decoder | None, log: Any) -> None:
        super().__init__(
            stream,
            config.preprocessing,
            decoder=saved,
            onset_offset_s=config.eeg.onset_offset_s,
            keep_s=kept_s(config.speed),
            keep_epochs=max(KEPT_EPOCHS, config.calibration.most_trials),
            max_dead_share=config.decoder.max_dead_share,
        )
        self._config, self._log = config, log
        self._waiting: deque[tuple[int, float, float]] = deque()
        self._dead_names: list[str] = []
        self.dead_notice = ""
        """Which electrodes are dead, as of the last assessment."""
        self._earlier = self._load_earlier() if config.decoder.reuse else None

    def expect(self, trial: int, onset_s: float) -> None:
        deadline = eeg_deadline(self.preprocessing.window_s[1], self._config.speed)
        self._waiting.append((trial, onset_s, deadline))

    def ready(self) -> Iterator[tuple[int, float, Assessment]]:
        """Trial, onset and assessment of those whose samples have come, or are overdue."""
        while self._waiting:
            trial, onset_s, deadline = self._waiting[0]
            assessment = self.assess(trial, onset_s)
            if assessment is None and time.monotonic() < deadline:
                return
            self._waiting.popleft()
            yield trial, onset_s, assessment or Assessment(reason=NO_EEG)
            self.tell_of_dead()

    def training(
        self, trials: Sequence[int], is_error: Sequence[bool], *, adapt: bool = False
    ) -> Callable[[], Decoder]:
        """The slow work that makes the next `decoder`, on a copy of the epochs, for any thread."""
        if not adapt:
            return partial(self._train, self.for_training(trials, is_error))
        if not (self.decoder and self.decoder.adaptive):
            raise InputError("the decoder is not adaptive")
        return partial(self.decoder.adapted, self.labelled(trials, is_error))

    def _train(self, trials: Trials) -> Decoder:
        from teachbmi_ros.decoding.training import train_decoder  # Slow to import.

        choice, seed = self._config.decoder.choice, self._config.seed
        return train_decoder(
            choice, trials, seed=seed, preprocessing=self.preprocessing, earlier=self._earlier
        )

    def _load_earlier(self) -> Trials:
        from teachbmi_ros.decoding.loading import load_earlier  # Slow to import.

        earlier = load_earlier(
            self._config.decoder.reuse,
            self.preprocessing,
            self.cutter.filter.layout,
            error=self._config.subject.error_event,
            correct=self._config.subject.correct_event,
            reading=self._config.files,
        )
        for note in earlier.notes:
            self._log.warning(f"Reused recordings: {note}")
        return earlier

    def tell_of_dead(self) -> None:
        """Log the electrodes that died or came back with the last assessment."""
        if not (dead := self.cutter.filter.dead):
            return
        if back := [name for name in self._dead_names if name not in dead.faults]:
            self._log.info(f"Using {list_names(back)} again.")
        notice = dead.describe()
        if notice and notice != self.dead_notice:
            self._log.warning(notice)
        self._dead_names, self.dead_notice = list(dead.faults), notice
