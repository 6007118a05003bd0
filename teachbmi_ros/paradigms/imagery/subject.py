"""A synthetic person who also imagines movements, with mu and beta rhythms that drift."""

from collections import deque

import numpy as np
from scipy import signal

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import CHANNELS, SFREQ, SyntheticSubject, scalp_pattern
from teachbmi_ros.sim.subjects.timeline import Timeline

# The areas of the right hand (under C3), the feet (Cz) and the left hand (C4).
_AREAS = np.array([(-2.0, 0.0), (0.0, 0.0), (2.0, 0.0)])
_SPREAD = 1.0
# Band (Hz) and resting amplitude (µV) of the mu and the beta rhythm of each area.
_RHYTHMS = (((9.0, 13.0), 5.0), ((17.0, 25.0), 3.0))
# Imagery weakens the rhythms of the limbs that it concerns (-1), and may strengthen others.
_EFFECTS = {
    "left": (0, 0, -1),  # Left hand
    "right": (-1, 0, 0),  # Right hand
    "up": (-1, 0, -1),  # Both hands
    "down": (0, -1, 0),  # Feet
    "away": (0, -1, -1),  # Left hand and feet
    "closer": (-1, -1, 0),  # Right hand and feet
    "goal-reached": (0.5, 0, 0.5),  # Tongue
}
# Logarithms of amplitude: the effect of imagery, and an area's variation between periods.
_DEPTH, _VARIATION = 0.6, 0.12
# At a drift of 1 the cap ends up turned and slid by this much, in 10% steps, and the
# resting amplitudes are changed by these factors.
_SLIDE = np.array([(0.2, 0.6), (0.2, 0.0), (0.2, -0.6)])
_AMPLITUDE_DRIFT = np.array([0.6, 1.0, 1.6])
_DRIFT_COMMANDS = 30
_BLOCK = 256


class _Rhythms(Timeline):
    """The background's timeline, plus sources whose mixing changes at given samples."""

    def __init__(self, background: Timeline, rng: np.random.Generator) -> None:
        super().__init__(len(CHANNELS), lambda _: background.read(_BLOCK))
        self._rng = rng
        self._filters = [
            signal.butter(2, hz, "bandpass", fs=SFREQ, output="sos") for hz, _ in _RHYTHMS
        ]
        self._states = [np.zeros((len(each), len(_AREAS), 2)) for each in self._filters]
        self._sources = Timeline(len(_AREAS), self._source_block)
        self.mixings = deque([(0, _mixing(0.0))])
        """Each with the sample from which it holds."""

    def read(self, n_samples: int) -> Floats:
        start = self.position
        samples, sources = super().read(n_samples), self._sources.read(n_samples)
        rhythms = np.zeros_like(samples)
        for first, mixing in self.mixings:
            rhythms[:, max(0, first - start) :] = mixing @ sources[:, max(0, first - start) :]
        while len(self.mixings) > 1 and self.mixings[1][0] <= self.position:
            self.mixings.popleft()
        return samples + rhythms

    def _source_block(self, _: int) -> Floats:
        block = np.zeros((len(_AREAS), _BLOCK))
        for index, ((low_hz, high_hz), amplitude_uv) in enumerate(_RHYTHMS):
            noise = self._rng.standard_normal(block.shape)
            band, self._states[index] = signal.sosfilt(
                self._filters[index], noise, zi=self._states[index]
            )
            block += amplitude_uv * band / np.sqrt(2 * (high_hz - low_hz) / SFREQ)
        return block


class ImaginingSubject(SyntheticSubject):
    """The drift begins after calibration. It counts commands, so no delay can alter it."""

    def __init__(
        self, settings: SubjectSettings, *, seed: int, mains_hz: float = 50.0, drift: float = 1.0
    ) -> None:
        super().__init__(settings, seed=seed, mains_hz=mains_hz)
        noise_rng, self._effort_rng = np.random.default_rng([seed, *b"imagery"]).spawn(2)
        self.timeline = self._rhythms = _Rhythms(self.timeline, noise_rng)
        self._drift, self._commands = drift, 0

    def imagine(self, first_sample: int, n_samples: int, action: str, *, calibration: bool) -> None:
        """Imagine the movement that commands the action of this name."""
        self._commands += not calibration
        mixing = _mixing(-self._drift * np.expm1(-self._commands / _DRIFT_COMMANDS))
        gains = np.exp(self._effort_rng.normal(_DEPTH * np.array(_EFFECTS[action]), _VARIATION))
        self._rhythms.mixings += [
            (first_sample, mixing * gains),
            (first_sample + n_samples, mixing),
        ]


def _mixing(drifted: float) -> Floats:
    """Shape (n_channels, n_areas)."""
    patterns = [scalp_pattern((x, y), _SPREAD) for x, y in _AREAS + drifted * _SLIDE]
    return np.asarray(np.column_stack(patterns) * _AMPLITUDE_DRIFT**drifted)
