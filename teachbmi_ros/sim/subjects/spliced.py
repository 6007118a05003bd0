"""A subject whose responses are real labelled trials, spliced into a quiet stream."""

import numpy as np

from teachbmi_ros.arrays import Floats
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.sim.subjects.timeline import Timeline
from teachbmi_ros.sim.subjects.trial_pool import TrialPool

_RAMP_S = 0.1
# The trials bring their own background. This much more keeps a channel from reading as flat.
_SENSOR_UV = 0.5


class SplicedSubject:
    sfreq = 256.0

    def __init__(self, trials: Trials, *, seed: int) -> None:
        self.channels = trials.layout.channels
        self.pool = TrialPool(trials, seed=seed)
        self.calibrating = False
        """Which part of the pool the next responses are drawn for."""
        self._rng = np.random.default_rng([seed, 1])
        self.timeline = Timeline(len(self.channels), self._background_block)
        layout = trials.layout
        self._first = round((layout.start_s - _RAMP_S) * self.sfreq)
        last = round((layout.times_s[-1] + _RAMP_S) * self.sfreq)
        times_s = np.arange(self._first, last + 1) / self.sfreq
        # Band-limited interpolation through the trial's samples, fading out on either side.
        outside_s = np.maximum(layout.start_s - times_s, times_s - layout.times_s[-1])
        fade = np.cos(np.pi / 2 * np.clip(outside_s / _RAMP_S, 0, 1)) ** 2
        self._upsample = np.sinc((times_s - layout.times_s[:, np.newaxis]) * layout.sfreq) * fade

    def respond(self, onset_sample: int, is_error: bool) -> None:
        draw = self.pool.for_calibration if self.calibrating else self.pool.for_control
        self.timeline.add(onset_sample + self._first, draw(is_error).data_uv @ self._upsample)

    def _background_block(self, first_sample: int) -> Floats:
        return _SENSOR_UV * self._rng.standard_normal((len(self.channels), 256))
