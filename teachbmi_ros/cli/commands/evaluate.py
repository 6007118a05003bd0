"""Measure how well a decoder tells error from correct trials that it never saw.

By default in five stratified folds, in the order of the files.
"""

import argparse
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

from teachbmi_ros.cli import trial_flags
from teachbmi_ros.cli.output import integer_from, naming, print_result, warn_of
from teachbmi_ros.common.errors import InputError

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.decoding.evaluation import Evaluation
    from teachbmi_ros.eeg.epochs import Trials

_PREPROCESSING = ("channels", "window", "band", "reference", "reject_uv")
_FIXED_BY_A_MODEL = ("decoder", "reuse", "train_trials", *_PREPROCESSING)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    trial_flags.add_trial_flags(parser)
    add = parser.add_argument
    add(
        "--train-trials",
        type=integer_from(1),
        metavar="N",
        help="train on N random trials and test on the rest, 20 times",
    )
    add(
        "--order",
        choices=("shuffled", "recorded"),
        help="recorded: train on the first N trials (default: half), and test on the later ones",
    )
    add("--model", type=Path, metavar="FILE", help="test this saved model instead of training")
    add("--shuffle-labels", action="store_true", help="a control, which should be at chance")
    add("--seed", type=integer_from(0), default=0, metavar="K", help="seed (default: 0)")


def run(arguments: argparse.Namespace) -> None:
    config = trial_flags.config_from(arguments)
    headline, name, trials, evaluation = (_saved if arguments.model else _fresh)(arguments, config)
    lines = [
        f"{name}, {headline}" + (", labels shuffled" if arguments.shuffle_labels else ""),
        f"Trials             {len(trials)} ({evaluation.error_trials} error), "
        f"{len(trials.layout.channels)} channel(s)",
        f"AUC                {evaluation.auc:.3f}"
        + (f" (SD {evaluation.auc_sd:.3f})" if evaluation.splits > 1 else ""),
        f"Balanced accuracy  {evaluation.balanced_accuracy:.3f} "
        f"(error {evaluation.error_accuracy:.3f}, correct {evaluation.correct_accuracy:.3f})",
        f"Probabilities      off by {evaluation.calibration_error:.3f} on average, "
        f"Brier score {evaluation.brier:.3f}",
        trial_flags.describe_chance(evaluation.above_chance, evaluation.p_value),
        *trial_flags.describe_shift(evaluation.latency_shift_s),
    ]
    about = {"decoder": name, "channels": trials.layout.channels, "notes": trials.notes}
    about["order"] = config.subject.order
    print_result(arguments, asdict(evaluation) | about, "\n".join(lines))


def _fresh(
    arguments: argparse.Namespace, config: "Config"
) -> tuple[str, str, "Trials", "Evaluation"]:
    trials, preprocessing, earlier = trial_flags.load(arguments.files, config)

    from teachbmi_ros.common.progress import tracked
    from teachbmi_ros.decoding.evaluation import evaluate_decoder

    with naming(arguments.files):
        evaluation = evaluate_decoder(
            config.decoder.choice,
            _as_asked(trials, arguments),
            train_trials=arguments.train_trials,
            seed=arguments.seed,
            preprocessing=preprocessing,
            earlier=earlier,
            progress=lambda splits: tracked(splits, len(splits), "split"),
            order=config.subject.order,
        )
    if config.subject.order == "recorded":
        first = arguments.train_trials or len(trials) // 2
        headline = f"trained on the first {first} trials and tested on the rest"
        return headline, config.decoder.name, trials, evaluation
    how = f"draws of {arguments.train_trials} trials" if arguments.train_trials else "folds"
    return f"mean of {evaluation.splits} {how}", config.decoder.name, trials, evaluation


def _saved(
    arguments: argparse.Namespace, config: "Config"
) -> tuple[str, str, "Trials", "Evaluation"]:
    from teachbmi_ros.decoding.evaluation import evaluate_model
    from teachbmi_ros.decoding.model import Decoder
    from teachbmi_ros.eeg.files.recording import ReadyMadeTrials
    from teachbmi_ros.eeg.files.trials import load_trials

    for key in _FIXED_BY_A_MODEL:
        if getattr(arguments, key):
            flag = "--" + key.replace("_", "-")
            raise InputError(f"{flag} cannot change the model {arguments.model}. Leave one out.")
    decoder = Decoder.load(arguments.model)
    trials = load_trials(
        arguments.files,
        error=config.subject.error_event,
        correct=config.subject.correct_event,
        preprocessing=decoder.preprocessing,
        **config.files.given(),
    )
    source, doubts = str(arguments.files[0]), []
    if not isinstance(trials, ReadyMadeTrials):
        decoder.check_fits(trials.layout, source)
    elif not decoder.filtered_elsewhere:
        doubts.append(f"{source}: Its epochs were filtered elsewhere, unlike the model's.")
    if decoder.was_trained_on(trials):
        doubts.append(
            "The model was trained on these very trials, so the figures flatter it. "
            "Test it on another recording, or leave out --model."
        )
    trials = replace(trials, notes=(*trials.notes, *doubts))
    warn_of(trials.notes)
    with naming(arguments.files):
        evaluation = evaluate_model(decoder, _as_asked(trials, arguments))
    return f"as saved in {arguments.model}", decoder.name, trials, evaluation


def _as_asked(trials: "Trials", arguments: argparse.Namespace) -> "Trials":
    from numpy.random import default_rng

    if not arguments.shuffle_labels:
        return trials
    return replace(trials, is_error=default_rng(arguments.seed).permutation(trials.is_error))
