"""A real recording, played over LSL, answered by each of the three ways in and offline.

The first half of its events are labelled. It runs in real time, and fails if an event does not get
exactly one answer, or an AUC is more than 0.02 from the offline one. `Python`, `ROS` or `LSL`
as an argument picks a way.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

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
# Long enough for an answer that is overdue, or one too many.
OVERDUE_S = 8.0
Events = Callable[[], Iterator[tuple[str, float]]]
"""Starts the recording, and gives each marker with its system time."""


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


def ratio(answer: Any) -> float:
    return answer.log_likelihood_ratio if answer.valid else np.nan


def by_python(stack: ExitStack, folder: Path, events: Events) -> list[float]:
    with Feedback(EEG, out=folder / "bag") as person:
        futures, delays_s = [], []
        for name, time_s in events():
            futures.append(person.mark(None if name == "event" else name, time_s=time_s))
            futures[-1].add_done_callback(lambda _, at=time_s: delays_s.append(time.time() - at))
    late_ms = 1e3 * (np.array(delays_s) - Preprocessing().window_s[1])
    for half, part in zip(("labelled", "other"), np.array_split(late_ms, 2), strict=True):
        median, most = np.percentile(part, (50, 100))
        print(f"\nPython, {half} half: {median:.0f} ms after the epoch's end, at most {most:.0f}.")
    return [ratio(future.result(0)) for future in futures]


def by_ros(stack: ExitStack, folder: Path, events: Events) -> list[float]:
    wait_until_ready(stack.enter_context(start_feedback(folder)))
    watcher = stack.enter_context(observer())
    client, sent = RosClient(watcher, depth=1000), []
    for name, time_s in events():
        sent.append(str(len(sent)))
        client.send(sent[-1], time_s, LABELS[name])
    end_s = time.monotonic() + OVERDUE_S
    watcher.wait_for(lambda: time.monotonic() > end_s and len(client.answers) >= len(sent))
    if [answer.id for answer in client.answers] != sent:
        sys.exit("The answers on ROS are not one for each event, in order.")
    return list(map(ratio, client.answers))


def by_lsl(stack: ExitStack, folder: Path, events: Events) -> list[float]:
    wait_until_ready(stack.enter_context(start_feedback(folder, "--markers", MARKERS)))
    answers, n_events = inlet("teachbmi-feedback"), len(list(events()))
    samples = answers.pull_chunk(OVERDUE_S, 2 * n_events)[0]
    return [value if valid else np.nan for valid, _, value in samples]


def played(way: Callable[[ExitStack, Path, Events], list[float]], n_events: int) -> list[float]:
    """Each event's ratio by this way, while the lab's script plays the recording."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        command = [sys.executable, "-c", "import feedback_player as p; p.play()", RECORDING]
        player = subprocess.Popen(command, stdin=subprocess.PIPE, cwd=Path(__file__).parent)
        stack.callback(player.terminate)
        markers = inlet(MARKERS)

        def events() -> Iterator[tuple[str, float]]:
            player.stdin.close()
            for _ in range(n_events):
                (name,), lsl_s = markers.pull_sample()
                yield name, lsl_s + system_minus_lsl_s()

        return way(stack, folder, events)


def main() -> None:
    configure_lsl()
    truth, expected = offline()
    ways, rows, areas = {"Python": by_python, "ROS": by_ros, "LSL": by_lsl}, [], []
    for way in ("Offline", *(sys.argv[1:] or ways)):
        ratios = expected if way == "Offline" else np.array(played(ways[way], len(truth)))
        if len(ratios) != len(truth):
            sys.exit(f"{way} gave {len(ratios)} answers to {len(truth)} events.")
        tested = np.isfinite(ratios) & (np.arange(len(truth)) >= len(truth) // 2)
        areas.append(auc(ratios[tested], truth[tested]))
        rows.append((way, len(ratios), tested.sum(), f"{areas[-1]:.3f}"))
        print(*rows[-1], file=sys.stderr)
    header = ("Way", "Answers", "Valid, of the unlabelled half", "Their AUC")
    print_table(f"{len(truth)} real P300 events, the first half labelled", header, rows)
    if max(abs(area - areas[0]) for area in areas) > TOLERANCE:
        sys.exit(f"An AUC is more than {TOLERANCE} from the offline one.")


if __name__ == "__main__":
    main()
