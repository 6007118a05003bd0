"""Detection and control in continuous motion. Name parts to run only those."""

import math
import sys
import tempfile
import time
from functools import cache
from itertools import pairwise

import numpy as np
from common import DATA, print_table, teachbmi

from teachbmi_ros.decoding.continuous.detector import Detector
from teachbmi_ros.decoding.continuous.frames import HOP_S, FrameFilter
from teachbmi_ros.decoding.continuous.recipe import Recipe
from teachbmi_ros.decoding.continuous.sliding import SlidingDetector
from teachbmi_ros.decoding.continuous.training import train_detector
from teachbmi_ros.eeg.files.reader import read_recording
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.sim.arena_offline import STREAM, ArenaSimulation, Marked
from teachbmi_ros.sim.settings import PAPER_ERRP_UV, SubjectSettings
from teachbmi_ros.sim.synthetic import SyntheticSubject
from teachbmi_ros.teaching.arena.scoring import Action, detection_rates
from teachbmi_ros.teaching.arena_settings import ArenaSettings
from teachbmi_ros.teaching.settings import PolicySettings

RECIPES = {
    "`theta-time-svm`, csp": Recipe("theta-time-svm", "csp"),
    "`theta-time-svm`, channels": Recipe("theta-time-svm", "channels"),
    "`auto`": Recipe(),
}
PAPERS, _, OURS = RECIPES
SUBJECT = SubjectSettings(errp_uv=PAPER_ERRP_UV)
PAPER_FALSE_ALARMS = 0.109


@cache
def calibration(subject: SubjectSettings, seed: int) -> Marked:
    """Five of the paper's six rounds, as in its cross-validation."""
    return ArenaSimulation(ArenaSettings(), subject, seed=seed).mark(200, 0.3)


@cache
def detector(name: str, subject: SubjectSettings, seed: int) -> Detector:
    return calibration(subject, seed).train(RECIPES[name])


def sitting(name: str, subject: SubjectSettings, seed: int) -> ArenaSimulation:
    """New EEG, which is the same for every detector as long as the motion is."""
    trained = detector(name, subject, seed)
    return ArenaSimulation(ArenaSettings(), subject, seed=1000 + seed, detector=trained)


def hits_at_the_papers_false_alarms(trials: list[Action]) -> float:
    peaks = np.nan_to_num([trial.p_error for trial in trials])
    is_error = np.array([trial.is_error for trial in trials])
    return float(np.mean(peaks[is_error] > np.quantile(peaks[~is_error], 1 - PAPER_FALSE_ALARMS)))


def turn_row(name: str, subject: SubjectSettings, run: int, seeds: range) -> list[str]:
    # Half of the trials are wrong, as the subject does not mind and both rates gain precision.
    sittings = [sitting(name, subject, seed).turns(run, 160, 0.5) for seed in seeds]
    trials = [trial for each in sittings for trial in each]
    rates, matched = detection_rates(trials), list(map(hits_at_the_papers_false_alarms, sittings))
    delays_s = [trial.delay_s for trial in trials]
    return [
        *(name, f"{rates['hit_rate']:.0%}", f"{rates['false_alarm_rate']:.0%}"),
        f"{np.mean(matched):.0%} ± {100 * np.std(matched, ddof=1) / math.sqrt(len(seeds)):.0f}",
        f"{np.nanmedian(delays_s):.2f}",
    ]


def turns() -> None:
    header = ["Decoder", "Errors detected", "False alarms", "Detected at 11%", "Delay (s)"]
    cases = (("sharp", 1, RECIPES), ("smooth", 0, (PAPERS, OURS)))
    rows = (
        [kind, *turn_row(name, SUBJECT, run, range(6))]
        for kind, run, names in cases
        for name in names
    )
    print_table("Scripted turns (simulated; 6 subjects x 160 trials)", ["Turns", *header], rows)
    others = [SubjectSettings(errp_uv=12), SubjectSettings(errp_uv=12, theta_uv=12)]
    rows = (
        [
            f"{each.errp_uv:g}, {each.theta_uv or each.errp_uv / 2:g}",
            *turn_row(name, each, 1, range(3)),
        ]
        for each in others
        for name in (PAPERS, OURS)
    )
    title = "Sharp turns, other subjects (simulated; 3 subjects x 160 trials)"
    print_table(title, ["ErrP, theta (µV)", *header], rows)


