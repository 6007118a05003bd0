"""The whole graph: real ErrPs, the e-puck and imagery through it; start-up and bag safety.

python benchmarks/graph.py [teaching] [new_person] [fetching] [epuck] [hybrid] [start] [demo] [kill]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import ERRP_FILE, SPELLER_FILES, print_table, teachbmi
from continuous import OURS, SUBJECT, detector

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.graph import observer, start_run

from teachbmi_ros.bringup.config import recorded_config
from teachbmi_ros.paradigms.objects.batch import TimedFetching
from teachbmi_ros.paradigms.objects.figures import describe_fetches, fetch_figures
from teachbmi_ros.paradigms.objects.ros.topics import DELIVERED
from teachbmi_ros.plugins.robot import robot_of
from teachbmi_ros.recording.session import Session, read_session
from teachbmi_ros.ros import topics

ENDLESS = ("--task", "grid", "--policy", "self-calibrating", "--actions", 10000)


def teaching(folder: Path) -> None:
    flags = ("--robot", "wam", "--task", "diamond", "--policy", "q-learning", "--actions", 100)
    flags += ("--subject", ERRP_FILE, "--speed", 10)
    rows, accuracies = [], []
    for seed in range(3):
        bag = folder / f"seed{seed}"
        live = teachbmi("run", *flags, "--seed", seed, "--out", bag)
        started = time.perf_counter()
        again = teachbmi("replay", bag)
        replay_s = time.perf_counter() - started
        same = (again["p_error"], again["runs"]) == (live["p_error"], live["runs"])
        onsets_s = [t.onset_s for t in read_session(bag).trials if not t.calibration]
        accuracies.append(live["balanced_accuracy"])
        rows.append(
            (
                seed,
                live["calibration_trials"],
                f"{live['balanced_accuracy']:.3f}",
                len(live["runs"][0]["reached"]),
                "yes" if live["reused_trials"] else "no",
                f"{np.median(np.diff(onsets_s)):.2f} s",
                "yes" if same else "NO",
                f"{live['duration_s'] / replay_s:.0f} x",
            )
        )
    header = ("Seed", "Calibration trials", "Online balanced accuracy", "Reaches")
    header += ("Trials reused", "Median interval", "Replay identical", "Replay against real time")
    print_table("Q-learning from real ErrPs on the simulated arm, at speed 10", header, rows)
    print(f"\nMean online balanced accuracy: {np.mean(accuracies):.3f}")


def new_person(folder: Path) -> None:
    flags = ("--task", "grid", "--policy", "self-calibrating", "--actions", 150)
    flags += ("--subject", SPELLER_FILES["S02"])

    def goals(runs: list[dict]) -> list[str]:
        reached = [reach["right"] for run in runs for reach in run["reached"]]
        return [f"{reached.count(right) / len(runs):.1f}" for right in (True, False)]

    rows = []
    for seed in range(3):
        bag = folder / f"person{seed}"
        live = teachbmi(
            "run", "--robot", "wam", *flags, "--speed", 10, "--seed", seed, "--out", bag
        )
        identical = "yes" if teachbmi("replay", bag)["identical"] else "NO"
        reused = "yes" if live["reused_trials"] else "no"
        rows.append([f"`run`, seed {seed}", *goals(live["runs"]), reused, identical])
    runs = teachbmi("simulate", *flags, "--runs", 30)["runs"]
    reuse = sum(run["reused_trials"] for run in runs)
    rows.append(["`simulate`, mean of 30", *goals(runs), f"in {reuse} runs", ""])
    header = ("Loop", "Right goals", "Wrong goals", "Trials reused", "Replay identical")
    print_table("S02's real ErrPs, self-calibrating on the grid, 150 actions", header, rows)


def planned_s(session: Session) -> list[float]:
    """What each fetch of a run takes by the arm's planned motions, as `simulate` counts."""
    config = recorded_config(session.config)
    times = robot_of(config).check_scene(config, session.task.layout.scene)
    run = TimedFetching(session.task, 0, times, session.preprocessing.window_s[1])
    for trial in session.trials:
        if not trial.calibration:
            run.advance(trial.action, trial.reached)
    return [fetch.seconds for fetch in run.reached]


def fetching(folder: Path) -> None:
    """The arm's physics lags on a busy machine, which stretches the measured seconds."""
    flags = ("--task", "objects", "--subject", ERRP_FILE, "--actions", 50, "--speed", 5)
    runs, all_planned_s = [], []

    def row(seed: int) -> list[object]:
        bag = folder / f"fetching{seed}"
        live = teachbmi("run", *flags, "--seed", seed, "--out", bag)
        runs.extend(live["runs"])
        all_planned_s.extend(seconds := planned_s(read_session(bag)))
        fetches = live["runs"][0]["reached"]
        means = (live["proposals_per_fetch"], live["seconds_per_fetch"], np.mean(seconds))
        return [
            seed,
            live["calibration_trials"],
            f"{sum(fetch['right'] for fetch in fetches)} of {len(fetches)}",
            live["missed"],
            sum(fetch["called_off"] for fetch in fetches),
            *(f"{mean or np.nan:.1f}" for mean in means),
            "yes" if live["reused_trials"] else "no",
            "yes" if teachbmi("replay", bag)["identical"] else "NO",
        ]

    header = ("Seed", "Calibration trials", "Right fetches", "Missed grasps", "Called off")
    header += ("Proposals a fetch", "Seconds a fetch", "By the planned motions")
    header += ("Trials reused", "Replay identical")
    print_table("Real ErrPs have the simulated WAM fetch, at speed 5", header, map(row, range(3)))
    figures = fetch_figures(runs)
    right = sum(fetch["right"] for run in runs for fetch in run["reached"])
    print(f"\n{right} of {figures['fetches']} fetches were right.", *describe_fetches(figures))
    print(f"By the planned motions, it took {np.mean(all_planned_s):.0f} s.")


