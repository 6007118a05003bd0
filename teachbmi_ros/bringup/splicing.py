"""A run's simulated subject, and how its epochs are cut if its trials come from a recording."""

import logging
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from teachbmi_ros.bringup.config import Config
from teachbmi_ros.decoding.model import Decoder, with_local
from teachbmi_ros.eeg.files.recording import ReadyMadeTrials
from teachbmi_ros.sim.subjects.spliced import SplicedSubject, subject_trials
from teachbmi_ros.teaching.protocol import derive_seed

if TYPE_CHECKING:
    from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject

_log = logging.getLogger(__name__)


def simulated_brain(config: Config) -> "SyntheticSubject | SplicedSubject":
    settings, preprocessing, model = config.subject, config.preprocessing, config.decoder.model
    seed = derive_seed(config.seed, "subject")
    if settings.source == "synthetic":
        from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject  # Slow to import.

        return SyntheticSubject(settings, seed=seed, mains_hz=preprocessing.mains_hz)
    if model and Path(model).expanduser().exists():  # It may be on another host alone.
        preprocessing = with_local(Decoder.load(model).preprocessing, preprocessing)
    trials = subject_trials(settings, preprocessing, config.files)
    return SplicedSubject(trials, seed=seed, order=settings.order, preprocessing=preprocessing)


def fitted_to_recording(config: Config) -> Config:
    """Unless they were set, the settings with which the decoder's epochs are the trials themselves.

    A longer window would hold silence, and stored epochs keep their rate, reference and
    rejection, as in `simulate`. A saved model brings its own settings, and several hosts must
    agree on theirs without the recording.
    """
    if not config.subject.is_recording:
        if config.subject.order == "recorded":
            _log.warning("Only a recording's trials have an order. Name one with --subject.")
        return config
    if config.decoder.model or config.network.nodes:
        return config
    usual = config.preprocessing
    trials = subject_trials(config.subject, usual, config.files)
    layout = trials.layout
    fitted: dict[str, Any] = {}
    window_s = [layout.start_s, float(layout.times_s[-1])]
    if window_s[1] - window_s[0] < usual.window_s[1] - usual.window_s[0] - 2 / usual.rate_hz:
        fitted["window_s"] = window_s
    if isinstance(trials, ReadyMadeTrials):
        fitted["reference"] = "none"
        fitted["reject_uv"] = max(usual.reject_uv, math.ceil(2 * abs(trials.data_uv).max()))
        if 2 * usual.band_hz[1] <= layout.sfreq <= SplicedSubject.sfreq:
            fitted["rate_hz"] = layout.sfreq
    # A stored configuration spells out every default.
    defaults = type(usual)()
    unset = [key for key in fitted if getattr(usual, key) == getattr(defaults, key)]
    return config.changed({f"preprocessing.{key}": fitted[key] for key in unset})
