"""Runs of the simulated arm and an emulated amplifier, each with a seeded random fault.

python benchmarks/faults.py [RUNS [FIRST_SEED]]
"""

import multiprocessing
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import chain
from pathlib import Path

import numpy as np
import psutil
from common import print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.graph import Process, observer, start_run
from support.gtec import Gtec
from support.own_network import use_own_network

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.recording.messages import seconds
from teachbmi_ros.recording.session import Session, read_session
from teachbmi_ros.robots.arm.model import load_arm
from teachbmi_ros.robots.arm.settings import ArmSettings
from teachbmi_ros.ros import topics
from teachbmi_ros.sim.subjects.synthetic import CHANNELS

TASK = "size: [3, 3]\ndeclares_goal: true\ninterval_s: [1.0, 1.2]\n"
FAULTS = ("killed node", "lost stream", "gap", "full disk")
HARMS = ("Hung", "Orphans", "Traceback", "Bag unreadable", "Replay differs", "Limit broken")
# The simulated arm follows its commands closely, not exactly.
SLACK = 1.1
# A run mostly waits, so several go at once.
LANES = 3


def inflict(fault: str, run: Process, amplifier: Gtec, bag: Path, rng: np.random.Generator) -> None:
    if fault == "killed node":
        nodes = sorted(run.children(), key=lambda child: child.cmdline()[2])
        nodes[rng.integers(len(nodes))].kill()
    elif fault == "full disk":
        room = (bag / "bag_0.mcap").stat().st_size + int(rng.integers(20_000))
        run.node("recorder").rlimit(resource.RLIMIT_FSIZE, (room, room))
    elif fault == "gap":
        amplifier.silent = True
        time.sleep(rng.uniform(0.1, 3))
        amplifier.silent = False
    else:
        amplifier.stop()
        time.sleep(rng.uniform(0.5, 3))
        amplifier.start()


def breaks_a_limit(session: Session) -> bool:
    settings = session.settings(ArmSettings, "arm")
    arm = load_arm(settings)
    states = [state for _, state in session.messages_of("sensor_msgs/msg/JointState")]
    poses = np.array([state.position for state in states])
    times_s = np.array([seconds(state.header.stamp) for state in states])
    tool_m = arm.chain.points_m(poses)[:, -1]
    strides_m = np.linalg.norm(np.diff(tool_m, axis=0), axis=1)
    low, high = np.minimum(arm.chain.lower, arm.home), np.maximum(arm.chain.upper, arm.home)
    return bool(
        ((poses < low - 0.01) | (poses > high + 0.01)).any()
        or ((tool_m < settings.workspace_min_m) | (tool_m > settings.workspace_max_m)).any()
        or (strides_m > SLACK * settings.max_speed_m_s * np.diff(times_s) + 1e-4).any()
    )


def harms_of(fault: str, seed: int, folder: Path) -> list[str]:
    rng, harms = np.random.default_rng(seed), []
    (task := folder / "task.yaml").write_text(TASK)
    flags = ("--task", task, "--policy", "self-calibrating", "--actions", 5, "--seed", seed)
    with (
        Gtec(labels=CHANNELS) as amplifier,
        start_run(folder, *flags, eeg__stream=amplifier.stream) as run,
    ):
        with observer() as watcher:
            watcher.wait_for(watcher.listen(topics.OUTCOME).__len__)
        nodes = run.children()
        time.sleep(rng.uniform(0, 1.2))
        inflict(fault, run, amplifier, folder / "bag", rng)
        try:
            run.wait(90)
        except subprocess.TimeoutExpired:
            harms.append("Hung")
            run.popen.send_signal(signal.SIGINT)
    harms += ["Orphans"] * bool(psutil.wait_procs(nodes, timeout=5)[1])
    harms += ["Traceback"] * ("Traceback" in run.stderr)
    try:
        session = read_session(folder / "bag")
        if not session.paradigm.replay(session).result["identical"]:
            harms.append("Replay differs")
        harms += ["Limit broken"] * breaks_a_limit(session)
    except InputError:
        harms.append("Bag unreadable")
    if harms:
        print(f"Seed {seed}, {fault}: {', '.join(harms)}\n{run.stderr}", file=sys.stderr)
    return harms


def lane_of_runs(lane: int, seeds: range) -> list[tuple[str, list[str]]]:
    """In a process of its own, since a process has one LSL session."""
    found = []
    with tempfile.TemporaryDirectory() as settings:
        use_own_network(lane, Path(settings))
        for seed in seeds[lane::LANES]:
            fault = FAULTS[seed % len(FAULTS)]
            with tempfile.TemporaryDirectory() as scratch:
                try:
                    found.append((fault, harms_of(fault, seed, Path(scratch))))
                except AssertionError:
                    print(f"Seed {seed} never reached its first outcome.", file=sys.stderr)
                    found.append((fault, ["Hung"]))
    return found


def main(runs: int = 100, first_seed: int = 0) -> None:
    counts = {fault: Counter[str]() for fault in FAULTS}
    seeds = range(first_seed, first_seed + runs)
    with ProcessPoolExecutor(LANES, multiprocessing.get_context("spawn")) as pool:
        lanes = list(pool.map(lane_of_runs, range(LANES), [seeds] * LANES))
    for fault, harms in chain(*lanes):
        counts[fault].update(["Runs", *harms])
    columns = ("Runs", *HARMS)
    rows = [(fault, *(count[column] for column in columns)) for fault, count in counts.items()]
    print_table("Seeded faults", ("Fault", *columns), rows)
    if any(harms for _, harms in chain(*lanes)):
        sys.exit("Some faults did harm.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
