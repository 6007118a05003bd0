"""Train a decoder on recordings and save it, so that a run can skip calibration."""

import argparse
import logging
import os
from dataclasses import asdict
from pathlib import Path

from teachbmi_ros.cli import trial_flags
from teachbmi_ros.cli.output import naming, print_result
from teachbmi_ros.common.errors import InputError

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    trial_flags.add_trial_flags(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="a new file, such as model.npz"
    )


def run(arguments: argparse.Namespace) -> None:
    if os.path.lexists(arguments.out):
        raise InputError(f"{arguments.out} exists already. Name a new file with --out.")
    config = trial_flags.config_from(arguments)
    trials, preprocessing, earlier = trial_flags.load(arguments.files, config)

    from teachbmi_ros.decoding.training import train_decoder

    with naming(arguments.files):
        decoder = train_decoder(
            config.decoder.choice, trials, preprocessing=preprocessing, earlier=earlier
        )
    decoder.save(arguments.out)
    estimate = decoder.estimate
    assert estimate is not None
    if not estimate.above_chance:
        _log.warning("This model is not above chance. Check the events, or record more trials.")
    if decoder.filtered_elsewhere:
        _log.warning(
            "These epochs were filtered elsewhere, so the model fits files like them and no "
            "live stream. For a run, train on a continuous recording or a bag."
        )
    lines = [
        f"Saved {decoder.name} to {arguments.out}. Cross-validated on its {len(trials)} trials:",
        f"AUC                {estimate.auc:.3f}",
        f"Balanced accuracy  {estimate.balanced_accuracy:.3f} "
        f"(at least {estimate.accuracy_low:.3f}, with 95% confidence)",
        trial_flags.describe_chance(estimate.above_chance, estimate.p_value),
        *trial_flags.describe_shift(decoder.latency_shift_s),
    ]
    about = {
        "decoder": decoder.name,
        "path": str(arguments.out),
        "channels": trials.layout.channels,
        "latency_shift_s": decoder.latency_shift_s,
        "notes": trials.notes,
    }
    print_result(arguments, asdict(estimate) | about, "\n".join(lines))
