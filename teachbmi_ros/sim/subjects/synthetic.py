"""A synthetic person's EEG: ErrPs on a background of 1/f noise, alpha, mains hum and blinks."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
from scipy import signal

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.epochs import Epoch, Trials
from teachbmi_ros.eeg.preprocessing import EpochFilter, InvalidEpoch, Preprocessing
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.changes import Fading
from teachbmi_ros.sim.subjects.timeline import Timeline

SFREQ = 256.0
# The montage of Iturrate 2015, in 10% steps to the right of Cz and in front of it.
_ELECTRODES = {
    "Fz": (0, 2),
    **{f"FC{name}": (x, 1) for x, name in enumerate("31z24", -2)},
    **{f"C{name}": (x, 0) for x, name in enumerate("31z24", -2)},
    **{f"CP{name}": (x, -1) for x, name in enumerate("31z24", -2)},
}
CHANNELS = tuple(_ELECTRODES)
_PLACES = np.array(list(_ELECTRODES.values()), dtype=float)

# Peak (s), width (s), height relative to the P3, and place of the N2, P3 and N4 of the
# error-minus-correct wave. Latencies follow Iturrate 2015, fig. 2b, and the thesis, 5.3.1.
_ERRP_PEAKS = (
    (0.25, 0.025, -0.5, (0, 1.2)),
    (0.34, 0.045, 1.0, (0, 0.7)),
    (0.50, 0.060, -0.9, (0, 1.0)),
)
# Every noticed movement, right or wrong, evokes a small visual response.
_VISUAL_PEAKS = ((0.16, 0.025, -2.0, (0, -2)), (0.26, 0.05, 2.0, (0, -1)))
_RESPONSE_S = 1.2
# Errors raise fronto-central power at 4 to 8 Hz (Omedes 2013, section 3.2.1).
_THETA_HZ = (4.5, 7.5)
_THETA_BURST = ((0.42, 0.16, 1.0, (0, 1.0)),)

_BACKGROUND_UV = 12.0
_BACKGROUND_CORNERS_HZ = (0.3, 1.2, 5.0, 20.0, 80.0)
_SENSOR_UV = 1.5
_ALPHA_UV = 6.0
_MAINS_UV = 5.0
_BLINK_UV = 260.0
_BLOCK = 256


def scalp_pattern(place: tuple[float, float], spread: float = 1.5) -> Floats:
    """Weight of a source below `place` on each channel, 1 at the nearest."""
    weights = np.exp(-((_PLACES - place) ** 2).sum(axis=1) / (2 * spread**2))
    return np.asarray(weights / weights.max())


class _Resonance:
    """Unit-variance noise through a fixed filter, continuous from one block to the next."""

    def __init__(self, b: list[float], a: list[float], n_sources: int) -> None:
        gain = np.linalg.norm(signal.lfilter(b, a, signal.unit_impulse(8 * _BLOCK)))
        self._b, self._a = np.array(b) / gain, a
        self._state = np.zeros((n_sources, max(len(a), len(b)) - 1))

    def next_block(self, rng: np.random.Generator) -> Floats:
        noise = rng.standard_normal((len(self._state), _BLOCK))
        block, self._state = signal.lfilter(self._b, self._a, noise, zi=self._state)
        return np.asarray(block)


class SyntheticSubject:
    """16 channels at 256 Hz. The samples depend on the seed and the responses, not on reads."""

    channels = CHANNELS
    sfreq = SFREQ

    def __init__(self, settings: SubjectSettings, *, seed: int, mains_hz: float = 50.0) -> None:
        self._settings = settings
        self._mains_hz = mains_hz
        self._fading = Fading(settings.fading)
        generators = np.random.default_rng(seed).spawn(3)
        self._noise_rng, self._response_rng, self._error_rng = generators
        # Equal power in low-passes two octaves apart sums to a 1/f spectrum.
        self._background = [
            _Resonance([1.0], [1.0, -np.exp(-2 * np.pi * corner / SFREQ)], len(CHANNELS))
            for corner in _BACKGROUND_CORNERS_HZ
        ]
        b, a = signal.iirpeak(10.0, 6.0, fs=SFREQ)
        self._alpha = _Resonance(list(b), list(a), n_sources=1)
        distances = np.linalg.norm(_PLACES[:, np.newaxis] - _PLACES, axis=2)
        correlation = 0.85 * np.exp(-((distances / 3.0) ** 2)) + 0.15 * np.exp(-distances / 1.5)
        self._mixing = np.linalg.cholesky(correlation)
        self._hum_uv = _MAINS_UV * self._noise_rng.uniform(0.5, 1.5, (len(CHANNELS), 1))
        self.timeline = Timeline(len(CHANNELS), self._background_block)

    def respond(self, onset_sample: int, is_error: bool) -> float | None:
        """Add the brain's response to an action that became visible at this sample.

        Returns how many seconds later it was noticed, or None if it never was.
        """
        noticed = self._response_rng.random() >= self._settings.lapse_rate
        delay_s = self._response_rng.normal(self._settings.latency_s, self._settings.jitter_s)
        progress = self._progress(onset_sample)
        delay_s += progress * self._settings.drift_s
        size = self._fading.next_size(is_error) * (1 - progress * self._settings.fatigue)
        if not noticed:
            return None
        mean_s = (self._settings.noticing_s or 0.0) if is_error else 0.0
        noticing_s = float(self._error_rng.gamma(2, mean_s / 2))
        times_s = np.arange(round((_RESPONSE_S + noticing_s) * SFREQ)) / SFREQ
        wave = _peaks(_VISUAL_PEAKS, times_s)
        if is_error:
            wave += size * self._error_wave(times_s - delay_s - noticing_s)
        self.timeline.add(onset_sample, self._gain(onset_sample) * wave)
        return noticing_s

    def next_epoch(self, cut: EpochFilter, is_error: bool) -> Epoch:
        """Respond to one more action, and read its epoch. It may raise `InvalidEpoch`."""
        self.respond(self.timeline.position - cut.start, is_error)
        return cut(self.timeline.read(cut.stop - cut.start))

    def next_trials(self, cut: EpochFilter, labels: Iterable[bool]) -> Trials:
        """The valid ones among the epochs of these actions."""
        epochs, kept = [], []
        for is_error in labels:
            with suppress(InvalidEpoch):
                epochs.append(self.next_epoch(cut, is_error).data_uv)
                kept.append(is_error)
        return Trials(np.array(epochs), np.array(kept, dtype=bool), cut.layout)

    def _progress(self, sample: int) -> float:
        """How far drift and fatigue have come, from 0 to 1."""
        return min(1.0, sample / SFREQ / self._settings.change_over_s)

    def _gain(self, sample: int) -> float:
        return 1 + self._progress(sample) * (self._settings.drift_gain - 1)

    def _error_wave(self, times_s: Floats) -> Floats:
        wave = self._settings.errp_uv * _peaks(_ERRP_PEAKS, times_s)
        if self._settings.theta_uv:
            cycles = self._error_rng.uniform(*_THETA_HZ) * times_s + self._error_rng.random()
            burst = _peaks(_THETA_BURST, times_s) * np.sin(2 * np.pi * cycles)
            wave += self._settings.theta_uv * burst
        return np.asarray(wave)

    def _background_block(self, first_sample: int) -> Floats:
        rng = self._noise_rng
        pink = sum(part.next_block(rng) for part in self._background)
        block = self._mixing @ pink * (_BACKGROUND_UV / np.sqrt(len(self._background)))
        block += _SENSOR_UV * rng.standard_normal(block.shape)
        block += _ALPHA_UV * scalp_pattern((0, -3), 3.0)[:, None] * self._alpha.next_block(rng)
        times_s = (first_sample + np.arange(_BLOCK)) / SFREQ
        block += self._hum_uv * np.sin(2 * np.pi * self._mains_hz * times_s)
        gain = self._gain(first_sample)
        if rng.random() < self._settings.blinks_per_minute / 60 * _BLOCK / SFREQ:
            blink = np.outer(scalp_pattern((0, 5), 3.0), np.hanning(round(0.3 * SFREQ)))
            self.timeline.add(first_sample + int(rng.integers(_BLOCK)), gain * _BLINK_UV * blink)
        return np.asarray(gain * block)


def _peaks(
    peaks: tuple[tuple[float, float, float, tuple[float, float]], ...], times_s: Floats
) -> Floats:
    waves = [
        height * np.outer(scalp_pattern(place), np.exp(-0.5 * ((times_s - peak_s) / width_s) ** 2))
        for peak_s, width_s, height, place in peaks
    ]
    return np.asarray(np.sum(waves, axis=0))


def epoch_filter(preprocessing: Preprocessing) -> EpochFilter:
    return EpochFilter(preprocessing, CHANNELS, SFREQ, "The synthetic subject")


def synthetic_trials(
    settings: SubjectSettings,
    n_trials: int,
    *,
    seed: int,
    error_rate: float = 0.2,
    preprocessing: Preprocessing | None = None,
) -> Trials:
    """The valid ones among `n_trials` epochs, filtered as the live decoder would."""
    preprocessing = preprocessing or Preprocessing()
    subject = SyntheticSubject(settings, seed=seed, mains_hz=preprocessing.mains_hz)
    labels = np.random.default_rng(seed).permutation(n_trials) < round(error_rate * n_trials)
    return subject.next_trials(epoch_filter(preprocessing), labels)
