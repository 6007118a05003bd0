"""What the decision latency is measured against. Each runs as a process: `NAME STREAM`."""

import array
import sys
import time

import numpy as np
import pylsl
import rclpy
from rclpy.node import Node
from teachbmi_msgs.msg import Assessment, EegChunk, Onset

from teachbmi_ros.bringup.network import configure_dds
from teachbmi_ros.eeg.live.lsl import configure_lsl, system_minus_lsl_s
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import to_stamp

SFREQ, CHUNK, N_CHANNELS, WINDOW_S = 512, 16, 32, 0.8


def relay_inlet(node: Node, stream: str) -> None:
    """The first hop of the bare relay: LSL to a topic."""
    chunks = topics.EEG.publisher(node)
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", stream)[0])
    samples, to_system_s = np.empty((CHUNK, N_CHANNELS + 1), np.float32), system_minus_lsl_s()
    while True:
        if stamps := inlet.pull_chunk(1.0, CHUNK, samples)[1]:
            chunk = EegChunk(data_uv=array.array("f", samples.tobytes()))
            chunk.header.stamp = to_stamp(stamps[-1] + to_system_s)
            chunks.publish(chunk)


def relay_answer(node: Node, _: str) -> None:
    """Its second hop: an empty assessment as soon as the window is complete."""
    answers, waiting = topics.ASSESSMENT.publisher(node), list[Onset]()

    def answer(chunk: EegChunk) -> None:
        while (
            waiting and seconds(chunk.header.stamp) >= seconds(waiting[0].header.stamp) + WINDOW_S
        ):
            answers.publish(Assessment(trial=waiting.pop(0).trial))

    topics.ONSET.subscribe(node, lambda onset: waiting.append(onset))
    topics.EEG.subscribe(node, answer)
    rclpy.spin(node)


def mne_lsl(node: Node, stream: str) -> None:
    """MNE-LSL's stream and epochs with xDAWN covariances, in one process, polled every ms."""
    from mne_lsl.stream import EpochsStream, StreamLSL
    from pyriemann.estimation import XdawnCovariances
    from pyriemann.tangentspace import TangentSpace
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline

    answers = topics.ASSESSMENT.publisher(node)
    eeg = StreamLSL(2, name=stream).connect(acquisition_delay=None)
    eeg.notch_filter(50, picks="eeg").filter(1, 10, picks="eeg")
    epochs = EpochsStream(eeg, 1, 1, "STI", tmin=0, tmax=WINDOW_S, baseline=None, picks="eeg")
    epochs.connect(acquisition_delay=None)

    def features() -> np.ndarray:
        window = epochs.get_data()[:, :, ::8]
        return window - window.mean(axis=1, keepdims=True)

    rng = np.random.default_rng(0)
    model = make_pipeline(
        XdawnCovariances(2, estimator="oas"), TangentSpace(), LogisticRegression()
    )
    model.fit(rng.normal(size=(100, *features().shape[1:])), np.arange(100) % 2)
    while True:
        eeg.acquire()
        if eeg.n_new_samples:
            epochs.acquire()
        if epochs.n_new_epochs:
            answers.publish(Assessment(p_error=float(model.predict_proba(features())[0, 1])))
        time.sleep(0.001)


def feedback(node: Node, stream: str) -> None:
    """Our `Feedback` in one process. It hands its answer on as MNE-LSL's loop does."""
    from teachbmi_ros import Feedback

    answers = topics.ASSESSMENT.publisher(node)
    with Feedback(stream, model="model.npz") as person:

        def judge(onset: Onset) -> None:
            verdict = person.mark(time_s=seconds(onset.header.stamp)).result()
            answers.publish(Assessment(p_error=verdict.p_error, reason=verdict.reason))

        topics.Topic("onset", Onset, depth=1, latched=False).subscribe(node, judge)
        rclpy.spin(node)


def serve() -> None:
    name, stream = sys.argv[1:]
    configure_lsl()
    configure_dds()
    rclpy.init(signal_handler_options=rclpy.SignalHandlerOptions.NO)
    peers = {peer.__name__: peer for peer in (relay_inlet, relay_answer, mne_lsl, feedback)}
    peers[name](rclpy.create_node(name), stream)
