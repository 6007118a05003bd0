"""Decoders against standard baselines on the same splits; chance, reuse and speed.

Name some of accuracy, people, chance, reuse and speed to run only those.
"""

import sys
import time
from dataclasses import replace
from functools import cache

from common import DATA, ERRP_FILE, SPELLER_FILES, print_table, teachbmi

# isort: split
import numpy as np
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.evaluation import evaluate_decoder, splits
from teachbmi_ros.decoding.latency import latency_shift_s
from teachbmi_ros.decoding.scorers import flat
from teachbmi_ros.decoding.settings import DECODER_NAMES
from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.files.reader import read_recordings
from teachbmi_ros.eeg.files.trials import cut_trials, load_trials
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import synthetic_trials

SETS = {
    "ErrP": (ERRP_FILE, "error", "correct"),
    "Invaders": (DATA / "p300" / "invaders-raw.fif", "target", "nontarget"),
    "Muse day 1": (DATA / "p300" / "muse-day1", "2", "1"),
    "Muse day 2": (DATA / "p300" / "muse-day2", "2", "1"),
}
BASELINES = {
    "Scaling, PCA 95%, LDA": make_pipeline(
        FunctionTransformer(flat), StandardScaler(), PCA(0.95), LinearDiscriminantAnalysis()
    ),
    "Shrinkage LDA": make_pipeline(
        FunctionTransformer(flat), LinearDiscriminantAnalysis("lsqr", "auto")
    ),
    "xDAWN, tangent space, logistic": make_pipeline(
        # xDAWN needs full rank, and the average reference makes one channel redundant.
        FunctionTransformer(lambda epochs: epochs[:, 1:] if epochs.shape[1] >= 8 else epochs),
        XdawnCovariances(2, estimator="oas"),
        TangentSpace(),
        LogisticRegression(),
    ),
}
SIZES = (None, 100)


@cache
def trials_of(name: str, delay_s: float = 0.0) -> Trials:
    """Moving the markers forward delays the response."""
    path, error, correct = SETS[name]
    recordings = []
    for one in read_recordings([path]):
        lead = round(delay_s * one.sfreq)
        events = tuple(event._replace(sample=event.sample - lead) for event in one.events)
        recordings.append(replace(one, events=events))
    return cut_trials(recordings, error=error, correct=correct)


def evaluate(name: str, *flags: object) -> dict:
    path, error, correct = SETS[name]
    return teachbmi("evaluate", path, "--error", error, "--correct", correct, *flags)


def baseline_input(trials: Trials) -> Floats:
    """0.2 to 0.8 s at 32 Hz."""
    layout = trials.layout
    late = trials.data_uv[:, :, layout.times_s >= 0.2 - 0.5 / layout.sfreq]
    return late[:, :, :: round(layout.sfreq / 32)]


def baseline_auc(pipeline: Pipeline, trials: Trials, size: int | None) -> float:
    epochs, folds = baseline_input(trials), splits(trials, size)
    return cross_val_score(pipeline, epochs, trials.is_error, cv=folds, scoring="roc_auc").mean()


def accuracy() -> None:
    sets = [trials_of(name) for name in SETS]
    auto = [[evaluate(name), evaluate(name, "--train-trials", 100)] for name in SETS]
    areas = {
        title: [[baseline_auc(pipeline, trials, size) for size in SIZES] for trials in sets]
        for title, pipeline in BASELINES.items()
    }
    areas["Best baseline"] = np.max(list(areas.values()), axis=0)
    areas["`auto`"] = [[result["auc"] for result in pair] for pair in auto]
    for name in DECODER_NAMES[1:]:
        if name != "adaptive-lda":  # It is pca-lda until it is fed.
            areas[f"`{name}`"] = [
                [evaluate_decoder(name, trials, train_trials=size).auc for size in SIZES]
                for trials in sets
            ]
    print_table(
        "AUC on real EEG: five folds / trained on 100 trials",
        ["Decoder", *SETS, "Mean"],
        (
            [title, *(f"{full:.3f} / {few:.3f}" for full, few in [*pairs, np.mean(pairs, axis=0)])]
            for title, pairs in areas.items()
        ),
    )
    keys = ("trials", "balanced_accuracy", "calibration_error", "brier")
    print_table(
        "`auto` on real EEG, five folds",
        ["Set", *(f"`{key}`" for key in keys)],
        (
            [name, *(round(full[key], 3) for key in keys)]
            for name, (full, _) in zip(SETS, auto, strict=True)
        ),
    )


