"""Checks that need no node, so that bad input is refused at once.

A file is looked for only on the host whose node reads it.
"""

from pathlib import Path

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.model import Decoder, Estimate
from teachbmi_ros.eeg.files.reader import find_recordings
from teachbmi_ros.plugins.paradigm import paradigm_of
from teachbmi_ros.recording.bag_writer import check_unused, free_megabytes


def runs_here(config: Config, node: str) -> bool:
    return not config.network.nodes or node in config.network.nodes


def check_subject(config: Config) -> None:
    source = config.subject.source
    # With no robot to pace, `teachbmi play --speed` may stand in for the person.
    if source == "person" and config.speed != 1 and paradigm_of(config).motion:
        raise InputError(
            f"speed is {config.speed:g}, but a person and an amplifier run in real time. "
            "Set speed to 1, or the subject to synthetic."
        )
    if runs_here(config, "subject") and config.subject.is_recording:
        _check_exists(source, "Give a recording, synthetic, person or keyboard as the subject.")


def check_decoder_files(config: Config) -> None:
    if runs_here(config, "errp_decoder"):
        if config.decoder.model:
            model = Decoder.load(config.decoder.model)
            model.check_fits(model.layout, f"The stream for {config.decoder.model}")
            check_above_chance(model.estimate, config.decoder.model)
        for recording in config.decoder.reuse:
            _check_exists(recording, "Check decoder.reuse.")
        if config.decoder.reuse and Path(config.subject.source).expanduser().exists():
            find_recordings([config.subject.source, *config.decoder.reuse])  # Refuses one in both.


def check_above_chance(estimate: Estimate | None, path: str) -> None:
    """A model without an estimate, such as one that a policy exported, passes."""
    if estimate and not estimate.above_chance:
        raise InputError(
            f"The model {path} is at chance ({estimate.balanced_accuracy:.0%} balanced accuracy "
            f"on {estimate.trials} trials), so it would teach nothing. Train a better one, or let "
            "the run calibrate without decoder.model."
        )


def check_output(config: Config) -> None:
    folder = Path(config.out).expanduser()
    check_unused(folder)
    if (free_mb := free_megabytes(folder)) < config.recorder.reserve_mb:
        raise InputError(
            f"The disk of {folder} has {free_mb:.0f} MB free, less than recorder.reserve_mb. "
            "Free some room, or record elsewhere."
        )


def _check_exists(path: str, advice: str) -> None:
    if not Path(path).expanduser().exists():
        raise InputError(f"There is no file {path}. {advice}")
