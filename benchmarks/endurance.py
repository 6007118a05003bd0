"""What the graph costs and withstands: CPU, a wide fast stream, and a long run.

python benchmarks/endurance.py [writer] [cpu] [load] [long]
"""

import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np
import psutil
from common import print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.graph import Process, observer, start_run
from support.gtec import CURRENT, Gtec

from teachbmi_ros.recording.bag_writer import BagWriter
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.session import read_session
from teachbmi_ros.ros import topics

ENDLESS = ("--task", "grid", "--policy", "self-calibrating", "--actions", 10**6)
SIMULATORS = ("subject", "arm_simulator")
LOAD_S, CPU_S, LONG_SPEED = 300, 30, 40
# The experiment ends after 10 s of a node's silence.
SILENT_S = 8
# The peak that `wait4` reports of a child starts from its parent's.
MEASURED_REPLAY = """import sys
from teachbmi_ros.cli.main import main
main(["replay", sys.argv[1]])
print(open("/proc/self/status").read())"""


def nodes_of(run: Process) -> dict[str, psutil.Process]:
    return {child.cmdline()[2].rpartition(".")[2]: child for child in run.children()}


def shares(nodes: dict[str, psutil.Process], duration_s: float) -> dict[str, float]:
    for node in nodes.values():
        node.cpu_percent()
    time.sleep(duration_s)
    return {name: node.cpu_percent() for name, node in nodes.items()}


def cpu(folder: Path) -> None:
    with start_run(folder, *ENDLESS) as run:
        with observer() as watcher:
            watcher.wait_for(watcher.listen(topics.OUTCOME).__len__)
        live = shares(nodes := nodes_of(run), CPU_S)
        with observer() as watcher:
            watcher.trigger("experiment/pause")
        time.sleep(3)
        paused = shares(nodes, CPU_S / 2)
        nodes["subject"].suspend()
        idle = shares(nodes, SILENT_S)
        nodes["subject"].resume()
    states = (live, paused, idle)
    rows = [(f"`{name}`", *(f"{each[name]:.1f}%" for each in states)) for name in sorted(nodes)]
    totals = (sum(v for k, v in each.items() if k not in SIMULATORS) for each in states)
    rows.append(("All but the simulators", *(f"{total:.1f}%" for total in totals)))
    header = ("Node", "Teaching", "Paused, EEG flowing", "Idle: paused, no EEG")
    print_table("Share of one core, in real time", header, rows)


def load(folder: Path) -> None:
    names = tuple(f"E{number}" for number in range(256))
    with (
        Gtec(CURRENT, 256, 4800, labels=names) as amplifier,
        start_run(folder, *ENDLESS, "--robot", "cursor", eeg__stream=amplifier.stream) as run,
    ):
        with observer() as watcher:
            watcher.wait_for(watcher.listen(topics.OUTCOME).__len__)
        used = shares(nodes_of(run), LOAD_S)
    session, column = read_session(folder / "bag"), amplifier.noise_uv[:, 0]
    values = np.concatenate([chunk.data_uv[0].copy() for chunk in session.chunks()])
    first = int(np.flatnonzero(column == values[0])[0])
    wrong = np.count_nonzero(values != column[(first + np.arange(len(values))) % len(column)])
    invalid = sum(not trial.assessment.valid for trial in session.trials)
    row = (len(values), wrong, f"{invalid} of {len(session.trials)}", f"{sum(used.values()):.0f}%")
    header = ("Samples in the bag", "Not the emulator's next", "Invalid epochs", "CPU of the graph")
    print_table(f"256 channels at 4800 Hz for {LOAD_S} s, recorded", header, [row])


def replay_megabytes(bag: Path) -> tuple[float, float]:
    """Peak memory, and speed against real time."""
    started = time.perf_counter()
    command = [sys.executable, "-c", MEASURED_REPLAY, bag]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    elapsed_s = time.perf_counter() - started
    if "gives the recorded decisions" not in output:
        print(f"\nThe replay of {bag.name} differs from its run.")
    peak_kb = int(output.partition("VmHWM:")[2].split()[0])
    return peak_kb / 1024, read_session(bag).duration_s / elapsed_s


def long(folder: Path) -> None:
    memory_mb: dict[str, list[float]] = defaultdict(list)
    (early := folder / "early").mkdir()
    with start_run(folder, *ENDLESS, "--speed", LONG_SPEED) as run:
        with observer() as watcher:
            watcher.wait_for(watcher.listen(topics.CUE).__len__)
        for hours, before in ((0.5, 0), (5, 0.5)):
            time.sleep((hours - before) * 3600 / LONG_SPEED)
            for name, node in nodes_of(run).items():
                memory_mb[name].append(node.memory_info().rss / 2**20)
            if not before:
                (early / "bag_0.mcap").write_bytes((folder / "bag" / "bag_0.mcap").read_bytes())
    session = read_session(folder / "bag")
    delays_ms = [
        (raw.time_s - seconds(each.header.stamp) - 0.8) / LONG_SPEED * 1e3
        for raw, each in session.messages_of("teachbmi_msgs/msg/Assessment")
    ]
    tenth = len(delays_ms) // 10
    replays = [replay_megabytes(bag) for bag in (early, folder / "bag")]
    figures = {f"`{name}` (MB)": values for name, values in sorted(memory_mb.items())} | {
        "Median delay to the assessment (ms)": np.median(
            [delays_ms[:tenth], delays_ms[-tenth:]], 1
        ),
        "Replay's peak memory (MB)": [megabytes for megabytes, _ in replays],
        "Replay against real time (x)": [speed for _, speed in replays],
    }
    rows = [(name, f"{a:.0f}", f"{b:.0f}", f"{b / a:.2f}") for name, (a, b) in figures.items()]
    breaks = sum(not later.continues(earlier) for earlier, later in pairwise(session.chunks()))
    title = (
        f"A run at speed {LONG_SPEED}: {len(session.trials)} actions, {breaks} breaks in the EEG"
    )
    print_table(title, ("What", "After 30 minutes", "After 5 hours", "Ratio"), rows)


def writer(folder: Path) -> None:
    """The recorder flushes on real time, which an accelerated run does not wear."""
    bag, process, memory_mb = BagWriter(folder / "bag"), psutil.Process(), []
    bag.add_topic("/onset", "teachbmi_msgs/msg/Onset", "", latched=False)
    for flush in range(1, 45_001):
        bag.write("/onset", 0.4 * flush, bytes(32))
        bag.flush()
        if flush in (4_500, 45_000):
            memory_mb.append(process.memory_info().rss / 2**20)
    bag.close()
    print(f"\nThe flushes of 4.5 more hours in real time add {np.ptp(memory_mb):.1f} MB.")


if __name__ == "__main__":
    # `writer` comes first, or it would grow unseen into memory that the others have freed.
    parts = {part.__name__: part for part in (writer, cpu, load, long)}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
