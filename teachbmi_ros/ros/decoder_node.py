"""What the nodes that decode EEG share: its topics, training beside it, and the models."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, Protocol, TypeVar

import scipy.signal  # noqa: F401  (Slow: in a callback it would silence the node for too long.)
from teachbmi_msgs import msg

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.model import Estimate
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.recording import messages
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import model_message
from teachbmi_ros.ros.node import STARTING, GraphNode


class _Model(Protocol):
    @property
    def estimate(self) -> Estimate | None: ...

    def to_bytes(self) -> bytes: ...


Core = TypeVar("Core")
Result = TypeVar("Result")


class DecoderNode(GraphNode, Generic[Core]):
    """Feeds the EEG to a `core` that knows nothing of ROS, and exists once `has_stream`."""

    core: Core

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.has_stream = False
        self._trainer = ThreadPoolExecutor(1)
        topics.EEG_INFO.subscribe(self, self._on_stream)
        topics.EEG.subscribe(self, self._on_chunk)
        self.report(STARTING, "waiting for EEG")

    def open(self, stream: StreamInfo) -> None:
        """Make the `core`."""
        raise NotImplementedError

    def add(self, chunk: Chunk) -> None:
        """Give the core these samples, publish what they complete, and report health."""
        raise NotImplementedError

    def in_background(self, work: Callable[[], Result]) -> Result:
        """The result of slow work, during which callbacks go on."""
        future = self._trainer.submit(work)
        self.spin_until(future.done)
        return future.result()

    def _on_stream(self, info: msg.EegInfo) -> None:
        if not self.has_stream:
            self.open(messages.stream_info(info))
            self.has_stream = True

    def _on_chunk(self, chunk: msg.EegChunk) -> None:
        if self.has_stream:
            self.add(messages.chunk(chunk))


class TrainedDecoderNode(DecoderNode[Core]):
    """Answers each `Labels` message with one `Model`: a new one, or why there is none."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._requests: deque[msg.Labels] = deque()
        self._models = topics.MODEL.publisher(self)
        topics.LABELS.subscribe(self, lambda labels: self._requests.append(labels))

    def learn(self, labels: msg.Labels) -> None:
        """Train `in_background` and `announce` the model, or raise an `InputError`."""
        raise NotImplementedError

    def run(self) -> None:
        while self.spin_until(lambda: self._requests and self.has_stream):
            labels = self._requests.popleft()
            try:
                self.learn(labels)
            except InputError as problem:
                self._models.publish(
                    msg.Model(header=self.header(), request=labels.request, problem=str(problem))
                )

    def announce(self, model: _Model, *, request: int = 0, last_trial: int = 0) -> None:
        """Publish the model that decodes all after `last_trial`. A saved one has no request."""
        message = model_message(model)
        message.header, message.request, message.last_trial = self.header(), request, last_trial
        self._models.publish(message)
