"""The person's verdicts on your own robot or task, in your own Python process."""

import logging
import math
import threading
import time
from collections.abc import Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any, Literal

from teachbmi_ros.bringup.config import Config, load_config
from teachbmi_ros.bringup.filtering import lead_in_s
from teachbmi_ros.bringup.graph import check_config, for_simulated_subject
from teachbmi_ros.bringup.preflight import check_output
from teachbmi_ros.bringup.splicing import fitted_to_recording
from teachbmi_ros.common.clock import GraphClock
from teachbmi_ros.common.errors import InputError, RunFault
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.decoding.model import Estimate
from teachbmi_ros.eeg.live.acquisition import Acquisition
from teachbmi_ros.eeg.live.lsl import configure_lsl, system_minus_lsl_s
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.feedback.answerer import Answerer
from teachbmi_ros.feedback.bag import FeedbackBag
from teachbmi_ros.feedback.calibrator import Training
from teachbmi_ros.feedback.events import Answer, Event, is_usable
from teachbmi_ros.feedback.person import INTERVAL_S, ClocklessPerson, StreamedPerson
from teachbmi_ros.recording.messages import Phase
from teachbmi_ros.teaching.feedback_settings import OWN_TASK

Label = Literal["correct", "error"]

_log = logging.getLogger(__name__)
_STAMP_MEND = "Give time_s as time.time() does, or lsl_time_s as pylsl.local_clock() does."
_POLL_S = 0.02


