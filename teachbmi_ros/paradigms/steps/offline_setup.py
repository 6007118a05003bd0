"""From the sections of a configuration to an offline simulation, with its files read."""

import logging
from dataclasses import replace

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.model import Decoder, with_local
from teachbmi_ros.decoding.settings import DecoderSettings
from teachbmi_ros.eeg.epochs import Order, Trials
from teachbmi_ros.eeg.files.reader import find_recordings
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.paradigms.steps.offline import Simulation
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.spliced import subject_trials
from teachbmi_ros.teaching.experiment_settings import CalibrationSettings
from teachbmi_ros.teaching.registry import policy_class

_log = logging.getLogger(__name__)
_FEWEST_ERRORS = 5


def with_eeg(
    simulation: Simulation,
    subject: SubjectSettings,
    decoder: DecoderSettings,
    calibration: CalibrationSettings,
    calibration_trials: int | None = None,
    reading: FileReading | None = None,
) -> Simulation:
    """The simulation with this subject's EEG, and with the decoder that its policy needs."""
    if subject.source in ("person", "keyboard"):
        raise InputError(f"The subject {subject.source} needs a live run. Use `teachbmi run`.")
    calibrates = policy_class(simulation.policy.name).needs_decoder
    if calibrates and decoder.model:
        model = Decoder.load(decoder.model)
        if model.estimate and not model.estimate.above_chance:
            raise InputError(f"The model {decoder.model} is at chance. Train a better one.")
        preprocessing = with_local(model.preprocessing, simulation.preprocessing)
        simulation = replace(simulation, decoder=model, preprocessing=preprocessing)
        calibrates = False
    if calibration_trials and not calibrates:
        _log.warning("Nothing is calibrated in this simulation; --calibration-trials is unused.")
    trials, reading = None, reading or FileReading()
    if subject.source != "synthetic":
        find_recordings([subject.source, *decoder.reuse])  # Refuses one that is in both.
        trials = _subject_trials(subject, simulation.preprocessing, reading)
        if isinstance(simulation.decoder, Decoder) and simulation.decoder.was_trained_on(trials):
            _log.warning("The model was trained on the subject's trials, which flatters it.")
    simulation = replace(
        simulation, subject=subject if trials is None else trials, order=subject.order
    )
    if not calibrates:
        return replace(simulation, calibration_trials=0)
    if calibration_trials is None:
        calibration_trials = _default_trials(calibration, trials, subject.order)
    has_own_labels = trials is not None and subject.order == "recorded"
    if not has_own_labels and round(calibration.error_rate * calibration_trials) < _FEWEST_ERRORS:
        raise InputError(
            f"{calibration_trials} calibration trials hold fewer than {_FEWEST_ERRORS} errors. "
            "Calibrate on more trials, or use --policy self-calibrating, which needs none."
        )
    if decoder.reuse:
        earlier = _earlier_trials(decoder.reuse, subject, simulation.preprocessing, reading, trials)
        simulation = replace(simulation, earlier=earlier)
    return replace(
        simulation,
        decoder=decoder.choice,
        calibration_trials=calibration_trials,
        calibration_error_rate=calibration.error_rate,
    )


def _default_trials(calibration: CalibrationSettings, trials: Trials | None, order: Order) -> int:
    """The longest live calibration, unless that would take over half of a recorded class."""
    longest = calibration.most_trials
    if trials is None:
        return longest
    if order == "recorded":
        return min(longest, len(trials) // 2)
    n_errors, rate = int(trials.is_error.sum()), calibration.error_rate
    half = int(min(n_errors / rate, (len(trials) - n_errors) / (1 - rate)) / 2)
    return min(longest, max(half, round(_FEWEST_ERRORS / rate)))


def _subject_trials(
    subject: SubjectSettings, preprocessing: Preprocessing, reading: FileReading
) -> Trials:
    trials = subject_trials(subject, preprocessing, reading)
    for note in trials.notes:
        _log.warning("%s", note)
    return trials


def _earlier_trials(
    paths: tuple[str, ...],
    subject: SubjectSettings,
    preprocessing: Preprocessing,
    reading: FileReading,
    trials: Trials | None,
) -> Trials:
    """To go with the subject's `trials`, or with the synthetic subject's if there are none."""
    from teachbmi_ros.decoding.loading import load_earlier  # Slow to import.
    from teachbmi_ros.sim.subjects.synthetic import epoch_filter

    layout = epoch_filter(preprocessing).layout if trials is None else trials.layout
    earlier = load_earlier(
        paths,
        preprocessing,
        layout,
        error=subject.error_event,
        correct=subject.correct_event,
        reading=reading,
    )
    for note in earlier.notes:
        _log.warning("Reused recordings: %s", note)
    return earlier