def people() -> None:
    paths = sorted((DATA / "errp" / "speller").glob("*-epo.fif"))
    everyone, first = [load_trials(path) for path in paths], 100

    def later_auc(pipeline: Pipeline, trials: Trials) -> float:
        epochs, is_error = baseline_input(trials), trials.is_error
        scores = pipeline.fit(epochs[:first], is_error[:first]).decision_function(epochs[first:])
        return roc_auc_score(is_error[first:], scores)

    def our_auc(name: str, trials: Trials) -> float:
        """Refusing to train counts as chance."""
        try:
            return evaluate_decoder(name, trials, train_trials=first, order="recorded").auc
        except InputError:
            return 0.5

    areas = {
        title: [later_auc(pipeline, trials) for trials in everyone]
        for title, pipeline in BASELINES.items()
    }
    areas["Best baseline"] = np.max(list(areas.values()), axis=0)
    for name in ("auto", "pca-lda"):
        areas[f"`{name}`"] = [our_auc(name, trials) for trials in everyone]
    names = [path.name[:3] for path in paths]
    has_many_errors = np.isin(names, list(SPELLER_FILES))

    def cells(row: Floats) -> list[str]:
        return [f"{area:.3f}" for area in [*row, row.mean(), row[has_many_errors].mean()]]

    print_table(
        "AUC on each speller person's later trials, trained on their first 100",
        ["Decoder", *names, "Mean", "Without S06 and S07"],
        ([title, *cells(np.array(row))] for title, row in areas.items()),
    )


def chance() -> None:
    def passes(trials: Trials, seed: int) -> bool:
        labels = np.random.default_rng(seed).permutation(trials.is_error)
        return evaluate_decoder("auto", replace(trials, is_error=labels)).above_chance

    counts = [sum(passes(trials_of(name), seed) for seed in range(20)) for name in SETS]
    print_table("Above chance with shuffled labels, of 20 seeds", list(SETS), [counts])


def reuse() -> None:
    def misses_ms(name: str, delay_s: float) -> str:
        middle = len(trials_of(name)) // 2
        earlier = trials_of(name).subset(slice(middle - 10))
        later = trials_of(name, delay_s).subset(slice(middle + 10, None))
        found_s = [latency_shift_s(earlier, later.subset(draw)) for draw, _ in splits(later, 100)]
        misses = 1000 * np.abs(np.subtract(found_s, delay_s))
        return f"{misses.mean():.0f} / {misses.max():.0f}"

    delays_s = (0.04, 0.08, 0.12)
    print_table(
        "Error of a shift found from 100 trials of the other half, ms: mean / worst of 20",
        ["Set", *(f"{1000 * delay_s:.0f} ms" for delay_s in delays_s)],
        ([name, *(misses_ms(name, delay_s) for delay_s in delays_s)] for name in list(SETS)[1:]),
    )
    print_table(
        "AUC on Muse day 2 from 50 of its trials",
        ["Decoder", "Alone", "With day 1"],
        (
            [
                f"`{name}`",
                *(
                    f"{evaluate('Muse day 2', '--decoder', name, *flags)['auc']:.3f}"
                    for flags in (
                        ["--train-trials", 50],
                        ["--train-trials", 50, "--reuse", SETS["Muse day 1"][0]],
                    )
                ),
            ]
            for name in ("auto", "pca-lda", "adaptive-lda")
        ),
    )


def speed() -> None:
    trials = synthetic_trials(SubjectSettings(), 450, seed=0).subset(slice(400))
    epochs, rows = baseline_input(trials), []
    peer = BASELINES["xDAWN, tangent space, logistic"].fit(epochs, trials.is_error)
    train_decoder("auto", trials)  # Imports are not training.
    for name in DECODER_NAMES:
        began = time.process_time()
        decoder = train_decoder(name, trials)
        trained = time.process_time()
        for index in range(len(trials)):
            decoder.assess(trials.epoch(index))
        rows.append((f"`{name}`", trained - began, time.process_time() - trained))
    began = time.process_time()
    baseline_auc(peer, trials, None)
    peer.fit(epochs, trials.is_error)
    trained = time.process_time()
    for epoch in epochs:
        peer.decision_function(epoch[np.newaxis])
    rows.append(("pyRiemann's xDAWN pipeline", trained - began, time.process_time() - trained))
    print_table(
        "CPU time on 400 simulated trials of 16 channels",
        ["Decoder", "Training with five folds, s", "One epoch, ms"],
        ([name, f"{fit:.2f}", f"{1000 * use / len(trials):.2f}"] for name, fit, use in rows),
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, people, chance, reuse, speed)}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
