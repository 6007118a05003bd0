"""Our policies beside the papers' methods: python benchmarks/policies.py [SECTION...]"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from common import DATA, ERRP_FILE, print_table, run_sections

# isort: split
import numpy as np

from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.files.trials import load_trials
from teachbmi_ros.paradigms.steps.judges import RecordedJudge
from teachbmi_ros.paradigms.steps.offline import Simulation, teach
from teachbmi_ros.paradigms.steps.offline_summary import summarise
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import synthetic_trials
from teachbmi_ros.teaching.policy import WARM_START_FILE
from teachbmi_ros.teaching.protocol import Run
from teachbmi_ros.teaching.registry import policy_class
from teachbmi_ros.teaching.settings import PolicySettings
from teachbmi_ros.teaching.task_files import load_task
from teachbmi_ros.teaching.tasks import Diamond, Grid, Task

ACTIONS = 400
TIPS = Path(__file__).parents[1] / "config" / "tasks" / "diamond_tips.yaml"
COLUMNS = ["Runs", "First goal", "Actions a right goal", "Right goals", "Wrong goals", "Note"]
OURS = ("bayes", "self-calibrating")


def on_grid(trials: Trials, **policy: object) -> Simulation:
    return Simulation(Grid(), PolicySettings(**policy), trials, actions=ACTIONS)


def figures(simulation: Simulation, runs: int) -> list[object]:
    outcomes = list(simulation.runs(runs))
    summary = summarise(outcomes, simulation.actions)
    counts = {"refused": summary.runs_refused, "reused trials": summary.runs_with_reuse}
    note = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    if summary.share_right is None:
        return [runs, "none", "", 0, 0, note]
    return [
        runs,
        f"{summary.first_goal_actions:.0f}",
        f"{1 / summary.right_goals_per_action:.1f}" if summary.right_goals else "",
        f"{summary.right_goals:.1f} ± {summary.right_goals_sem:.1f}",
        f"{summary.wrong_goals:.2f} ({1 - summary.share_right:.1%})",
        note,
    ]


def real() -> None:
    trials = load_trials(ERRP_FILE)
    shuffled = replace(trials, is_error=np.random.default_rng(0).permutation(trials.is_error))
    earlier = {WARM_START_FILE: train_decoder("auto", trials.subset(slice(400))).to_bytes()}
    warm = on_grid(trials.subset(slice(400, None)), name="self-calibrating", warm_start="earlier")
    matching = on_grid(trials, name="policy-matching")
    cases = {
        "bayes": (on_grid(trials), 40),
        "bayes, pca-lda": (replace(on_grid(trials), decoder="pca-lda"), 40),
        "policy-matching": (matching, 40),
        "policy-matching, shrinkage-lda": (replace(matching, decoder="shrinkage-lda"), 40),
        "policy-matching, pca-lda": (replace(matching, decoder="pca-lda"), 40),
        "self-calibrating": (on_grid(trials, name="self-calibrating"), 40),
        "self-calibrating, warm start": (replace(warm, files=earlier), 40),
        "bhattacharyya": (on_grid(trials, name="bhattacharyya"), 20),
    }
    for planner in ("random", "epsilon-greedy", "greedy"):
        simulation = on_grid(trials, name="bhattacharyya", planner=planner)
        cases[f"bhattacharyya, {planner}"] = (simulation, 6)
    cases |= {f"{name}, shuffled labels": (on_grid(shuffled, name=name), 40) for name in OURS}
    rows = ([name, *figures(*case)] for name, case in cases.items())
    print_table("Real ErrPs, grid, 400 actions", ["Policy", *COLUMNS], rows)


def judge() -> None:
    def reaches(name: str, task: Task) -> str:
        simulation = Simulation(task, PolicySettings(name=name), 0.74)
        summary = summarise(list(simulation.runs(400)), simulation.actions)
        return f"{summary.right_goals:.1f} ± {summary.right_goals_sem:.1f}"

    names = ("random", "q-learning", "policy-matching", "bayes")
    reached = [[name, reaches(name, Diamond())] for name in names]
    reached.append(["bayes, told of the tips", reaches("bayes", load_task(str(TIPS)))])
    print_table("Simulated judge of 74%, diamond, 100 actions", ["Policy", "Reaches"], reached)
    rows = (
        [level, *figures(Simulation(Grid(), PolicySettings(confidence=level), 0.74, ACTIONS), 50)]
        for level in (0.8, 0.9, 0.97, 0.995)
    )
    print_table("Simulated judge of 74%, bayes, grid", ["Confidence", *COLUMNS], rows)


def synthetic() -> None:
    def rows() -> Iterator[list[object]]:
        subjects = [(6, 0), (9, 0), (18, 0), (9, -0.15), (9, 0.15), (6, -0.15)]
        for seed, (errp_uv, latency_s) in enumerate(subjects, start=100):
            subject = SubjectSettings(errp_uv=errp_uv, latency_s=latency_s)
            trials = synthetic_trials(subject, 1600, seed=seed, error_rate=0.35)
            accuracy = train_decoder("pca-lda", trials.subset(slice(400))).estimate
            person = f"{errp_uv} µV, {1000 * latency_s:+.0f} ms, {accuracy.balanced_accuracy:.0%}"
            yield from ([person, name, *figures(on_grid(trials, name=name), 10)] for name in OURS)

    header = ["ErrP, latency, pca-lda accuracy", "Policy", *COLUMNS]
    print_table("Synthetic subjects, grid, 400 actions", header, rows())


def other() -> None:
    errp, p300 = load_trials(ERRP_FILE), DATA / "p300"
    recordings = {
        "ErrP, inverted": replace(errp, data_uv=-errp.data_uv),
        "Invaders": load_trials(p300 / "invaders-raw.fif", error="target", correct="nontarget"),
        "Muse day 1": load_trials(p300 / "muse-day1", error="2", correct="1"),
        "Muse day 2": load_trials(p300 / "muse-day2", error="2", correct="1"),
    }
    rows = (
        [name, *figures(on_grid(trials, name="self-calibrating"), 10)]
        for name, trials in recordings.items()
    )
    print_table("self-calibrating on responses unlike its prior", ["Recording", *COLUMNS], rows)


def change() -> None:
    trials = load_trials(ERRP_FILE)
    correct = trials.subset(~trials.is_error)

    def after(name: str, changed: Trials, runs: int = 10) -> list[object]:
        delays, reaches = [], []
        for seed in range(runs):
            policy, run = policy_class(name)(Grid(), seed=seed), Run(Grid(), runs + seed)
            halves = np.random.default_rng(seed).random(max(len(trials), len(changed))) < 0.5
            first, second = trials.subset(halves), changed.subset(~halves[: len(changed)])
            subject, decoder = RecordedJudge(first, seed=seed), None
            if policy.needs_decoder:
                decoder = train_decoder("auto", subject.calibration([True, *[False] * 4] * 80))
            before = len(teach(policy, run, subject, 150, decoder).reached)
            outcome = teach(policy, run, RecordedJudge(second, seed=seed), 200, decoder)
            delays += [action - 150 for action, _ in outcome.notices[:1]]
            reaches += [reach.right for reach in outcome.reached[before:]]
        delay = f"{np.median(delays):.0f}" if delays else ""
        return [f"{len(delays)} of {runs}", delay, sum(reaches) / runs, reaches.count(False) / runs]

    changes = {
        "None": trials,
        "Gain doubled": replace(trials, data_uv=2 * trials.data_uv),
        "Sign inverted": replace(trials, data_uv=-trials.data_uv),
        "ErrP gone": replace(correct, is_error=np.arange(len(correct)) % 2 == 0),
    }
    cases = [*(("self-calibrating", change) for change in changes), ("bayes", "ErrP gone")]
    print_table(
        "Real ErrPs: 200 actions after a change at action 150",
        ["Policy", "Change", "Noticed", "Median delay", "Right goals", "Wrong goals"],
        ([name, change, *after(name, changes[change])] for name, change in cases),
    )


def clear() -> None:
    subjects = {f"Judge of {accuracy:.0%}": accuracy for accuracy in (0.8, 0.95)}
    subjects["ErrP of 100 µV"] = SubjectSettings(errp_uv=100)
    policy = PolicySettings(name="self-calibrating")
    rows = (
        [name, *figures(Simulation(Grid(), policy, subject, 200), 10)]
        for name, subject in subjects.items()
    )
    print_table("self-calibrating on very clear signals, 200 actions", ["Subject", *COLUMNS], rows)


if __name__ == "__main__":
    run_sections(real, judge, synthetic, other, change, clear)
