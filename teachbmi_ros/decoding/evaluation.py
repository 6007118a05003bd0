"""How well a decoder does on trials that it never saw."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special, stats
from sklearn.model_selection import StratifiedKFold, StratifiedShuffleSplit

from teachbmi_ros.common.arrays import Bools, Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.base import EpochClassifier
from teachbmi_ros.decoding.installed import InstalledDecoder
from teachbmi_ros.decoding.model import Decoder
from teachbmi_ros.decoding.performance import SIGNIFICANCE, auc, chance_p_value, class_accuracies
from teachbmi_ros.decoding.training import FEWEST_PER_CLASS, check_trials, train_decoder
from teachbmi_ros.eeg.epochs import Order, Trials, check_order
from teachbmi_ros.eeg.preprocessing import Preprocessing

FOLDS = 5
RANDOM_SPLITS = 20
_FEWEST_TO_FOLD = 7
_FEWEST_TO_TEST = 2
_BINS = 10

Split = tuple[Ints, Ints]
"""Indices of the training trials, and of the test trials."""


@dataclass(frozen=True)
class Evaluation:
    """Means over the splits. Measures of the probabilities weigh both classes alike."""

    auc: float
    auc_sd: float
    balanced_accuracy: float
    error_accuracy: float
    correct_accuracy: float
    brier: float
    """Mean squared error of `p_error`; 0.25 for a decoder that says 0.5 every time."""
    calibration_error: float
    """Mean gap between `p_error` and the share of errors, over ten bins."""
    p_value: float
    above_chance: bool
    trials: int
    error_trials: int
    splits: int
    latency_shift_s: float | None = None
    """Median over the splits, if earlier recordings were reused."""


def evaluate_decoder(
    name: str | InstalledDecoder | EpochClassifier,
    trials: Trials,
    *,
    train_trials: int | None = None,
    seed: int = 0,
    preprocessing: Preprocessing | None = None,
    earlier: Trials | None = None,
    progress: Callable[[Sequence[Split]], Iterable[Split]] = iter,
    order: Order = "shuffled",
) -> Evaluation:
    """Measure a decoder on trials that it never saw.

    It is trained anew on each split, calibration and latency included.

    Parameters
    ----------
    name : str or EpochClassifier
        A built-in decoder such as `auto`, an installed one, or an estimator of your own.
    trials : Trials
        Labelled epochs, in the order in which they were recorded.
    train_trials : int or None
        With None, five stratified folds in order. With a number, 20 random splits that each train
        on so many trials.
    seed : int
        Of the random splits, and of an estimator that has a `random_state`.
    preprocessing : Preprocessing or None
        What made the epochs.
    earlier : Trials or None
        Trials of other recordings, which each training reuses.
    progress : callable
        Wraps the list of splits, as `tqdm` does.
    order : {"shuffled", "recorded"}
        With `recorded` there is one split: it trains on the first `train_trials`, by default half,
        and tests on the later ones.

    Returns
    -------
    Evaluation
        Means over the splits: `auc`, `balanced_accuracy`, `error_accuracy`, `correct_accuracy`,
        `brier` and `calibration_error`; and `p_value` and `above_chance`.

    Raises
    ------
    InputError
        If a class has fewer than 7 trials, or `train_trials` leaves too few to train or to test on.

    Examples
    --------
    >>> import numpy as np
    >>> from teachbmi_ros import EpochLayout, Trials
    >>> is_error = np.arange(60) % 3 == 0
    >>> data_uv = np.random.default_rng(0).normal(size=(60, 2, 16)) + is_error[:, None, None]
    >>> trials = Trials(data_uv, is_error, EpochLayout(("FCz", "Cz"), 32.0, 0.2, 16))
    >>> evaluation = evaluate_decoder("shrinkage-lda", trials, order="recorded")
    >>> evaluation.auc > 0.9, evaluation.splits
    (True, 1)
    """
    check_order(order)
    in_time = order == "recorded"
    chosen = (
        [_split_in_time(trials, train_trials)] if in_time else splits(trials, train_trials, seed)
    )
    tested, shifts_s = [], []
    for train, test in progress(chosen):
        decoder = train_decoder(
            name, trials.subset(train), seed=seed, preprocessing=preprocessing, earlier=earlier
        )
        tested.append((test, decoder.log_likelihood_ratios(trials.data_uv[test], trials.layout)))
        if decoder.latency_shift_s is not None:
            shifts_s.append(decoder.latency_shift_s)
    return _summarise(tested, trials.is_error, float(np.median(shifts_s)) if shifts_s else None)


def evaluate_model(decoder: Decoder, trials: Trials) -> Evaluation:
    """Test a trained decoder. An adaptive one learns each label after it has scored the trial."""
    check_trials(trials, "Testing", _FEWEST_TO_TEST)
    ratios = np.empty(len(trials))
    for index in range(len(trials)):
        ratios[index] = decoder.assess(trials.epoch(index)).log_likelihood_ratio
        decoder = decoder.adapted(trials.subset(slice(index, index + 1)))
    return _summarise([(np.arange(len(trials)), ratios)], trials.is_error, None)


def splits(trials: Trials, train_trials: int | None = None, seed: int = 0) -> list[Split]:
    """Stratified: five folds in order, or 20 random draws of `train_trials` for training."""
    check_trials(trials, "Evaluation", _FEWEST_TO_FOLD)
    labels = trials.is_error
    if train_trials is None:
        return list(StratifiedKFold(FOLDS).split(labels, labels))
    rare = int(np.bincount(labels).min())
    fewest = -(-FEWEST_PER_CLASS * len(labels) // rare)
    most = (rare - _FEWEST_TO_TEST) * len(labels) // rare
    if not fewest <= train_trials <= max(fewest, most):
        raise InputError(
            f"Cannot train on {train_trials} of {len(labels)} valid trials and test on the rest, "
            f"with {rare} in the rarer class. Train on {fewest} to {max(fewest, most)}."
        )
    draws = StratifiedShuffleSplit(
        RANDOM_SPLITS, train_size=train_trials, random_state=seed % 2**32
    )
    return [(np.sort(train), np.sort(test)) for train, test in draws.split(labels, labels)]


def _split_in_time(trials: Trials, train_trials: int | None) -> Split:
    check_trials(trials, "Evaluation", _FEWEST_TO_FOLD)
    n_train = len(trials) // 2 if train_trials is None else train_trials
    places = [np.flatnonzero(trials.is_error == label) for label in (False, True)]
    fewest = max(each[FEWEST_PER_CLASS - 1] for each in places) + 1
    most = min(each[-_FEWEST_TO_TEST] for each in places)
    if not fewest <= n_train <= most:
        advice = f"Train on {fewest} to {most}." if fewest <= most else "Use the order shuffled."
        raise InputError(
            f"Cannot train on the first {n_train} of {len(trials)} valid trials and test on the "
            f"rest: that takes {FEWEST_PER_CLASS} of each class before, and {_FEWEST_TO_TEST} "
            f"after. {advice}"
        )
    return np.arange(n_train), np.arange(n_train, len(trials))


def _summarise(
    tested: Sequence[tuple[Ints, Floats]], is_error: Bools, latency_shift_s: float | None
) -> Evaluation:
    areas = [auc(ratios, is_error[test]) for test, ratios in tested]
    correct, error = np.mean([class_accuracies(r, is_error[test]) for test, r in tested], axis=0)
    indices = np.concatenate([test for test, _ in tested])
    labels = is_error[indices]
    p_error = special.expit(np.concatenate([ratios for _, ratios in tested]))
    weights = 0.5 / np.bincount(labels)[labels.astype(int)]
    gaps = np.bincount((p_error * _BINS).astype(int), weights * (p_error - labels))
    # A trial that several splits tested counts once, by its mean rank.
    ranks = np.concatenate([stats.rankdata(ratios) / (len(ratios) + 1) for _, ratios in tested])
    seen, positions, repeats = np.unique(indices, return_inverse=True, return_counts=True)
    area = auc(np.bincount(positions, ranks) / repeats, is_error[seen])
    p_value = chance_p_value(area, is_error[seen])
    return Evaluation(
        auc=float(np.mean(areas)),
        auc_sd=float(np.std(areas)),
        balanced_accuracy=float(correct + error) / 2,
        error_accuracy=float(error),
        correct_accuracy=float(correct),
        brier=float(weights @ (p_error - labels) ** 2),
        calibration_error=float(np.abs(gaps).sum()),
        p_value=p_value,
        above_chance=p_value < SIGNIFICANCE,
        trials=len(is_error),
        error_trials=int(is_error.sum()),
        splits=len(tested),
        latency_shift_s=latency_shift_s,
    )
