"""Processor time and memory of a calibration-free step, early and late in a long run."""

import pickle
import time

from common import print_table

# isort: split
import numpy as np

from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.paradigms.steps.judges import RecordedJudge
from teachbmi_ros.paradigms.steps.offline import teach
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import synthetic_trials
from teachbmi_ros.teaching.protocol import Run
from teachbmi_ros.teaching.registry import policy_class
from teachbmi_ros.teaching.tasks import Grid

WINDOW = 100


def measure(name: str, task: Grid, trials: Trials, actions: int) -> list[object]:
    assert task.correct.any()  # Built once for a task, and no part of a step.
    policy, run, judge = policy_class(name)(task), Run(task, 1), RecordedJudge(trials, seed=2)
    steps_ms, sizes_mb = [], []
    for step in range(1, actions + 1):
        start_s = time.process_time()
        teach(policy, run, judge, 1)
        steps_ms.append(1000 * (time.process_time() - start_s))
        if step in (WINDOW, actions):
            state = {key: value for key, value in vars(policy).items() if key != "task"}
            sizes_mb.append(len(pickle.dumps(state)) / 1e6)
    times_ms = np.mean(steps_ms[:WINDOW]), np.mean(steps_ms[-WINDOW:]), np.percentile(steps_ms, 99)
    figures = (f"{figure:.2f}" for figure in (*times_ms, *sizes_mb))
    return [name, len(task.goals), len(trials.layout.channels), actions, *figures]


if __name__ == "__main__":
    two, sixteen = (
        synthetic_trials(SubjectSettings(), 800, seed=0, preprocessing=Preprocessing(channels=only))
        for only in (("FCz", "Cz"), ())
    )
    small, large = Grid(), Grid(50, 50)
    cases = [
        ("bhattacharyya", small, two, 1000),
        ("self-calibrating", small, two, 4000),
        ("self-calibrating", small, sixteen, 4000),
        ("self-calibrating", large, sixteen, 500),
    ]
    header = ["Policy", "Goals", "Channels", "Actions", "First 100 (ms)", "Last 100 (ms)"]
    header += ["99th percentile (ms)", "State after 100 (MB)", "At the end (MB)"]
    print_table("Cost of a step, synthetic subject", header, (measure(*case) for case in cases))
