"""Trials to train on, from recordings whose amplitudes nobody has looked at."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.latency import shifted
from teachbmi_ros.decoding.model import for_channels
from teachbmi_ros.decoding.training import check_trials
from teachbmi_ros.eeg.epochs import EpochLayout, Trials
from teachbmi_ros.eeg.files.reader import read_recordings
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.files.trials import cut_trials
from teachbmi_ros.eeg.preprocessing import Preprocessing

_KEPT_SHARE = 0.8
_WIDENINGS = (1, 1.5, 2, 3, 5, 10)


def load_most_trials(
    paths: Sequence[Path | str],
    preprocessing: Preprocessing,
    *,
    error: str = "",
    correct: str = "",
    reading: FileReading | None = None,
) -> tuple[Trials, Preprocessing]:
    """The trials, and the settings that made them.

    Unless `reject_uv` was set, it rises until four trials in five stay: the usual limit suits a
    few central electrodes, and drops most trials of a whole cap. Labels play no part in this.
    """
    recordings = read_recordings(paths, reading)

    def cut(settings: Preprocessing) -> Trials:
        return cut_trials(recordings, error=error, correct=correct, preprocessing=settings)

    def widened(factor: float) -> Preprocessing:
        return preprocessing.model_copy(update={"reject_uv": factor * preprocessing.reject_uv})

    if "reject_uv" not in preprocessing.model_fields_set:
        with suppress(InputError):  # The last line raises it again, in the user's own settings.
            n_possible = len(cut(widened(_WIDENINGS[-1])))
            for settings in map(widened, _WIDENINGS):
                with suppress(InputError):
                    if len(trials := cut(settings)) >= _KEPT_SHARE * n_possible:
                        return _noted(trials, preprocessing, settings), settings
    return cut(preprocessing), preprocessing


def load_earlier(
    paths: Sequence[Path | str],
    preprocessing: Preprocessing,
    layout: EpochLayout,
    *,
    error: str = "",
    correct: str = "",
    reading: FileReading | None = None,
) -> Trials:
    """Trials to reuse beside new ones of this layout; refused at once if they will not do.

    They are cut from the same channels, as others would give another average reference.
    """
    alike = for_channels(preprocessing, layout)
    earlier, _ = load_most_trials(paths, alike, error=error, correct=correct, reading=reading)
    check_trials(earlier, f"Reusing {paths[0]}")
    shifted(earlier.subset(slice(1)), 0.0, layout)  # Refuses a window that overlaps too little.
    return earlier


def _noted(trials: Trials, usual: Preprocessing, used: Preprocessing) -> Trials:
    if used.reject_uv == usual.reject_uv:
        return trials
    note = (
        f"Rejected trials above {used.reject_uv:g} µV, as {usual.reject_uv:g} µV would drop "
        "over a fifth of them."
    )
    return replace(trials, notes=(*trials.notes, note))
