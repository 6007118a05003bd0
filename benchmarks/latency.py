"""Decision latency: from pushing a window's last sample into LSL to receiving its assessment.

32 channels at 512 Hz, in chunks of 16. The contenders take turns, five times each.
That takes 26 minutes; `python benchmarks/latency.py 1` makes one round.
"""

import importlib.util
import os
import sys
import tempfile
import threading
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pylsl
from common import print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from latency_peers import CHUNK, N_CHANNELS, SFREQ, WINDOW_S
from support.graph import Process, observer, start_node
from teachbmi_msgs.msg import Onset

from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.live.lsl import configure_lsl, system_minus_lsl_s
from teachbmi_ros.eeg.preprocessing import EpochFilter, Preprocessing
from teachbmi_ros.ros import topics
from teachbmi_ros.ros.messages import to_stamp

STREAM = "latency-benchmark"
CHANNELS = [f"E{number}" for number in range(N_CHANNELS)]
ROUNDS, DECISIONS, WARM_UP = 5, 100, 3
# The relay is a mere floor, so its turns are short.
RELAY_DECISIONS = 30
GRAPH, PYTHON = "The graph", "`Feedback` in Python"
RELAY, MNE_LSL = "Bare relay", "MNE-LSL and pyRiemann"
CHUNKS_A_TRIAL = 28
# This puts the window's last sample in the middle of a chunk, where rounding cannot move it out.
ONSET_SAMPLE = 14
LAST_CHUNK = (ONSET_SAMPLE + round(WINDOW_S * SFREQ)) // CHUNK


def save_model(path: Path) -> None:
    layout = EpochFilter(Preprocessing(), CHANNELS, SFREQ, STREAM).layout
    data_uv = np.random.default_rng(0).normal(size=(400, N_CHANNELS, layout.n_times))
    is_error = np.arange(400) % 5 == 0
    data_uv[is_error, :8, 20:30] += 0.3
    train_decoder("auto", Trials(data_uv, is_error, layout)).save(path)


def amplifier(onsets: object, pushed_s: list[float], stop: threading.Event) -> None:
    info = pylsl.StreamInfo(STREAM, "EEG", N_CHANNELS + 1, SFREQ, "float32", STREAM)
    info.set_channel_labels([*CHANNELS, "STI"])
    info.set_channel_types(["eeg"] * N_CHANNELS + ["stim"])
    info.set_channel_units(["microvolts"] * N_CHANNELS + ["none"])
    outlet, rng, start_s = pylsl.StreamOutlet(info), np.random.default_rng(0), pylsl.local_clock()
    for index in range(10**9):
        trial, place = divmod(index, CHUNKS_A_TRIAL)
        samples = 10 * rng.standard_normal((CHUNK, N_CHANNELS + 1), np.float32)
        samples[:, -1] = (place == 0) & (np.arange(CHUNK) >= ONSET_SAMPLE)
        last_s = start_s + ((index + 1) * CHUNK - 1) / SFREQ
        if stop.wait(max(0, last_s - pylsl.local_clock())):
            return
        if place == LAST_CHUNK:
            pushed_s.append(time.perf_counter())
        outlet.push_chunk(samples, last_s)
        if place == 0:
            onset = Onset(trial=trial + 1)
            onset_s = last_s - (CHUNK - 1 - ONSET_SAMPLE) / SFREQ + system_minus_lsl_s()
            onset.header.stamp = to_stamp(onset_s)
            onsets.publish(onset)


def start(contender: str, folder: Path) -> list[Process]:
    if contender == GRAPH:
        config = {"eeg.stream": STREAM, "decoder.model": str(folder / "model.npz")}
        return [start_node(folder, node, config) for node in ("eeg_acquisition", "errp_decoder")]
    peers = {RELAY: ("relay_inlet", "relay_answer"), MNE_LSL: ("mne_lsl",), PYTHON: ("feedback",)}
    serve = [sys.executable, "-c", "import latency_peers; latency_peers.serve()"]
    path = os.pathsep.join([str(Path(__file__).parent.resolve()), os.environ.get("PYTHONPATH", "")])
    return [
        Process([*serve, peer, STREAM], folder, name=peer, env={"PYTHONPATH": path})
        for peer in peers[contender]
    ]


def measure(contender: str, folder: Path) -> list[float]:
    pushed_s, latencies_ms, stop = [], [], threading.Event()

    def on_assessment(assessment: object) -> None:
        if pushed_s and not assessment.reason:
            latencies_ms.append((time.perf_counter() - pushed_s[-1]) * 1e3)

    with observer() as watcher, ExitStack() as stack:
        topics.ASSESSMENT.subscribe(watcher.node, on_assessment)
        onsets = topics.Topic("onset", Onset, depth=1).publisher(watcher.node)
        thread = threading.Thread(target=amplifier, args=(onsets, pushed_s, stop))
        thread.start()
        stack.callback(thread.join)
        stack.callback(stop.set)
        for process in start(contender, folder):
            stack.enter_context(process)
        wanted = WARM_UP + (RELAY_DECISIONS if contender == RELAY else DECISIONS)
        watcher.wait_for(lambda: len(latencies_ms) >= wanted)
    return latencies_ms[WARM_UP:]


def main() -> None:
    configure_lsl()
    contenders = [RELAY, GRAPH, PYTHON]
    if importlib.util.find_spec("mne_lsl"):
        contenders.append(MNE_LSL)
    else:
        print("MNE-LSL is left out: pip install mne-lsl", file=sys.stderr)
    found = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        save_model(Path(scratch, "model.npz"))
        rounds = int(sys.argv[1]) if sys.argv[1:] else ROUNDS
        for contender in contenders * rounds:
            found[contender] += (latest := measure(contender, Path(scratch)))
            print(f"{contender}: {np.percentile(latest, (50, 99)).round(2)} ms", file=sys.stderr)
    figures = {name: np.percentile(values, (50, 99)) for name, values in found.items()}
    others = [name for name in (RELAY, MNE_LSL) if name in figures]
    rows = [
        (
            name,
            len(found[name]),
            *(f"{ms:.2f} ms" for ms in own),
            *("{:.2f}, {:.2f}".format(*own / figures[other]) for other in others),
        )
        for name, own in figures.items()
    ]
    header = ("Loop", "Decisions", "Median", "p99", *(f"Both over: {name}" for name in others))
    print_table("Decision latency, `auto` decoder on noise", header, rows)


if __name__ == "__main__":
    main()
