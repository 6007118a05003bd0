"""The flags with which `evaluate` and `train` turn recordings into trials."""

import argparse
import logging
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from teachbmi_ros.cli.output import add_json_flag, split_names, warn_of
from teachbmi_ros.cli.reading_flags import add_reading_flags, reading_keys

if TYPE_CHECKING:
    from teachbmi_ros.bringup.config import Config
    from teachbmi_ros.eeg.epochs import Trials
    from teachbmi_ros.eeg.preprocessing import Preprocessing

_FASTEST_EPOCHS_HZ = 1024


def add_trial_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="recordings, bags or folders of them")
    add("--error", metavar="EVENT", help="the event of error (or target) trials")
    add("--correct", metavar="EVENT", help="the event of correct (or non-target) trials")
    add(
        "--decoder",
        metavar="D",
        help="auto (default), pca-lda, shrinkage-lda, toeplitz-lda, adaptive-lda, xdawn, "
        "theta-svm or theta-time-svm",
    )
    add("--reuse", nargs="+", metavar="FILE", help="earlier recordings to latency-correct and pool")
    add("--config", type=Path, metavar="FILE", help="settings, as for run")
    add_json_flag(parser)
    add = parser.add_argument_group("preprocessing").add_argument
    add("--channels", nargs="+", metavar="NAME", help="channels to use (default: all EEG)")
    add("--window", nargs=2, metavar=("START", "END"), help="seconds from onset (default: 0 0.8)")
    add("--band", nargs=2, metavar=("LOW", "HIGH"), help="band-pass in Hz (default: 1 10)")
    add("--reference", metavar="R", help="average, none, or auto: average from 8 channels up")
    add("--reject-uv", metavar="UV", help="drop larger trials (default: 100, or what keeps 80%%)")
    add_reading_flags(parser)


def config_from(arguments: argparse.Namespace) -> "Config":
    from teachbmi_ros.bringup.config import load_config

    overrides = {
        "decoder.name": arguments.decoder,
        "decoder.reuse": arguments.reuse,
        "subject.error_event": arguments.error,
        "subject.correct_event": arguments.correct,
        "subject.order": getattr(arguments, "order", None),
        "preprocessing.channels": split_names(arguments.channels) or None,
        "preprocessing.window_s": arguments.window,
        "preprocessing.band_hz": arguments.band,
        "preprocessing.reference": arguments.reference,
        "preprocessing.reject_uv": arguments.reject_uv,
        **reading_keys(arguments),
    }
    if arguments.band:
        rate_hz = load_config(arguments.config, {}).preprocessing.rate_hz
        with suppress(ValueError):  # The config names a band that is no number.
            while rate_hz < 2 * float(arguments.band[1]) <= _FASTEST_EPOCHS_HZ:
                rate_hz *= 2
                overrides["preprocessing.rate_hz"] = min(rate_hz, _FASTEST_EPOCHS_HZ)
    return load_config(arguments.config, overrides)


def load(files: list[Path], config: "Config") -> tuple["Trials", "Preprocessing", "Trials | None"]:
    """The trials, the settings that made them, and the trials to reuse."""
    from teachbmi_ros.decoding.loading import load_earlier, load_most_trials
    from teachbmi_ros.eeg.files.copies import COPIED, shares_trials
    from teachbmi_ros.eeg.files.reader import find_recordings

    find_recordings([*files, *config.decoder.reuse])  # Refuses a recording that is in both.
    events = {"error": config.subject.error_event, "correct": config.subject.correct_event}
    trials, preprocessing = load_most_trials(
        files, config.preprocessing, reading=config.files, **events
    )
    warn_of(trials.notes)
    if not config.decoder.reuse:
        return trials, preprocessing, None
    earlier = load_earlier(
        config.decoder.reuse, config.preprocessing, trials.layout, reading=config.files, **events
    )
    warn_of(earlier.notes, "Reused recordings: ")
    pair = trials.data_uv, earlier.data_uv
    if shares_trials(*pair) or shares_trials(*pair[::-1]):
        logging.getLogger(__name__).warning("A reused recording repeats a new one, %s", COPIED)
    return trials, preprocessing, earlier


def describe_chance(above_chance: bool, p_value: float) -> str:
    p = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
    return f"Above chance       {'yes' if above_chance else 'no'} ({p}; the level is 0.01)"


def describe_shift(shift_s: float | None) -> list[str]:
    if shift_s is None:
        return []
    return [f"Latency shift      {1000 * shift_s:+.0f} ms from the reused recordings"]
