"""Timing and throughput of EEG acquisition, against the emulators of the g.tec apps."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from common import print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support import stamps
from support.graph import observer, start_node
from support.gtec import APPS, CURRENT, Gtec

from teachbmi_ros.eeg.stream import Chunk
from teachbmi_ros.recording import messages
from teachbmi_ros.ros import topics

DURATION_S = 20
SAMPLE_S = 1 / 256


def forward(amplifier: Gtec) -> tuple[list[Chunk], np.ndarray, float]:
    """What the node publishes, when each chunk arrives, and the node's share of a core."""
    names = [f"E{number}" for number in range(amplifier.n_channels)]
    config = {"eeg.stream": amplifier.stream, "eeg.montage": names}
    heard = []
    with (
        tempfile.TemporaryDirectory() as folder,
        amplifier,
        observer() as watcher,
        start_node(Path(folder), "eeg_acquisition", config) as node,
    ):
        topics.EEG.subscribe(watcher.node, lambda message: heard.append((time.time(), message)))
        watcher.wait_for(lambda: heard)
        process = psutil.Process(node.popen.pid)
        process.cpu_percent()
        watcher.wait_for(lambda: time.time() > heard[0][0] + DURATION_S)
        cpu_percent = process.cpu_percent()
    chunks = [messages.chunk(message) for _, message in heard]
    return chunks, np.array([arrival_s for arrival_s, _ in heard]), cpu_percent


def errors_s(amplifier: Gtec, chunks: list[Chunk]) -> np.ndarray:
    return np.array(
        [one.start_s - amplifier.true_system_s(one.data_uv[0, 0], one.start_s) for one in chunks]
    )


def spread_ms(errors_s: np.ndarray) -> str:
    return f"{np.median(np.abs(errors_s)) * 1e3:.2f} / {np.abs(errors_s).max() * 1e3:.2f}"


def onset_row(app: str, jitter_s: float | None) -> list[object]:
    """An onset picks its sample by the chunk's time, so this is the onset's error too."""
    amplifier = Gtec(app, 32, rate_error=0.05 / 256, jitter_s=jitter_s)
    chunks, _, _ = forward(amplifier)
    errors = errors_s(amplifier, chunks)
    stamped = "this machine's own delays" if jitter_s is None else f"{jitter_s * 1e3:g} ms late"
    within = f"{np.mean(np.abs(errors) < SAMPLE_S):.0%}"
    return [app, stamped, spread_ms(errors), within, chunks[-1].segment]


def long_row(burst: int, backdated: bool, jitter_s: float) -> list[object]:
    true_s = stamps.START_S + np.arange(round(50 * 60 * 256.05)) / 256.05
    stamps_s = stamps.burst_stamps(true_s, burst, 256, jitter_s=jitter_s, backdated=backdated)
    stretches = stamps.date_times(true_s, stamps_s, 64, 256)
    kind = f"{burst} samples, {'dated back' if backdated else 'one stamp'}, {jitter_s * 1e3:g} ms"
    errors = stamps.errors_s(stretches)
    within = f"{np.mean(np.abs(errors) < SAMPLE_S):.2%}"
    breaks = len(stamps.faults(stretches))
    return [kind, spread_ms(stamps_s - true_s), spread_ms(errors), within, breaks]


def load_row(n_channels: int, sfreq: int) -> list[object]:
    amplifier = Gtec(CURRENT, n_channels, sfreq, jitter_s=0)
    chunks, arrivals_s, cpu_percent = forward(amplifier)
    lasts_s = np.array([chunk.stop_s - chunk.period_s for chunk in chunks])
    taken = round((lasts_s[-1] - chunks[0].start_s) * sfreq) + 1
    lost = taken - sum(chunk.data_uv.shape[1] for chunk in chunks)
    delays_ms = (
        np.percentile((arrivals_s - lasts_s)[arrivals_s > arrivals_s[0] + 1], [50, 99]) * 1e3
    )
    delays = " / ".join(f"{delay:.1f}" for delay in delays_ms)
    rate = f"{len(chunks) / DURATION_S:.0f}"
    return [f"{n_channels} at {sfreq} Hz", lost, delays, rate, f"{cpu_percent:.0f}%"]


def timing() -> None:
    print_table(
        "Time of a sample against the emulator's truth (32 channels, true rate 256.05 Hz)",
        ["App", "Stamps", "Error, median / max (ms)", "Within a sample", "Breaks"],
        (onset_row(app, jitter_s) for app in APPS for jitter_s in (0.003, None)),
    )
    print_table(
        "Fifty minutes at a true 256.05 Hz, without LSL",
        ["Bursts and mean delay", "Raw stamps (ms)", "Ours (ms)", "Within a sample", "Breaks"],
        (long_row(*case) for case in [(8, True, 0.003), (32, False, 0.003), (12, True, 0.02)]),
    )


def forwarding() -> None:
    print_table(
        "Forwarding",
        [
            "Channels",
            "Samples lost",
            "To a subscriber, median / p99 (ms)",
            "Messages a second",
            "CPU",
        ],
        (load_row(*case) for case in [(16, 256), (256, 4800)]),
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (timing, forwarding)}
    for name in sys.argv[1:] or parts:
        parts[name]()
