"""A real recording, played over LSL, answered by each of the three ways in and offline.

The first half of its events are labelled. It runs in real time, and fails if an event does not get
exactly one answer, or an AUC is more than 0.02 from the offline one.
"""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

from common import DATA, print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

import numpy as np
import pylsl
from feedback_player import EEG, MARKERS
from support.feedback import RosClient, start_feedback, wait_until_ready
from support.graph import observer
from teachbmi_msgs.msg import Event

from teachbmi_ros import Feedback, Preprocessing, Trials, train_decoder
from teachbmi_ros.decoding.performance import auc
from teachbmi_ros.eeg.files.cutting import ContinuousCutter
from teachbmi_ros.eeg.files.reader import read_recording
from teachbmi_ros.eeg.live.lsl import configure_lsl, system_minus_lsl_s, visible_streams
from teachbmi_ros.eeg.preprocessing import InvalidEpoch

RECORDING = DATA / "p300" / "invaders-raw.fif"
LABELS = {"event": Event.UNKNOWN, "correct": Event.CORRECT, "error": Event.ERROR}
TOLERANCE = 0.02


def offline() -> tuple[np.ndarray, np.ndarray]:
    """Each event's truth, and its ratio by a model of the first half; NaN where there is none."""
    recording = read_recording(RECORDING)
    cutter, epochs = ContinuousCutter(recording, Preprocessing()), {}
    for index, event in enumerate(recording.events):
        with suppress(InvalidEpoch):
            epochs[index] = cutter(event.sample)
    truth = np.array([event.name == "target" for event in recording.events])
    valid, data_uv = np.array(list(epochs)), np.array(list(epochs.values()))
    first = valid < len(truth) // 2
    decoder = train_decoder("auto", Trials(data_uv[first], truth[valid[first]], cutter.layout))
    ratios = np.full(len(truth), np.nan)
    ratios[valid[~first]] = decoder.log_likelihood_ratios(data_uv[~first], cutter.layout)
    return truth, ratios


def inlet(name: str) -> pylsl.StreamInlet:
    # In short searches: a long one takes up the ports at which new outlets could be found.
    while not (found := [stream for stream in visible_streams() if stream.name() == name]):
        pass
    opened = pylsl.StreamInlet(found[0])
    opened.open_stream()
    return opened


def live(n_events: int, folder: Path) -> tuple[dict[str, list[float]], list[float]]:
    """Each way's ratios, and how long after its event each of Python's answers came."""
    with ExitStack() as stack:
        command = [sys.executable, "-c", "import feedback_player as p; p.play()", RECORDING]
        player = subprocess.Popen(command, stdin=subprocess.PIPE, cwd=Path(__file__).parent)
        stack.callback(player.terminate)
        markers = inlet(MARKERS)
        graphs = []
        for way, flags in {"ros": (), "lsl": ("--markers", MARKERS)}.items():
            (folder / way).mkdir()
            process = start_feedback(folder / way, "--namespace", way, *flags)
            graphs.append(stack.enter_context(process))
        person = stack.enter_context(Feedback(EEG, out=folder / "python"))
        for graph in graphs:
            wait_until_ready(graph)
        watcher, by_lsl = stack.enter_context(observer("ros")), inlet("teachbmi-feedback")
        client, futures, delays_s = RosClient(watcher, depth=100), [], []

        def relay() -> None:
            """The same events, to the two ways that do not read markers."""
            for index in range(n_events):
                (name,), lsl_s = markers.pull_sample()
                time_s = lsl_s + system_minus_lsl_s()
                client.send(index, time_s, LABELS[name])
                futures.append(person.mark(None if name == "event" else name, time_s=time_s))
                futures[-1].add_done_callback(
                    lambda _, at=time_s: delays_s.append(time.time() - at)
                )

        player.stdin.write(b"\n")
        player.stdin.flush()
        with ThreadPoolExecutor(1) as pool:
            relaying = pool.submit(relay)
            watcher.wait_for(relaying.done, 3600)
            relaying.result()
        # Long enough for an answer that is overdue, or one too many.
        end_s = time.monotonic() + 8
        watcher.wait_for(lambda: time.monotonic() > end_s)
        samples = by_lsl.pull_chunk(1.0, 10 * n_events)[0]
        for graph in graphs:
            print(graph.stderr, file=sys.stderr)
    if [answer.id for answer in client.answers] != list(map(str, range(n_events))):
        sys.exit("The answers on ROS are not one for each event, in order.")
    answers = {"ROS": client.answers, "Python": [future.result(0) for future in futures]}
    ratios = {
        way: [each.log_likelihood_ratio if each.valid else np.nan for each in given]
        for way, given in answers.items()
    }
    return ratios | {"LSL": [ratio if valid else np.nan for valid, _, ratio in samples]}, delays_s


def main() -> None:
    configure_lsl()
    truth, expected = offline()
    with tempfile.TemporaryDirectory() as folder:
        ways, delays_s = live(len(truth), Path(folder))
    rows, areas = [], []
    for way, ratios in ({"Offline": expected} | ways).items():
        if len(ratios) != len(truth):
            sys.exit(f"{way} gave {len(ratios)} answers to {len(truth)} events.")
        tested = np.isfinite(ratios) & (np.arange(len(truth)) >= len(truth) // 2)
        areas.append(auc(np.array(ratios)[tested], truth[tested]))
        rows.append((way, len(ratios), tested.sum(), f"{areas[-1]:.3f}"))
    header = ("Way", "Answers", "Valid, of the unlabelled half", "Their AUC")
    print_table(f"{len(truth)} real P300 events, the first half labelled", header, rows)
    late_ms = 1e3 * (np.array(delays_s) - Preprocessing().window_s[1])
    for name, part in zip(("labelled", "other"), np.array_split(late_ms, 2), strict=True):
        median, most = np.percentile(part, (50, 100))
        print(f"\nPython, {name} half: {median:.0f} ms after the epoch's end, at most {most:.0f}.")
    if max(abs(area - areas[0]) for area in areas) > TOLERANCE:
        sys.exit(f"An AUC is more than {TOLERANCE} from the offline one.")


if __name__ == "__main__":
    main()