def epuck(folder: Path) -> None:
    """With a model of an offline calibration, which spares ten minutes."""
    model, bag = folder / "detector.npz", folder / "epuck"
    detector(OURS, SUBJECT, 0).save(model)
    flags = ("--robot", "epuck", "--model", model, "--actions", 24, "--speed", 2)
    result = teachbmi("run", *flags, "--out", bag)
    identical = teachbmi("replay", bag)["identical"]
    reached = result["runs"][0]["reached"]
    row = [
        f"{sum(reach['right'] for reach in reached)} of {len(reached)}",
        ", ".join(f"{reach['time_s']:.0f}" for reach in reached),
        "identical" if identical else "differs",
    ]
    header = ["Right goals", "Times (s)", "Replay"]
    print_table("The whole graph with the e-puck (simulated; 24 moves)", header, [row])


def hybrid(folder: Path) -> None:
    def scores(method: str) -> list[object]:
        flags = ["--imagery", "--robot", "cursor", "--task", "grid", "--speed", 30]
        flags += ["--out", folder / method, "--set", f"imagery.method={method}"]
        result = teachbmi("run", *flags)
        halves = [result["imagery"][key] for key in ("final_accuracy", "static_final_accuracy")]
        goals = [reach["right"] for reach in result["runs"][0]["reached"]]
        return [*(f"{each:.0%}" for each in halves), goals.count(True), goals.count(False)]

    print_table(
        "100 commands on the grid (simulated subject with drift)",
        ["Method", "Right in the second half", "Static, on the same EEG", "Goals", "Wrong goals"],
        ([method, *scores(method)] for method in ("errp", "static")),
    )


def start(folder: Path) -> None:
    ready_s, help_s = [], []
    for attempt in range(3):
        (place := folder / f"start{attempt}").mkdir()
        with observer() as watcher:
            cues, started = watcher.listen(topics.CUE), time.perf_counter()
            with start_run(place, *ENDLESS, "--speed", 10):
                watcher.wait_for(cues.__len__)
                ready_s.append(time.perf_counter() - started)
        started = time.perf_counter()
        command = [Path(sys.executable).with_name("teachbmi"), "--help"]
        subprocess.run(command, capture_output=True, check=True)
        help_s.append(time.perf_counter() - started)
    rows = [
        ("The simulated arm's graph, to its first cue", f"{np.median(ready_s):.1f} s"),
        ("`teachbmi --help`", f"{np.median(help_s):.2f} s"),
    ]
    print_table("Start-up, median of 3", ("What", "Time"), rows)


def demo(folder: Path) -> None:
    command = ["make", "--silent", "--directory", Path(__file__).parents[1], "--dry-run", "demo"]
    words = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    def row(seed: int) -> list[object]:
        (place := folder / f"demo{seed}").mkdir()
        with observer() as watcher:
            deliveries, started = watcher.listen(DELIVERED), time.perf_counter()
            with start_run(place, *words[words.index("run") + 1 :], "--seed", seed) as run:
                watcher.wait_for(lambda: deliveries or run.popen.poll() is not None)
                first_s = time.perf_counter() - started
                if run.wait():
                    sys.exit(f"The demo failed:\n{run.stderr}")
        took_s, fetches = time.perf_counter() - started, run.json["runs"][0]["reached"]
        first = f"{first_s:.0f} s, {fetches[0]['action']} proposals" if fetches else "none"
        right = f"{sum(fetch['right'] for fetch in fetches)} of {len(fetches)}"
        return [seed, first, right, f"{took_s:.0f} s", f"{os.getloadavg()[0]:.1f}"]

    header = ("Seed", "First delivery after", "Right fetches", "The whole command", "Load")
    print_table("`make demo`, whose seed is 0, after the install", header, map(row, range(3)))


def kill(folder: Path) -> None:
    rng, lost_s = np.random.default_rng(0), []
    for attempt in range(5):
        (place := folder / f"kill{attempt}").mkdir()
        with observer() as watcher, start_run(place, *ENDLESS) as process:
            watcher.wait_for(watcher.listen(topics.OUTCOME).__len__)
            time.sleep(rng.uniform(0, 1))
            killed_s = time.time()
            process.node("recorder").kill()
            process.kill_all()
        lost_s.append(
            killed_s - max(chunk.stop_s for chunk in read_session(place / "bag").chunks())
        )
    rows = [(len(lost_s), f"{np.median(lost_s):.2f} s", f"{max(lost_s):.2f} s")]
    print_table(
        "EEG missing from the bag after kill -9 of the graph", ("Runs", "Median", "Most"), rows
    )


if __name__ == "__main__":
    sections = (teaching, new_person, fetching, epuck, hybrid, start, demo, kill)
    parts = {part.__name__: part for part in sections}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))