class Feedback:
    """Judges your program's events by the EEG of the person who watches them.

    It runs in threads of the caller's process, with no ROS graph. Use it in a `with` block, or
    `close` it. Its methods may be called from any thread.

    Parameters
    ----------
    stream : str
        Name or source id of the amplifier's LSL stream; by default the only EEG stream.
    model : path, optional
        A saved model to start from. Without one, answers are invalid until labelled events
        have trained one that is above chance.
    out : path, optional
        A new folder for a bag. Without one, nothing is recorded.
    subject : str or path, optional
        A simulated person in place of the amplifier: `synthetic`, or a recording whose
        labelled trials are dealt by the truth of each event.
    realtime : bool
        False gives a simulated person no clock: events count as 3 s apart, each is answered
        within `mark`, and the same seed gives the same answers.
    config : path, optional
        A YAML file of settings, as for `teachbmi feedback --config`.
    settings : mapping, optional
        Dotted keys that take precedence over it, such as `{"decoder.name": "xdawn", "seed": 1}`.
    wait : bool
        Whether to return only once the EEG flows, which may take the stream 30 s. If False, it
        is looked for without end, and events are invalid until it is there.

    Raises
    ------
    InputError
        If a setting, the model, the folder or the stream cannot be used.

    Examples
    --------
    >>> clear = {"subject.errp_uv": 30}
    >>> with Feedback(subject="synthetic", realtime=False, settings=clear) as person:
    ...     for label in ["correct", "correct", "error"] * 15:
    ...         _ = person.mark(label)
    ...     estimate = person.train()
    ...     verdict = person.mark(truth="error").result()
    >>> estimate.above_chance, verdict.valid, verdict.is_error
    (True, True, True)
    """

    def __init__(
        self,
        stream: str = "",
        *,
        model: Path | str | None = None,
        out: Path | str | None = None,
        subject: Path | str | None = None,
        realtime: bool = True,
        config: Path | str | None = None,
        settings: Mapping[str, Any] | None = None,
        wait: bool = True,
    ) -> None:
        named = {"eeg.stream": stream, "decoder.model": model, "subject.source": subject}
        named["out"] = out and Path(out).expanduser()
        given = dict(settings or {}) | {key: str(value) for key, value in named.items() if value}
        self._config = _settled(load_config(config, given | {"task": OWN_TASK}), realtime)
        self._clock = GraphClock(self._config.speed, time.time())
        self._lock, self._closing = threading.RLock(), threading.Event()
        self._relay = _Relay()
        self._failure: Exception | None = None
        self._thread: threading.Thread | None = None
        self._streamed: StreamedPerson | None = None
        self._clockless = None if realtime else ClocklessPerson(self._config)
        self._now_s = (self._clockless or self._clock).now_s
        self._answerer = Answerer(self._config, self._relay, self._now_s, _log, waits=not realtime)
        if self._clockless:
            self._open(self._clockless.info)
            self._add(self._clockless.read(lead_in_s(self._config) + INTERVAL_S))
            return
        try:
            self._listen(wait)
        except BaseException:
            self._end(Phase.FAILED)
            raise

    def mark(
        self,
        label: Label | None = None,
        *,
        truth: Label | None = None,
        time_s: float | None = None,
        lsl_time_s: float | None = None,
    ) -> Future[Assessment]:
        """Say that the person has just seen something happen. It does not wait for the EEG.

        Parameters
        ----------
        label : {"correct", "error"}, optional
            What the event is known to be. It trains the decoder, after it has been answered.
        truth : {"correct", "error"}, optional
            What a simulated person makes of it; by default the label. The decoder never sees
            it, and with a real person it is ignored.
        time_s : float, optional
            When it became visible, by `time.time()`; by default now. Up to 10 s ago or 5 s ahead.
        lsl_time_s : float, optional
            The same by `pylsl.local_clock()`.

        Returns
        -------
        concurrent.futures.Future of Assessment
            Done when the epoch's last sample has come, 0.8 s after the event by default, and in
            the order of the calls. It never raises: an event that cannot be judged is not
            `valid`, and has a `reason`. Its callbacks hold up later answers, so keep them short.

        Raises
        ------
        InputError
            If it is closed, or a simulated person is told no truth or has no trial left.
        """
        now_s, is_error = self._now_s(), _is_error(label, "label")
        truly = is_error if truth is None else _is_error(truth, "truth")
        if lsl_time_s is not None:
            if time_s is not None:
                raise InputError("An event has one time. Give time_s or lsl_time_s, not both.")
            time_s = lsl_time_s + system_minus_lsl_s()
        at_s = None if time_s is None else self._clock.from_system(float(time_s))
        future = Future[Assessment]()
        future.set_running_or_notify_cancel()
        with self._lock:
            if self._closing.is_set():
                raise InputError("This Feedback is closed. Mark events within its with block.")
            at_s = self._show(at_s, truly, labelled=is_error is not None)
            event = Event(now_s if at_s is None else at_s, is_error, future)
            self._answerer.submit(event, _STAMP_MEND)
            if self._clockless:
                self._add(self._clockless.read(max(INTERVAL_S, self._answerer.epoch_end_s + 0.1)))
                if self._relay.bag:
                    self._relay.bag.flush()
            else:
                self._answerer.poll()
        return future

    @property
    def ready(self) -> bool:
        """Whether a model gives valid answers."""
        return is_usable(self._answerer.decoder)

    @property
    def estimate(self) -> Estimate | None:
        """The latest model's cross-validated `balanced_accuracy`, its lower bound `accuracy_low`,
        `auc`, `trials` and `above_chance`. None while there is no model."""
        decoder = self._answerer.decoder
        return decoder.estimate if decoder else None

    def train(self) -> Estimate:
        """Train on all labelled events marked so far, and wait for that. Answers go on meanwhile.

        Returns
        -------
        Estimate
            As `estimate`. It may not be `above_chance`.

        Raises
        ------
        InputError
            If there is no new model: a class has fewer than 5 valid events, or a saved model
            is still the better one.
        """
        with self._lock:
            if self._closing.is_set():
                raise InputError("This Feedback is closed. Train within its with block.")
            if self._answerer.obstacle:
                raise InputError(f"Cannot train, as {self._answerer.obstacle}")
            trained = self._answerer.train()
            self._answerer.poll()
        trained.result()
        if self._answerer.problem or not (estimate := self.estimate):
            raise InputError(self._answerer.problem)
        return estimate

    def save(self, path: Path | str) -> None:
        """Save the model in use, for `model=` or `--model` on another day.

        Parameters
        ----------
        path : path
            Such as `day1.npz`.

        Raises
        ------
        InputError
            If no model is above chance, or the file cannot be written.
        """
        self._answerer.usable_decoder().save(path)

    def close(self) -> None:
        """Wait for the answers that are still due, stop reading the EEG, and finish the bag.

        Raises
        ------
        RunFault
            If the bag could not be written to its end.
        """
        try:
            while not self._answerer.is_idle and threading.current_thread() is not self._thread:
                time.sleep(_POLL_S)
        finally:
            self._end(Phase.FINISHED)

    def __enter__(self) -> "Feedback":
        return self

    def __exit__(self, raised: object, *_: object) -> None:
        if raised:
            self._end(Phase.STOPPED)
        else:
            self.close()

    def _show(self, at_s: float | None, truth: bool | None, *, labelled: bool) -> float | None:
        """Let a simulated person see the event. Returns its time, if that is settled by now."""
        if self._config.subject.source == "person":
            return at_s
        if truth is None:
            raise InputError(
                'A simulated person must be told what they see. Give truth="correct" or "error".'
            )
        if self._streamed:
            return self._streamed.sees(at_s, truth, labelled=labelled)
        if at_s is not None:
            raise InputError("With realtime=False there is no clock. Give the event no time.")
        assert self._clockless is not None
        return self._clockless.sees(truth, labelled=labelled)

    def _listen(self, wait: bool) -> None:
        import scipy.signal  # noqa: F401  (Slow: in the thread it would let the EEG pile up.)

        configure_lsl(open_network=self._config.network.open)
        eeg = self._config.eeg
        if self._config.subject.source != "person":
            self._streamed = StreamedPerson(self._config, self._clock)
            eeg = eeg.model_copy(update={"stream": self._streamed.stream})
        acquisition = Acquisition(
            eeg, self._config.preprocessing, self._clock, patience_s=None if wait else math.inf
        )
        self._thread = threading.Thread(
            target=self._follow, args=(acquisition,), name="teachbmi-feedback", daemon=True
        )
        self._thread.start()
        while wait and not ((live := self._answerer.assessor) and live.cutter.has_lead_in):
            if self._failure:
                raise self._failure
            if acquisition.state[0] == "lost":
                raise InputError(acquisition.state[1])
            time.sleep(_POLL_S)

    def _follow(self, acquisition: Acquisition) -> None:
        told = ""
        try:
            while not self._closing.is_set():
                chunks = acquisition.poll()
                with self._lock:
                    if acquisition.info and not self._answerer.assessor:
                        self._open(acquisition.info)
                    for chunk in chunks if self._answerer.assessor else ():
                        self._add(chunk)
                    self._answerer.poll()
                state, message = acquisition.state
                if message != told and (state == "lost" or message.startswith("Learning")):
                    _log.warning("%s", message)
                told = message
        except Exception as failure:  # Whatever it is, no future may be left waiting.
            _log.error("%s", failure, exc_info=not isinstance(failure, InputError | RunFault))
            with self._lock:
                self._answerer.close(f"the EEG cannot be used. {failure}")
            self._failure = failure

    def _open(self, stream: StreamInfo) -> None:
        self._answerer.open(stream)  # First, so that a stream that is refused leaves no bag.
        if self._config.out:
            self._relay.bag = FeedbackBag(self._config, stream, self._now_s)
            if saved := self._answerer.decoder:
                self._relay.on_training(Training(0, decoder=saved))

    def _add(self, chunk: Chunk) -> None:
        if self._relay.bag:
            self._relay.bag.on_chunk(chunk)
        self._answerer.add(chunk)

    def _end(self, ending: Phase) -> None:
        with self._lock:
            if self._closing.is_set():
                return
            self._closing.set()
            self._answerer.close("Feedback was closed before its EEG came")
        if self._thread and self._thread is not threading.current_thread():
            self._thread.join()
        if self._streamed:
            self._streamed.close()
        if self._relay.bag:
            self._relay.bag.close(Phase.FAILED if self._failure else ending)


class _Relay:
    """Completes each event's future, and tells the bag."""

    bag: FeedbackBag | None = None

    def on_event(self, event: Event) -> None:
        if self.bag:
            self.bag.on_event(event)

    def on_answer(self, answer: Answer) -> None:
        if self.bag:
            self.bag.on_answer(answer)
        answer.event.sender.set_result(answer.assessment)

    def on_training(self, training: Training) -> None:
        if self.bag:
            self.bag.on_training(training)


def _settled(config: Config, realtime: bool) -> Config:
    config = fitted_to_recording(check_config(config))
    if config.out:
        check_output(config)
    if config.subject.source != "person":
        return for_simulated_subject(config)
    if not realtime:
        raise InputError("A person lives in real time. Name a subject, or leave realtime out.")
    return config


def _is_error(label: object, argument: str) -> bool | None:
    if label is not None and not (isinstance(label, str) and label in ("correct", "error")):
        raise InputError(f'{argument} is {label!r}. Give "correct", "error" or None.')
    return None if label is None else label == "error"
