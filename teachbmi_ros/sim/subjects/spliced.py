"""A subject whose responses are real labelled trials, spliced into a quiet stream."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.epochs import EpochLayout, Order, Trials
from teachbmi_ros.eeg.files.settings import FileReading
from teachbmi_ros.eeg.preprocessing import EpochFilter, Preprocessing, impulse_response
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.timeline import Timeline
from teachbmi_ros.sim.subjects.trial_pool import TooFewTrials, make_pool

if TYPE_CHECKING:
    from teachbmi_ros.sim.subjects.synthetic import SyntheticSubject

_RAMP_S = 0.1
# The trials bring their own background. This much more keeps a channel from reading as flat.
_SENSOR_UV = 0.5
# What the filter passes less of than this is given up, rather than amplified without bound.
_LEAST_GAIN = 0.02


class SplicedSubject:
    """The trials are filtered already, and the decoder filters the stream. So the stream carries
    each trial with that filter undone, and the decoder's epoch is the trial that was dealt."""

    sfreq = 256.0

    def __init__(
        self,
        trials: Trials,
        *,
        seed: int,
        order: Order = "shuffled",
        preprocessing: Preprocessing | None = None,
    ) -> None:
        """`preprocessing` is the decoder's."""
        self.channels = trials.layout.channels
        self.pool = make_pool(trials, order, seed=seed)
        self.calibrating = False
        """Which part of the pool the next responses are drawn for."""
        self._rng = np.random.default_rng([seed, 1])
        self.timeline = Timeline(len(self.channels), self._background_block)
        preprocessing = preprocessing or Preprocessing()
        cut = EpochFilter(preprocessing, self.channels, self.sfreq, "The spliced subject")
        times_s = cut.layout.times_s
        unfilter = _unfiltering(preprocessing, times_s, self.sfreq)
        self._to_stream = _resampling(trials.layout, times_s) @ unfilter

    def respond(self, onset_sample: int, is_error: bool) -> None:
        draw = self.pool.for_calibration if self.calibrating else self.pool.for_control
        self.timeline.add(onset_sample, draw(is_error).data_uv @ self._to_stream)

    def _background_block(self, first_sample: int) -> Floats:
        return _SENSOR_UV * self._rng.standard_normal((len(self.channels), 256))


def respond_to_event(
    brain: "SyntheticSubject | SplicedSubject", onset_sample: int, is_error: bool, *, labelled: bool
) -> None:
    """Another program may label an event at any time, and ask for more than a recording has."""
    if isinstance(brain, SplicedSubject):
        brain.calibrating = labelled
        if brain.pool.used_up or (labelled and brain.pool.reused):
            raise TooFewTrials(
                f"The subject's recording has no unused {brain.pool.used_up or 'labelled'} trial "
                "left. Send fewer events, or use a longer recording."
            )
    brain.respond(onset_sample, is_error)


def subject_trials(
    subject: SubjectSettings, preprocessing: Preprocessing, reading: FileReading
) -> Trials:
    from teachbmi_ros.eeg.files.trials import load_trials  # Slow to import.

    return load_trials(
        [Path(subject.source).expanduser()],
        error=subject.error_event,
        correct=subject.correct_event,
        preprocessing=preprocessing,
        **reading.given(),
    )


def _resampling(layout: EpochLayout, times_s: Floats) -> Floats:
    """Band-limited interpolation through a trial's samples, fading out on either side."""
    outside_s = np.maximum(layout.start_s - times_s, times_s - layout.times_s[-1])
    fade = np.cos(np.pi / 2 * np.clip(outside_s / _RAMP_S, 0, 1)) ** 2
    return np.asarray(np.sinc((times_s - layout.times_s[:, np.newaxis]) * layout.sfreq) * fade)


def _unfiltering(preprocessing: Preprocessing, times_s: Floats, sfreq: float) -> Floats:
    """From an epoch to the smallest signal that the filter turns into it, by ridge regression.

    That signal begins at the onset, as earlier samples may have been sent already.
    """
    offsets = np.rint(times_s * sfreq).astype(int)
    n_samples = max(1, offsets[-1] + 1)
    lags = offsets[:, np.newaxis] - np.arange(n_samples)
    response = impulse_response(preprocessing, sfreq, n_samples)
    filtering = np.where(lags >= 0, response[np.maximum(lags, 0)], 0.0)
    ridge = _LEAST_GAIN**2 * preprocessing.rate_hz / sfreq * np.eye(len(offsets))
    return np.linalg.solve(filtering @ filtering.T + ridge, filtering)
