"""Trains on labelled events as they come, beside the thread that answers them."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.online import KEPT_EPOCHS
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.feedback.events import is_usable
from teachbmi_ros.feedback.live_assessor import LiveAssessor
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings

# Training takes longer with each trial, and each adds less.
_GROWTH = 0.1
# So many labelled events in a row are a calibration, whose end is worth a model of its own.
_STRETCH = 5


@dataclass
class Training:
    """One attempt at a new model."""

    request: int
    """Counts from 1. A saved model has 0."""
    labels: dict[int, bool] = field(default_factory=dict)
    adapt: bool = False
    decoder: Decoder | None = None
    problem: str = ""
    """Why there is no `decoder`."""
    last_trial: int = 0
    """The decoder answers the events after this one."""


class Calibrator:
    """Decides when to train, and puts each new model into the assessor. For one thread.

    The latest 1000 labelled events count, so the model follows a signal that drifts. Between two
    trainings an adaptive decoder adapts to each. With `waits`, `poll` trains in its own thread.
    """

    def __init__(
        self, assessor: LiveAssessor, settings: CalibrationSettings, *, waits: bool = False
    ) -> None:
        self._assessor, self._saved = assessor, assessor.decoder
        self._every, self._waits = settings.check_every or settings.block_trials, waits
        self._pool = ThreadPoolExecutor(1, "teachbmi-training")
        self._labels: dict[int, bool] = {}
        self._unlearned: dict[int, bool] = {}
        self._n_new = self._n_in_a_row = self._request = self._last_trial = 0
        self._is_wanted = False
        self._running: tuple[Training, Future[Decoder]] | None = None
        self._asked: deque[tuple[int, Future[None]]] = deque()
        self._promised: list[Future[None]] = []
        self.problem = "No labelled event has had a valid epoch yet. Send some."
        """Why the last training gave no model; empty if it gave one."""

    def note(self, trial: int, is_error: bool | None, *, has_epoch: bool) -> None:
        """Take note of an event that has been answered."""
        self._last_trial = trial
        if is_error is None:
            self._is_wanted |= self._n_in_a_row >= _STRETCH and self._n_new > 0
            self._n_in_a_row = 0
            self._assessor.forget(trial)
        elif has_epoch:
            self._n_new, self._n_in_a_row = self._n_new + 1, self._n_in_a_row + 1
            for labels in (self._labels, self._unlearned):
                labels[trial] = is_error
                if len(labels) > KEPT_EPOCHS:
                    del labels[next(iter(labels))]

    def ask(self, trial: int) -> Future[None]:
        """Done when the labels up to this trial have been trained on, with or without success."""
        self._asked.append((trial, Future()))
        return self._asked[-1][1]

    def poll(self, tell: Callable[[Training], None]) -> None:
        """Take up a model that is ready, `tell` of it, and start what is due."""
        if not self._running:
            self._start_what_is_due()
        if self._running and (self._waits or self._running[1].done()):
            (training, work), self._running = self._running, None
            tell(self._finished(training, work))
        while self._promised and not self._running:
            self._promised.pop().set_result(None)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
        self.problem = "It was closed before the training ended."
        for promise in (*self._promised, *(promise for _, promise in self._asked)):
            promise.set_result(None)
        self._promised, self._asked = [], deque()

    def _start_what_is_due(self) -> None:
        while self._asked and self._asked[0][0] <= self._last_trial:
            self._promised.append(self._asked.popleft()[1])
        enough = max(self._every, _GROWTH * len(self._labels))
        decoder = self._assessor.decoder
        if self._n_new >= (1 if self._promised or self._is_wanted else enough):
            self._n_new, self._is_wanted = 0, False
            self._start(dict(self._labels), adapt=False)
        elif self._unlearned and decoder and decoder.adaptive and is_usable(decoder):
            self._start(self._unlearned, adapt=True)

    def _start(self, labels: dict[int, bool], *, adapt: bool) -> None:
        self._request, self._unlearned = self._request + 1, {}
        trials, is_error = list(labels), list(labels.values())
        work = self._assessor.training(trials, is_error, adapt=adapt)
        if self._saved and not adapt:
            work = partial(_if_better, work, self._saved, self._assessor.labelled(trials, is_error))
        self._running = (Training(self._request, labels, adapt), self._pool.submit(work))

    def _finished(self, training: Training, work: Future[Decoder]) -> Training:
        training.last_trial = self._last_trial
        try:
            training.decoder = self._assessor.decoder = work.result()
        except InputError as problem:
            training.problem = str(problem)
        except Exception as failure:  # Another package's decoder must not end the answers.
            training.problem = f"Training failed: {failure!r}."
        if not training.adapt:
            self.problem = training.problem
            if training.decoder:
                self._saved = None
        return training


def _if_better(train: Callable[[], Decoder], saved: Decoder, trials: Trials) -> Decoder:
    """The new model, once it clearly beats the saved one on trials that neither was trained on."""
    from teachbmi_ros.decoding.performance import auc  # Slow to import.

    new = train()
    saved_auc = auc(saved.log_likelihood_ratios(trials.data_uv, trials.layout), trials.is_error)
    assert new.estimate is not None
    # The most that an AUC's standard error can be. Without this margin, a model of a few lucky
    # events often takes the place of a better one.
    n_rarer = min(int(trials.is_error.sum()), int((~trials.is_error).sum()))
    margin = math.sqrt(saved_auc * (1 - saved_auc) / n_rarer)
    if new.estimate.above_chance and new.estimate.auc > saved_auc + margin:
        return new
    raise InputError(
        f"The saved model stays in use: on these {len(trials)} labelled events its AUC is "
        f"{saved_auc:.2f}, and a new one's {new.estimate.auc:.2f}, which is "
        f"{'not clearly better' if new.estimate.above_chance else 'at chance'}."
    )
