"""Detection and control in continuous motion. Name parts to run only those."""

import math
import sys
import time
from functools import cache
from itertools import pairwise

from common import DATA, print_table

# isort: split
import numpy as np

from teachbmi_ros.eeg.files.reader import read_recording
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.eeg.stream import Chunk, StreamInfo
from teachbmi_ros.paradigms.arena.detection.detector import Detector
from teachbmi_ros.paradigms.arena.detection.frames import HOP_S, FrameFilter
from teachbmi_ros.paradigms.arena.detection.recipe import Recipe
from teachbmi_ros.paradigms.arena.detection.sliding import SlidingDetector
from teachbmi_ros.paradigms.arena.detection.training import train_detector
from teachbmi_ros.paradigms.arena.scoring import Action, detection_rates, score_trial
from teachbmi_ros.paradigms.arena.script import AFTER_S
from teachbmi_ros.paradigms.arena.settings import ArenaSettings
from teachbmi_ros.paradigms.arena.sim.offline import STREAM, ArenaSimulation, Marked
from teachbmi_ros.sim.settings import PAPER_ERRP_UV, SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject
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


def scored_turns(subject: SubjectSettings, seed: int, run: int) -> dict[str, list[Action]]:
    """Each detector's verdicts on the same new EEG."""
    simulation = ArenaSimulation(ArenaSettings(), subject, seed=1000 + seed)
    # Half of the trials are wrong, as the subject does not mind and both rates gain precision.
    trials = [trial for trial, _ in simulation.show_turns(run, 300, 0.5)]
    frames, scored = simulation.sliding.kept(), {}
    ends = [0, *np.searchsorted(frames.times_s, [trial.end_s + AFTER_S for trial in trials])]
    for name in RECIPES:
        trained = detector(name, subject, seed)
        sliding = SlidingDetector(STREAM, Preprocessing(), trained)
        scored[name] = [
            score_trial(trial, sliding.slide(frames[slice(*span)]), trained.rates.delay_s)
            for trial, span in zip(trials, pairwise(ends), strict=True)
        ]
    return scored


def hits_at_the_papers_false_alarms(trials: list[Action]) -> float:
    peaks = np.nan_to_num([trial.p_error for trial in trials])
    is_error = np.array([trial.is_error for trial in trials])
    return float(np.mean(peaks[is_error] > np.quantile(peaks[~is_error], 1 - PAPER_FALSE_ALARMS)))


def turn_table(title: str, subject: SubjectSettings, run: int, subjects: int) -> None:
    sittings = [scored_turns(subject, seed, run) for seed in range(subjects)]
    hits = {n: np.array([hits_at_the_papers_false_alarms(s[n]) for s in sittings]) for n in RECIPES}
    rows = []
    for name in RECIPES:
        trials = [trial for sitting in sittings for trial in sitting[name]]
        rates, gains = detection_rates(trials), 100 * (hits[name] - hits[PAPERS])
        row = [name, f"{rates['hit_rate']:.0%}", f"{rates['false_alarm_rate']:.0%}"]
        row += [
            f"{np.nanmedian([trial.delay_s for trial in trials]):.2f}",
            f"{hits[name].mean():.0%}",
        ]
        rows.append([*row, f"{gains.mean():+.1f} ± {gains.std(ddof=1) / math.sqrt(subjects):.1f}"])
    header = ["Decoder", "Detected", "False alarms", "Delay (s)", "Detected at 11%", "Gain ± s.e."]
    print_table(f"{title} (simulated; {subjects} subjects x 300 trials)", header, rows)


def sharp() -> None:
    turn_table("Sharp turns", SUBJECT, run=1, subjects=8)


def smooth() -> None:
    turn_table("Smooth turns", SUBJECT, run=0, subjects=3)


def weak() -> None:
    turn_table("Sharp turns with an ErrP of 12 µV", SubjectSettings(errp_uv=12), run=1, subjects=3)


def control_row(policy: str) -> list[str]:
    results = []
    for seed in range(5):
        trained = detector(OURS, SUBJECT, seed)
        simulation = ArenaSimulation(ArenaSettings(), SUBJECT, seed=1000 + seed, detector=trained)
        settings = PolicySettings(name=policy)
        results += [simulation.steer(run, settings, moves=200, goals=1) for run in range(20)]
    times_s = [sum(move.duration_s for move in run) for run in results]
    return [
        f"`{policy}`",
        f"{sum(bool(run[-1].reached and run[-1].right) for run in results)} of {len(results)}",
        "{:.0f} ({:.0f} to {:.0f})".format(*np.percentile(times_s, [50, 25, 75])),
        f"{np.median([sum(move.detected for move in run) for run in results]):.0f}",
    ]


def control() -> None:
    header = ["Policy", "Right goal", "Time (s), quartiles", "Error stops"]
    title = "Runs to the first declared goal (simulated; 5 subjects x 20 runs, decoder `auto`)"
    print_table(title, header, map(control_row, ("bayes", "policy-matching")))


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


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sharp, control, load, invaders, smooth, weak)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"There is no part {unknown.pop()}. Choose from: {', '.join(parts)}.")
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
