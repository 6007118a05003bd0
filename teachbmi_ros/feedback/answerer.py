"""Gives each event of another program exactly one answer, in order. All three ways in use it."""

import importlib
import math
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import Any, Protocol

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.online import AT_CHANCE, NO_EEG, NO_MODEL, eeg_deadline
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.feedback.calibrator import Calibrator, Training
from teachbmi_ros.feedback.events import (
    REFUSED,
    Answer,
    Event,
    RateLimit,
    answer_to,
    is_usable,
    kept_s,
    stamp_fault,
)
from teachbmi_ros.feedback.live_assessor import LiveAssessor

MOST_WAITING = 10_000
"""Refused events wait their turn too. Beyond so many, the oldest is not waited for."""
AT_ONCE = 200
"""A backlog is answered in such parts, so that the EEG and a node's heartbeat get their turn."""
# Loading their libraries holds Python's lock, so the training's thread would hold up answers.
_TRAINING_MODULES = ("teachbmi_ros.decoding.training", "teachbmi_ros.decoding.riemann")


class Listener(Protocol):
    """Hears, in order, all that there is to send or to record."""

    def on_event(self, event: Event) -> None: ...

    def on_answer(self, answer: Answer) -> None: ...

    def on_training(self, training: Training) -> None: ...


class Answerer:
    """For one thread at a time, which calls `poll` a few times a second even without EEG.

    `now_s` reads the graph's clock. `log` is Python's logger or rclpy's. With `waits`, answers
    wait for each training, so that they do not depend on how long it takes.
    """

    config_keys = (*LiveAssessor.config_keys, "feedback")

    def __init__(
        self,
        config: Config,
        listener: Listener,
        now_s: Callable[[], float],
        log: Any,
        *,
        waits: bool = False,
    ) -> None:
        self._config, self._listener, self._now_s, self._log = config, listener, now_s, log
        self._waits = waits
        if not waits:
            for module in _TRAINING_MODULES:
                importlib.import_module(module)
        self._saved = Decoder.load(config.decoder.model) if config.decoder.model else None
        cutting = self._saved.preprocessing if self._saved else config.preprocessing
        self.epoch_end_s = cutting.window_s[1] + config.eeg.onset_offset_s
        """How long after an event its epoch ends."""
        self._limit = RateLimit(config.feedback.max_rate_hz)
        self._flood = f"a flood, of over {self._limit.rate_hz:g} events a second"
        self._waiting: deque[tuple[Event, float]] = deque()
        self._trial = 0
        self._kept_from_s = -math.inf
        self._told = ""
        self._calibrator: Calibrator | None = None
        self.assessor: LiveAssessor | None = None
        """Exists once the stream is `open`."""
        self.obstacle = ""
        """While it is set, events are refused for this cause."""

    @property
    def decoder(self) -> Decoder | None:
        return self.assessor.decoder if self.assessor else self._saved

    @property
    def is_idle(self) -> bool:
        return not self._waiting

    @property
    def problem(self) -> str:
        """Why the last training gave no model; empty if it gave one."""
        return self._calibrator.problem if self._calibrator else "No EEG has come yet."

    def describe(self) -> str:
        """The model in use, in a few words."""
        if not (decoder := self.decoder):
            return NO_MODEL
        if not (estimate := decoder.estimate):
            return "a saved model, of unknown accuracy"
        figures = f"{estimate.balanced_accuracy:.0%} balanced accuracy on {estimate.trials} events"
        return figures if estimate.above_chance else f"{AT_CHANCE} ({figures})"

    def usable_decoder(self) -> Decoder:
        """The model to save. Raises an InputError unless one is above chance."""
        if not (self.decoder and is_usable(self.decoder)):
            raise InputError(f"There is nothing to save, as there is {self._lack()}.")
        return self.decoder

    def open(self, stream: StreamInfo) -> None:
        self.assessor = LiveAssessor(stream, self._config, self._saved, self._log)
        self._calibrator = Calibrator(self.assessor, self._config.calibration, waits=self._waits)
        if self._saved:
            self._listener.on_training(Training(0, decoder=self._saved))

    def add(self, chunk: Chunk) -> None:
        assert self.assessor is not None
        self.assessor.cutter.add(chunk)
        self._kept_from_s = chunk.start_s - kept_s(self._config.speed)
        self.poll()

    def submit(self, event: Event, mend: str, came_s: float | None = None) -> None:
        """`mend` tells the sender how to stamp an event, should this one's stamp be wrong.

        `came_s` is when it joined a queue before this one, where a flood would seem a trickle.
        """
        now_s, speed = self._now_s(), self._config.speed
        came_s = now_s if came_s is None else came_s
        if fault := stamp_fault((came_s - event.time_s) / speed, mend):
            event = replace(event.refused(fault), time_s=came_s)
        elif self.obstacle:
            event = event.refused(self.obstacle)
        if self._limit.admits(came_s):
            self._trial += 1
            event = replace(event, trial=self._trial)
            self._listener.on_event(event)
        else:
            event = event.refused(self._flood)
        ahead_s = max(0.0, event.time_s - now_s)
        self._waiting.append((event, eeg_deadline(ahead_s + self.epoch_end_s, speed)))
        if len(self._waiting) > MOST_WAITING:
            self._answer_next(REFUSED + self._flood)

    def train(self) -> Future[None]:
        """Done when the events so far have been trained on; `problem` then says if that failed."""
        if self._calibrator:
            return self._calibrator.ask(self._trial)
        in_vain = Future[None]()
        in_vain.set_result(None)
        return in_vain

    def poll(self) -> None:
        """Answer the events whose samples have come or are overdue, and see to the training."""
        for _ in range(min(len(self._waiting), AT_ONCE)):
            if not self._waiting:  # A future's callback may mark an event, and so poll too.
                break
            if not self._answer_next(NO_EEG if time.monotonic() > self._waiting[0][1] else ""):
                break
        if self._calibrator:
            self._calibrator.poll(self._on_training)

    def close(self, cause: str) -> None:
        """Answer all that waits."""
        self.obstacle = cause
        while self._waiting:
            self._answer_next(REFUSED + cause)
        if self._calibrator:
            self._calibrator.close()

    def _answer_next(self, otherwise: str) -> bool:
        """False if the oldest event's samples have not come, and `otherwise` gives no reason."""
        event, assessment = self._waiting[0][0], None
        if event.time_s < self._kept_from_s:
            event = event.refused("it waited so long behind other events that its EEG is gone")
        if event.refusal:
            assessment = Assessment(reason=event.refusal)
        elif self.assessor:
            assessment = self.assessor.assess(event.trial, event.time_s)
        if not (assessment or otherwise):
            return False
        self._waiting.popleft()
        answer = answer_to(event, assessment or Assessment(reason=otherwise), self.decoder)
        if self._calibrator and event.trial:
            self._calibrator.note(event.trial, event.is_error, has_epoch=not answer.epoch_fault)
        self._listener.on_answer(answer)
        if self.assessor:
            self.assessor.tell_of_dead()
        self._warn_of(event.refusal)
        return True

    def _warn_of(self, refusal: str) -> None:
        """The LSL stream of answers has no room for a reason. Each kind is told once in a row."""
        kind = "".join(filter(str.isalpha, refusal))
        if kind and kind != self._told:
            self._told = kind
            self._log.warning(f"An event was {refusal}")

    def _on_training(self, training: Training) -> None:
        self._listener.on_training(training)
        if not training.adapt:
            self._log.info(training.problem or f"New model: {self.describe()}")

    def _lack(self) -> str:
        return "only a model at chance: send more labelled events" if self.decoder else NO_MODEL
