"""Processor time and memory of a step, early and late in a long run, and beside the baseline."""

import pickle
import time
from collections.abc import Callable
from dataclasses import replace

from common import print_table, run_sections

# isort: split
import numpy as np

from teachbmi_ros import Assessment, EpochLayout, Grid, Intent, Trials
from teachbmi_ros.paradigms.steps.judges import RecordedJudge
from teachbmi_ros.paradigms.steps.offline import teach
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import synthetic_trials
from teachbmi_ros.teaching.protocol import Run
from teachbmi_ros.teaching.registry import policy_class

WINDOW = 100
TIMES = ["First 100 (ms)", "Last 100 (ms)", "99th percentile (ms)"]


def on_cap(n_channels: int) -> Trials:
    """The synthetic subject's sources, mixed onto so many channels with noise of their own."""
    trials, rng = synthetic_trials(SubjectSettings(), 800, seed=0), np.random.default_rng(0)
    data_uv = rng.normal(size=(n_channels, len(trials.layout.channels))) @ trials.data_uv
    data_uv += rng.normal(size=data_uv.shape)
    names = tuple(f"E{number}" for number in range(n_channels))
    layout: EpochLayout = replace(trials.layout, channels=names)
    return Trials(data_uv, trials.is_error, layout)


class Decoded(RecordedJudge):
    """Adds the ratio of a decoder with a d' of 2, whose own cost is measured elsewhere."""

    rng = np.random.default_rng(0)

    def assess(self, is_error: bool) -> Assessment:
        ratio = self.rng.normal(2 if is_error else -2, 2)
        return replace(super().assess(is_error), log_likelihood_ratio=ratio)


def times_ms(step: Callable[[], object], count: int) -> list[float]:
    steps_ms = []
    for _ in range(count):
        start_s = time.process_time()
        step()
        steps_ms.append(1000 * (time.process_time() - start_s))
    return steps_ms


def columns(steps_ms: list[float]) -> list[str]:
    figures = np.mean(steps_ms[:WINDOW]), np.mean(steps_ms[-WINDOW:]), np.percentile(steps_ms, 99)
    return [f"{figure:.1f}" for figure in figures]


def policies() -> None:
    def measure(name: str, task: Grid, n_channels: int) -> tuple[list[object], float]:
        assert task.correct.any()  # Built once for a task, and no part of a step.
        policy, run = policy_class(name)(task), Run(task, 1)
        judge = Decoded(on_cap(n_channels), seed=2)
        steps_ms, sizes_mb = [], []
        for count in (WINDOW, 900):
            steps_ms += times_ms(lambda: teach(policy, run, judge, 1), count)
            state = {key: value for key, value in vars(policy).items() if key != "task"}
            sizes_mb.append(len(pickle.dumps(state)) / 1e6)
        sizes = " to ".join(f"{size:.1f}" for size in sizes_mb)
        return [name, len(task.goals), n_channels, *columns(steps_ms), sizes], np.mean(steps_ms)

    cases = [
        ("bhattacharyya", Grid(), 2),
        ("self-calibrating", Grid(), 2),
        ("self-calibrating", Grid(), 56),
        ("bayes", Grid(), 56),
        ("self-calibrating", Grid(50, 50), 16),
    ]
    measured = [measure(*case) for case in cases]
    rows = ([*row, f"{mean_ms / measured[0][1]:.1f}"] for row, mean_ms in measured)
    header = ["Policy", "Goals", "Channels", *TIMES, "State (MB)", "Time beside the first row"]
    print_table("Cost of a step over 1,000 actions, synthetic subject", header, rows)


def intent() -> None:
    def measure(n_hypotheses: int, n_channels: int) -> tuple[list[object], float]:
        wrong = 1.0 * (np.linspace(0, 1, 50)[:, np.newaxis] < np.linspace(0, 1, n_hypotheses))
        inference, judge = Intent(n_hypotheses), Decoded(on_cap(n_channels), seed=2)

        def step() -> object:
            row = wrong[inference.choose(wrong)]
            inference.observe(row, judge.assess(row[n_hypotheses // 3] > 0.5))
            return inference.decided

        steps_ms = times_ms(step, 400)
        return [n_hypotheses, n_channels, *columns(steps_ms)], np.mean(steps_ms)

    measured = [measure(count, channels) for count in (100, 10_000) for channels in (16, 56)]
    rows = ([*row, f"{mean_ms / measured[0][1]:.1f}"] for row, mean_ms in measured)
    header = ["Hypotheses", "Channels", *TIMES, "Time beside the first row"]
    print_table("Cost of choose and observe with 50 options, synthetic subject", header, rows)


if __name__ == "__main__":
    run_sections(policies, intent)
