"""The linear members of `auto`, which weigh noisy trials down and expect an evoked response."""

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.decoding.base import TimedClassifier
from teachbmi_ros.decoding.evoked import Background, denoised_sources, envelope
from teachbmi_ros.decoding.lda import between_means, solve_toeplitz
from teachbmi_ros.decoding.matrices import TINY, safe_scale
from teachbmi_ros.decoding.scorers import LinearScorer, NormalisedScorer

_SOURCES = 8
# Keeps an unusually quiet epoch from counting as overwhelming evidence.
_POWER_FLOOR = 0.3


class SourceLda(TimedClassifier):
    """Block-Toeplitz LDA on the denoised waves of a few sources, scaled by each epoch's noise."""

    def fit_scorer(self, epochs: Floats, is_error: Bools) -> NormalisedScorer:
        background = Background.of(epochs, is_error)
        filters, waves = denoised_sources(background, self._times_s(epochs), _SOURCES)
        noise = filters @ background.noise
        return NormalisedScorer(
            filters,
            filters @ background.means.mean(axis=0),
            solve_toeplitz(noise, waves),
            background.temporal,
            _POWER_FLOOR * np.mean((noise @ background.temporal) ** 2) + TINY,
        )


class RobustToeplitzLda(TimedClassifier):
    """Block-Toeplitz LDA on all channels, for responses that a few sources do not hold."""

    def fit_scorer(self, epochs: Floats, is_error: Bools) -> LinearScorer:
        background = Background.of(epochs, is_error)
        scale = safe_scale(background.noise.std(axis=(0, 2)))[:, np.newaxis]
        gain = envelope(self._times_s(epochs)) / scale
        weights = solve_toeplitz(background.noise / scale, background.difference * gain)
        return between_means(weights * gain, background.means)
