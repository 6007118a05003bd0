"""Which two imagery tasks a person's EEG tells apart best (Llera 2014, ch. 5)."""

import itertools
from collections import Counter
from dataclasses import dataclass

import numpy as np
from tqdm import trange

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.decoding.base import folds_in_order
from teachbmi_ros.paradigms.imagery.decoding.features import fit_features
from teachbmi_ros.paradigms.imagery.decoding.pairwise import Mlda
from teachbmi_ros.paradigms.imagery.decoding.trials import ImageryTrials

Pair = tuple[str, str]
_FOLDS = 5
_FEWEST_TRIALS = 7
_MOST_TASKS = 12


@dataclass(frozen=True)
class Selection:
    accuracies: dict[Pair, float]
    """Cross-validated and balanced, the best first. Being chosen flatters the best."""
    unbiased_accuracy: float
    """Of choosing a pair in this way, on trials that had no part in the choice."""
    votes: Counter[Pair]
    """How many of the outer folds chose each pair."""
    notes: tuple[str, ...]

    @property
    def best(self) -> Pair:
        return next(iter(self.accuracies))


def select_pair(trials: ImageryTrials) -> Selection:
    """Nested cross-validation of tangent-space LDA, with the trials in their order."""
    counts = Counter(trials.labels.tolist())
    if not 2 <= len(counts) <= _MOST_TASKS or min(counts.values()) < _FEWEST_TRIALS:
        found = list_names([f"{count} of {task}" for task, count in sorted(counts.items())])
        raise InputError(
            f"Selection needs 2 to {_MOST_TASKS} tasks, with {_FEWEST_TRIALS} trials of each "
            f"(found: {found}). Add recordings, or choose among the tasks with --tasks."
        )
    pairs = list(itertools.combinations(trials.tasks, 2))
    folds = folds_in_order(trials.labels, _FOLDS)
    scores, chosen = [], []
    for fold in trange(_FOLDS, unit="fold", disable=None, leave=False):
        rest = trials.subset(folds != fold)
        scores.append(_held_out_accuracies(trials, folds == fold, pairs))
        inner = folds_in_order(rest.labels, _FOLDS)
        inner_scores = [_held_out_accuracies(rest, inner == each, pairs) for each in range(_FOLDS)]
        chosen.append(int(np.mean(inner_scores, axis=0).argmax()))
    means = np.mean(scores, axis=0)
    return Selection(
        {pairs[index]: float(means[index]) for index in np.argsort(-means, kind="stable")},
        float(np.mean([score[index] for score, index in zip(scores, chosen, strict=True)])),
        Counter(pairs[index] for index in chosen),
        _confounds(trials, pairs[means.argmax()]),
    )


def _confounds(trials: ImageryTrials, pair: Pair) -> tuple[str, ...]:
    if np.intersect1d(*(trials.sessions[trials.labels == task] for task in pair)).size:
        return ()
    return (
        "No file or day holds both tasks of the best pair, so drift between them may flatter it. "
        "Confirm it in one recording.",
    )


def _held_out_accuracies(trials: ImageryTrials, held_out: np.ndarray, pairs: list[Pair]) -> Floats:
    labels = trials.labels
    space = fit_features("tangent", trials.covariances[~held_out], labels[~held_out])
    features = space.transform(trials.covariances)
    accuracies = []
    for pair in pairs:
        train = np.isin(labels, pair) & ~held_out
        outputs = Mlda().fit(features[train], labels[train]).predict(features)
        accuracies.append(np.mean([np.mean(outputs[held_out & (labels == t)] == t) for t in pair]))
    return np.array(accuracies)
