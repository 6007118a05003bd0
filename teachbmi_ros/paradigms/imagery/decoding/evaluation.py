"""Adaptation offline: train on the first sessions, then meet the other trials one by one."""

import copy
from dataclasses import dataclass

import numpy as np
from sklearn.metrics import cohen_kappa_score
from tqdm import trange

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.common.names import list_names
from teachbmi_ros.paradigms.imagery.decoding.base import AdaptiveClassifier
from teachbmi_ros.paradigms.imagery.decoding.decoder import CommandDecoder
from teachbmi_ros.paradigms.imagery.decoding.reinforcement import BetaSignal
from teachbmi_ros.paradigms.imagery.decoding.trials import ImageryTrials


@dataclass(frozen=True)
class Adaptation:
    kappa: float
    """The mean over the runs, which differ in the signal's draws."""
    kappa_sd: float
    accuracy: float
    static_kappa: float
    """Of the `static` method, on the same features and trials."""
    static_accuracy: float
    runs: int
    signal_accuracy: float | None
    """None for a method that reads no signal."""
    train_trials: int
    test_trials: int
    tasks: list[str]


def follow(
    learner: CommandDecoder | AdaptiveClassifier,
    trials: Floats,
    intended: np.ndarray,
    signal: BetaSignal,
) -> np.ndarray:
    """Each trial's output, given before its update. Intentions reach only the signal."""
    outputs = []
    for trial, intention in zip(trials, intended, strict=True):
        outputs.append(learner.predict(trial[np.newaxis])[0])
        learner.update(trial, outputs[-1], signal(outputs[-1] != intention))
    return np.array(outputs)


def evaluate_adaptation(
    trials: ImageryTrials,
    decoder: CommandDecoder,
    *,
    train_sessions: int = 1,
    signal_accuracy: float = 0.8,
    runs: int = 20,
    seed: int = 0,
) -> Adaptation:
    """`decoder` is trained here. Run r draws its signal from the seed `seed + r`."""
    BetaSignal(signal_accuracy, seed)  # Refuses a bad accuracy before the slow training.
    train, test = _split(trials, train_sessions)
    static = CommandDecoder("static", decoder.features).fit(train.covariances, train.labels)
    decoder.fit(train.covariances, train.labels)
    reads_signal = decoder.classifier_.reads_signal
    # Only DSA changes the features as it goes; for the others they are computed once.
    learner = decoder if decoder.recent_ else decoder.classifier_
    inputs = test.covariances if decoder.recent_ else decoder.transform(test.covariances)
    outputs = [
        follow(copy.copy(learner), inputs, test.labels, BetaSignal(signal_accuracy, seed + run))
        for run in trange(runs if reads_signal else 1, unit="run", disable=None, leave=False)
    ]
    kappas = [cohen_kappa_score(test.labels, each) for each in outputs]
    static_outputs = static.predict(test.covariances)
    return Adaptation(
        kappa=float(np.mean(kappas)),
        kappa_sd=float(np.std(kappas)),
        accuracy=float(np.mean(np.array(outputs) == test.labels)),
        static_kappa=float(cohen_kappa_score(test.labels, static_outputs)),
        static_accuracy=float(np.mean(static_outputs == test.labels)),
        runs=len(outputs),
        signal_accuracy=signal_accuracy if reads_signal else None,
        train_trials=len(train.labels),
        test_trials=len(test.labels),
        tasks=train.tasks,
    )


def _split(trials: ImageryTrials, train_sessions: int) -> tuple[ImageryTrials, ImageryTrials]:
    sessions = np.unique(trials.sessions)
    if len(sessions) <= train_sessions:
        raise InputError(
            f"The trials are of {len(sessions)} day(s) or file(s), and training takes the first "
            f"{train_sessions}, so none is left to test on. Add a later one."
        )
    is_training = trials.sessions < sessions[train_sessions]
    train, test = trials.subset(is_training), trials.subset(~is_training)
    if missing := sorted(set(test.tasks) - set(train.tasks)):
        raise InputError(
            f"The training trials lack the class {list_names(missing)}, which later ones have. "
            "Train on more days or files with --train, or choose classes with --tasks."
        )
    if len(test.tasks) < 2:
        raise InputError(
            f"All test trials are of the class {test.tasks[0]}, so they have no kappa. "
            "Add trials of the missing class."
        )
    return train, test