def control_row(policy: str, name: str, subject: SubjectSettings, runs: int) -> list[str]:
    results = []
    for seed in range(5):
        simulation = sitting(name, subject, seed)
        settings = PolicySettings(name=policy)
        results += [simulation.steer(run, settings, moves=200, goals=1) for run in range(runs // 5)]
    times_s = [sum(move.duration_s for move in run) for run in results]
    return [
        *(f"`{policy}`", name, f"{subject.errp_uv:g}"),
        f"{sum(bool(run[-1].reached and run[-1].right) for run in results)} of {len(results)}",
        "{:.0f} ({:.0f} to {:.0f})".format(*np.percentile(times_s, [50, 25, 75])),
        f"{np.median([sum(move.detected for move in run) for run in results]):.0f}",
    ]


def control() -> None:
    cases = (
        ("policy-matching", PAPERS, SUBJECT, 100),
        ("policy-matching", OURS, SUBJECT, 100),
        ("bayes", OURS, SUBJECT, 100),
        ("bayes", OURS, SubjectSettings(errp_uv=12), 30),
    )
    header = ["Policy", "Decoder", "ErrP (µV)", "Right goal", "Time (s), quartiles", "Error stops"]
    title = "Runs to the first declared goal (simulated; 5 subjects)"
    print_table(title, header, (control_row(*case) for case in cases))


def invaders() -> None:
    """Each quarter is decoded with no triggers, by a detector trained on the other three."""
    recording = read_recording(DATA / "p300" / "invaders-raw.fif")
    stream = StreamInfo("Invaders", recording.sfreq, recording.channels)
    whole = Chunk(recording.data_uv, 0, 0, 0.0, 1 / recording.sfreq)
    frames = FrameFilter(stream, Preprocessing()).add(whole)
    flashes = [event for event in recording.events if event.name in ("target", "nontarget")]
    flashes_s = np.array([event.sample for event in flashes]) / recording.sfreq
    is_target = np.array([event.name == "target" for event in flashes])
    targets_s = flashes_s[is_target]
    edges_s = np.linspace(flashes_s[0] - 0.5, flashes_s[-1] + 0.5, 5)
    recipes = {name: RECIPES[name] for name in RECIPES if name != OURS}
    recipes |= {f"`auto`, for {n} a minute": Recipe(false_alarms_per_minute=n) for n in (2, 10)}
    rows = []
    for name, recipe in recipes.items():
        causes_s, detected = [], []
        for first_s, last_s in pairwise(edges_s):
            apart = (flashes_s < first_s - 3) | (flashes_s > last_s + 3)
            preprocessing = Preprocessing(channels=recording.channels)
            trained = train_detector(
                recipe, frames, flashes_s[apart], is_target[apart], preprocessing, aftermath_s=0.5
            )
            for window in SlidingDetector(stream, preprocessing, trained).add(whole):
                if first_s <= window.cause_s < last_s and not window.reason:
                    causes_s.append(window.cause_s)
                    detected.append(window.detected)
        is_near = np.abs(np.subtract.outer(causes_s, targets_s)) <= 0.3
        hits = is_near[detected].any(axis=0).mean()
        is_quiet = ~is_near.any(axis=1)
        alarms = is_quiet[detected].sum() / (is_quiet.sum() * HOP_S / 60)
        chance = 1 - math.exp(-alarms / 60 * 0.6)
        rows.append([name, f"{hits:.0%}", f"{chance:.0%}", f"{alarms:.1f}"])
    header = ["Decoder", "Targets detected", "By chance", "False alarms a minute"]
    print_table("Brain Invaders without triggers (real EEG; 128 targets)", header, rows)


def load() -> None:
    timeline, size = SyntheticSubject(SUBJECT, seed=0).timeline, 8
    starts = range(0, round(120 * STREAM.sfreq), size)
    chunks = [Chunk(timeline.read(size), n, 0, n / STREAM.sfreq, 1 / STREAM.sfreq) for n in starts]
    rows = []
    for name in RECIPES:
        sliding = SlidingDetector(STREAM, Preprocessing(), detector(name, SUBJECT, 0))
        began = time.process_time()
        for chunk in chunks:
            sliding.add(chunk)
        rows.append([name, f"{(time.process_time() - began) / 120:.1%}"])
    title = "The sliding window (16 channels at 256 Hz, in chunks of 8 samples)"
    print_table(title, ["Decoder", "Share of a core"], rows)


def graph() -> None:
    with tempfile.TemporaryDirectory() as folder:
        result = teachbmi("run", "--robot", "epuck", "--actions", 40, "--speed", 3, "--out", folder)
        identical = teachbmi("replay", folder)["identical"]
    reached = result["runs"][0]["reached"]
    row = [
        result["calibration_trials"],
        f"{sum(reach['right'] for reach in reached)} of {len(reached)}",
        ", ".join(f"{reach['time_s']:.0f}" for reach in reached),
        "identical" if identical else "differs",
    ]
    header = ["Calibration trials", "Right goals", "Times (s)", "Replay"]
    print_table("The whole graph with the e-puck (simulated; 40 moves)", header, [row])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (turns, control, invaders, load, graph)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"There is no part {unknown.pop()}. Choose from: {', '.join(parts)}.")
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
