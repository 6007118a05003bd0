"""Runs of the emulated real arms and an emulated amplifier, each with a seeded random fault.

python benchmarks/faults.py [RUNS [FIRST_SEED [LANES]]]
"""

import multiprocessing
import resource
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from common import print_table

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.arm.limits import broken_limits, peak_speed_m_s
from support.arm.presets import REAL_ARMS
from support.arm.rig import ArmRig
from support.gtec import Gtec
from support.own_network import use_own_network

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.recording.session import read_session
from teachbmi_ros.sim.subjects.synthetic import CHANNELS

TASK = "size: [3, 3]\ndeclares_goal: true\ninterval_s: [1.0, 1.2]\n"
ARMS = tuple(REAL_ARMS)
FAULTS = (
    *("killed node", "lost stream", "gap", "full disk", "killed driver"),
    *("frozen driver", "jammed arm", "silent controller", "stop"),
)
HARMS = ("Hung", "Orphans", "Traceback", "Bag unreadable", "Replay differs", "Limit broken")
PATIENCE_S, TRIES = 240, 3
# The default would end many runs before their fault, as they share the cores. With more, the arm
# goes on for longer after a fault.
TIMEOUT_S = 1.0


class Trial(NamedTuple):
    arm: str
    fault: str
    harms: list[str]
    peak_m_s: float
    inflicted: bool
    """False if the run ended first, as on a busy computer. It is judged all the same."""


class AttendedRig(ArmRig):
    """With an operator who arms the robot again after every hold, also one for a stall."""

    def attend(self, until: Callable[[], object]) -> None:
        def arm_if_needed() -> object:
            if self.health and self.health.message.startswith(("held", "not armed")):
                self.health = None
                for service in ("robot/reset", "robot/arm"):
                    with suppress(TimeoutError):  # The driver may be gone.
                        self.call(service, timeout_s=2)
            return until()

        self.wait(arm_if_needed, PATIENCE_S)

    def _raise_any_stall(self) -> None:
        pass


def inflict(
    fault: str, rig: ArmRig, nodes: list[psutil.Process], amplifier: Gtec, rng: np.random.Generator
) -> None:
    by_name = {node.cmdline()[2].rpartition(".")[2]: node for node in nodes}
    if fault == "killed node":
        by_name[rng.choice(sorted(by_name.keys() - {"wam_driver"}))].kill()
    elif fault == "killed driver":
        by_name["wam_driver"].kill()
    elif fault == "frozen driver":
        # Both sides of the longest stall after which a motion goes on.
        by_name["wam_driver"].suspend()
        time.sleep(rng.uniform(0.02, 0.5))
        by_name["wam_driver"].resume()
    elif fault == "jammed arm":
        rig.call("emulator/block", True)
        rig.wait(lambda: rig.health and rig.health.message != "armed")
        time.sleep(rng.uniform(0.3, 1))
        rig.call("emulator/block", False)
    elif fault == "silent controller":
        rig.call("emulator/mute", True)
        time.sleep(rng.uniform(0.1, 3))
        rig.call("emulator/mute", False)
    elif fault == "stop":
        rig.call("robot/stop")
    elif fault == "full disk":
        room = (rig.folder / "bag" / "bag_0.mcap").stat().st_size + int(rng.integers(20_000))
        by_name["recorder"].rlimit(resource.RLIMIT_FSIZE, (room, room))
    elif fault == "gap":
        amplifier.silent = True
        time.sleep(rng.uniform(0.1, 3))
        amplifier.silent = False
    else:
        amplifier.stop()
        time.sleep(rng.uniform(0.5, 3))
        amplifier.start()


def run_with_fault(seed: int, folder: Path) -> Trial:
    arm, fault = ARMS[seed % len(ARMS)], FAULTS[seed % len(FAULTS)]
    rng, harms, nodes = np.random.default_rng(seed), [], []
    (task := folder / "task.yaml").write_text(TASK)
    flags = ("--task", task, "--actions", 4, "--seed", seed, "--out", folder / "bag")
    with Gtec(labels=CHANNELS) as amplifier, AttendedRig(arm, folder, heartbeat=False) as rig:
        rig.start_emulator("--near-task")
        config = {"eeg.stream": amplifier.stream, "arm": {"timeout_s": TIMEOUT_S}}
        run = rig.start_run(config, *flags, "--subject", "person")

        def has_ended() -> bool:
            return run.poll() is not None

        try:
            # The fault comes during an action after the first.
            rig.attend(lambda: has_ended() or (len(rig.onsets_s) >= 2 and rig.speed_m_s() > 0.05))
            if not has_ended():
                nodes = psutil.Process(run.pid).children()
                time.sleep(rng.uniform(0, 0.3))
                inflict(fault, rig, nodes, amplifier, rng)
            rig.attend(has_ended)
        except TimeoutError:
            harms.append("Hung")
            run.send_signal(signal.SIGINT)
        if psutil.wait_procs(nodes, timeout=5)[1]:
            harms.append("Orphans")
        poses = rig.truth(until_s=time.time() + 0.6)["pose"]
    output = rig.log_path("teachbmi_ros").read_text()
    if "Traceback" in output:
        harms.append("Traceback")
    if broken := broken_limits(poses, rig.settings):
        harms.append("Limit broken")
    try:
        session = read_session(folder / "bag")
        if not session.paradigm.replay(session).result["identical"]:
            harms.append("Replay differs")
    except InputError:
        harms.append("Bag unreadable")
    trial = Trial(arm, fault, harms, peak_speed_m_s(poses, rig.settings), inflicted=bool(nodes))
    details = output if harms or not nodes else ""
    print(f"Seed {seed}: {trial}", *broken, details, file=sys.stderr, flush=True)
    return trial


def lane_of_runs(lane: int, seeds: range) -> list[Trial]:
    """In a process of its own, since a process has one LSL session."""
    trials = []
    with tempfile.TemporaryDirectory() as settings:
        use_own_network(lane, Path(settings))
        for seed in seeds:
            for _ in range(TRIES):
                with tempfile.TemporaryDirectory() as scratch:
                    trials.append(run_with_fault(seed, Path(scratch)))
                if trials[-1].inflicted:
                    break
    return trials


def row(name: str, trials: list[Trial]) -> tuple[object, ...]:
    ours = [trial for trial in trials if name in (trial.arm, trial.fault)]
    counts = (sum(harm in trial.harms for trial in ours) for harm in HARMS)
    inflicted = sum(trial.inflicted for trial in ours)
    peak_m_s = max((trial.peak_m_s for trial in ours), default=0)
    return name, inflicted, len(ours) - inflicted, *counts, f"{peak_m_s:.2f}"


def main(runs: int = 100, first_seed: int = 0, lanes: int = 2) -> None:
    """Several runs go at once, each in its lane. A lane needs a core, or its driver stalls."""
    seeds = [range(first_seed + lane, first_seed + runs, lanes) for lane in range(lanes)]
    with ProcessPoolExecutor(lanes, multiprocessing.get_context("spawn")) as pool:
        trials = list(chain(*pool.map(lane_of_runs, range(lanes), seeds)))
    for title, names in (("Fault", FAULTS), ("Arm", ARMS)):
        header = (title, "Runs", "Ended before the fault", *HARMS, "Peak speed (m/s)")
        print_table(f"Seeded faults, by {title.lower()}", header, [row(n, trials) for n in names])
    if any(trial.harms for trial in trials):
        sys.exit("Some faults did harm.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
