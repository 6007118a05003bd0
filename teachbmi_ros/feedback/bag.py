"""Records what `Feedback` hears and says, as the graph's recorder would."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.bringup.provenance import session_files
from teachbmi_ros.common.errors import InputError, RunFault
from teachbmi_ros.common.storage import write_atomically
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.feedback import records
from teachbmi_ros.feedback.calibrator import Training
from teachbmi_ros.feedback.events import Answer, Event
from teachbmi_ros.recording.contents import MODEL_FILE
from teachbmi_ros.recording.messages import Phase, model_fields, verdict_fields
from teachbmi_ros.recording.plain_writer import PlainWriter

_log = logging.getLogger(__name__)
_FLUSH_PERIOD_S = 0.4
_KINDS = {
    "attachment": "Attachment",
    "eeg/info": "EegInfo",
    "eeg/samples": "EegChunk",
    "onset": "Onset",
    "assessment": "Assessment",
    "experiment/outcome": "Outcome",
    "experiment/status": "Status",
    "decoder/labels": "Labels",
    "decoder/model": "Model",
}


class FeedbackBag:
    """A thread of its own writes, so that a slow or full disk holds up no answer."""

    def __init__(self, config: Config, stream: StreamInfo, now_s: Callable[[], float]) -> None:
        self._folder, self._now_s = Path(config.out), now_s
        topics = {name: f"teachbmi_msgs/msg/{kind}" for name, kind in _KINDS.items()}
        self._writer = PlainWriter(self._folder, topics)
        self._queue: deque[tuple[str, float, Callable[[], dict[str, Any]]]] = deque()
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._fault = ""
        self._phase: Phase | None = None
        for name, content in session_files(config, []).items():
            write_atomically(self._folder / name, content)
            self._put("attachment", name=name, content=content)
        self._put(
            "eeg/info",
            stream=stream.name,
            sfreq=stream.sfreq,
            channels=stream.channels,
            eog_channels=stream.eog_channels,
            eog_weights=stream.eog_weights,
        )
        self._thread = threading.Thread(target=self._keep_up, name="teachbmi-bag", daemon=True)
        self._thread.start()

    def on_chunk(self, chunk: Chunk) -> None:
        self._put(
            "eeg/samples",
            header=chunk.start_s,
            first_sample=chunk.first_sample,
            segment=chunk.segment,
            period_s=chunk.period_s,
            n_channels=len(chunk.data_uv),
            data_uv=chunk.data_uv.T,
        )

    def on_event(self, event: Event) -> None:
        self._put("onset", header=event.time_s, trial=event.trial)

    def on_answer(self, answer: Answer) -> None:
        event = answer.event
        if not event.trial:
            return
        self._enter(Phase.CONTROL if answer.decoded else Phase.CALIBRATION)
        fields = verdict_fields(answer.assessment)
        if epoch := answer.assessment.epoch:
            layout = epoch.layout
            fields |= {"channels": layout.channels, "sfreq": layout.sfreq}
            fields |= {"start_s": layout.start_s, "epoch_uv": epoch.data_uv}
        self._put("assessment", header=event.time_s, trial=event.trial, **fields)
        trial = records.trial_fields(event, decoded=answer.decoded) | {"header": event.time_s}
        outcome = records.outcome_fields(answer)
        self._put("experiment/outcome", header=event.time_s, trial=trial, **outcome)

    def on_training(self, training: Training) -> None:
        if training.request:
            self._put("decoder/labels", **records.labels_fields(training))
        now_s, model = self._now_s(), training.decoder
        about: dict[str, Any] = {"header": now_s, "problem": training.problem}
        about |= {"request": training.request, "last_trial": training.last_trial}
        # Packing a model is slow, so it is left to the thread that writes.
        self._queue.append(
            ("decoder/model", now_s, lambda: about | (model_fields(model) if model else {}))
        )

    def flush(self) -> None:
        with self._lock:
            try:
                while self._queue:
                    topic, time_s, make_fields = self._queue.popleft()
                    if not self._fault:
                        self._write(topic, time_s, make_fields())
                if not self._fault:
                    self._writer.bag.flush()
            except (OSError, InputError) as error:
                self._fail(error)
                _log.error("%s", self._fault)

    def close(self, ending: Phase) -> None:
        """Raises a RunFault if the bag is not whole."""
        self._enter(ending)
        self._closing.set()
        self._thread.join()
        self.flush()
        try:
            if not self._fault:
                self._writer.bag.close()
        except (OSError, InputError) as error:
            self._fail(error)
        if self._fault:
            raise RunFault(self._fault)

    def _put(self, topic: str, /, **fields: Any) -> None:
        self._queue.append((topic, self._now_s(), lambda: fields))

    def _enter(self, phase: Phase) -> None:
        if phase != self._phase:
            self._phase = phase
            self._put("experiment/status", header=self._now_s(), phase=int(phase))

    def _write(self, topic: str, time_s: float, fields: dict[str, Any]) -> None:
        self._writer.write(topic, time_s, fields)
        if topic == "decoder/model" and "content" in fields:
            write_atomically(self._folder / MODEL_FILE, fields["content"])

    def _keep_up(self) -> None:
        while not self._closing.wait(_FLUSH_PERIOD_S):
            self.flush()

    def _fail(self, error: Exception) -> None:
        cause = getattr(error, "strerror", None) or str(error).rstrip(".")
        self._fault = (
            f"Cannot write the bag {self._folder}: {cause}. It holds the events until then, and "
            "later ones were answered but not recorded. Free some room before the next run."
        )
