"""The learners of examples/frozen_lake.py, on every person's real ErrPs."""

import logging
import sys
from concurrent.futures import Future
from pathlib import Path

from common import ERRP_FILE, SPELLER_FILES, print_table

# isort: split
import numpy as np

from teachbmi_ros import Assessment, Decoder, Trials, load_trials, train_decoder
from teachbmi_ros.sim.subjects.trial_pool import OrderedPool, TooFewTrials

sys.path.append(str(Path(__file__).parents[1] / "examples"))
from frozen_lake import make_lake, teach, watched_lake

ACTIONS, CALIBRATION_TRIALS, RUNS = 1200, 100, 20
MOST_SPARSE_ACTIONS = 30_000
WATCHED = ("shaping", "optimistic-shaping", "tamer")


class DealtPerson:
    """Answers as `Feedback` does for a recording, but with a decoder that all runs share."""

    def __init__(self, trials: Trials, decoder: Decoder, seed: int) -> None:
        self._pool, self._decoder = OrderedPool(trials, seed=seed), decoder
        self.answers = 0

    def mark(self, _label: None, *, truth: str, time_s: None) -> Future[Assessment]:
        if self._pool.used_up:
            raise TooFewTrials(f"No {self._pool.used_up} trial is left.")
        self.answers += 1
        answer = Future[Assessment]()
        answer.set_result(self._decoder.assess(self._pool.for_control(truth == "error")))
        return answer


def summary(counts: list[float], most: int) -> str:
    """The median, in which a failed run counts as endless, and the runs solved in time."""
    median = np.median(counts)
    shown = f"{median:.0f}" if np.isfinite(median) else f"over {most}"
    return f"{shown} ({sum(count <= ACTIONS for count in counts)})"


def person_row(name: str, path: Path) -> list[str]:
    trials = load_trials(path)
    decoder = train_decoder("auto", trials.subset(slice(CALIBRATION_TRIALS)))
    if not decoder.estimate.above_chance:
        return [name, "none: at chance", *["refused (0)"] * len(WATCHED)]
    rest = trials.subset(slice(CALIBRATION_TRIALS, None))
    cells, answers = [], []
    for learner in WATCHED:
        counts = []
        for seed in range(RUNS):
            person = DealtPerson(rest, decoder, seed)
            count = teach(watched_lake(person), learner, ACTIONS - CALIBRATION_TRIALS, seed)
            counts.append(CALIBRATION_TRIALS + (count or np.inf))
            if learner == "shaping":
                answers.append(person.answers)
        cells.append(summary(counts, ACTIONS))
    return [name, f"{np.median(answers):.0f}", *cells]


def sparse_row(learner: str) -> list[str]:
    counts = [teach(make_lake(), learner, MOST_SPARSE_ACTIONS, seed) for seed in range(RUNS)]
    return [f"`{learner}`", summary([count or np.inf for count in counts], MOST_SPARSE_ACTIONS)]


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    figures = f"median actions to solve the lake (runs of {RUNS} solved within {ACTIONS})"
    people = {"Grizou's": ERRP_FILE, **SPELLER_FILES}
    print_table(
        f"Real ErrPs, with {CALIBRATION_TRIALS} actions of calibration: {figures}",
        ["Person", "Steps assessed in `shaping`", *(f"`{learner}`" for learner in WATCHED)],
        (person_row(name, path) for name, path in people.items()),
    )
    rows = map(sparse_row, ("optimistic-sparse", "sparse"))
    print_table(f"Nobody watches: {figures}", ["Learner", "Actions"], rows)
