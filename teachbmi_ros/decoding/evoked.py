"""Estimates of an evoked response and its background that hold up with few trials.

With 20 errors, the noise in the class means costs more accuracy than that in the covariance.
So the difference wave is denoised by what holds for any evoked potential: it is smooth,
builds up after the onset, and has few sources, often those of the response to every trial.
"""

from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.decoding.matrices import TINY, inverse_root, safe_scale

# Every sample of every trial informs the spatial covariance, so it needs only to be invertible.
_SPATIAL_SHRINKAGE = 1e-4
# Keeps the whitening from raising what the band-pass took out.
_TEMPORAL_SHRINKAGE = 0.3
_SMOOTHNESS_S = 0.03
_RISE_S = 0.2
_SIGNAL_TO_NOISE = 0.5
_COMMON_RESPONSE_WEIGHT = 4.0


@dataclass(frozen=True, eq=False)
class Background:
    """Class means and the noise around them, with noisy trials weighed down."""

    means: Floats
    """Shape (2, n_channels, n_times): correct, then error."""
    noise: Floats
    """The weighted residual of each trial."""
    counts: Floats
    """Sum of the weights in each class."""
    spatial: Floats
    temporal: Floats
    """`spatial @ noise @ temporal` is about white."""

    @classmethod
    def of(cls, epochs: Floats, is_error: Bools) -> "Background":
        centred = epochs - epochs.mean(axis=0)
        power = ((_spatial_whitening(centred) @ centred) ** 2).mean(axis=(1, 2)) + TINY
        weights = np.minimum(1, np.median(power) / power)
        by_class = np.stack([~is_error, is_error]) * weights
        counts = by_class.sum(axis=1)
        means = np.tensordot(by_class / counts[:, np.newaxis], epochs, 1)
        noise = (epochs - means[is_error.astype(int)]) * np.sqrt(weights).reshape(-1, 1, 1)
        spatial = _spatial_whitening(noise)
        over_time = _row_covariance((spatial @ noise).swapaxes(1, 2))
        over_time /= over_time.diagonal().mean() + TINY
        return cls(means, noise, counts, spatial, inverse_root(over_time, _TEMPORAL_SHRINKAGE))

    @property
    def difference(self) -> Floats:
        return np.asarray(self.means[1] - self.means[0])

    @property
    def common(self) -> Floats:
        return np.asarray(np.average(self.means, axis=0, weights=self.counts))

    @property
    def difference_variance(self) -> float:
        """Noise power in `difference`, as a share of that in one trial."""
        return float((1 / self.counts).sum())


def denoised_sources(background: Background, times_s: Floats, count: int) -> tuple[Floats, Floats]:
    """Spatial filters of the strongest sources, and the denoised difference wave of each.

    Shapes (count, n_channels) and (count, n_times); fewer if there are fewer channels.
    """
    gaps_s = times_s - times_s[:, np.newaxis]
    prior = np.exp(-0.5 * (gaps_s / _SMOOTHNESS_S) ** 2) * np.outer(*[envelope(times_s)] * 2)
    powers, shapes = np.linalg.eigh(background.temporal @ prior @ background.temporal)
    powers = np.maximum(powers, 0) / powers.mean()
    # Half of a Wiener filter: the sources are found between its two halves.
    smoothing = background.temporal @ shapes * np.sqrt(powers / (1 + _SIGNAL_TO_NOISE * powers))
    difference, common, noise = (
        background.spatial @ part @ smoothing
        for part in (background.difference, background.common, background.noise)
    )
    # The common response may weigh as much as a few times the noise in the difference,
    # so it guides while trials are few, and a huge irrelevant one cannot take over.
    noise_power = background.difference_variance * np.linalg.norm(_row_covariance(noise), 2)
    most = _COMMON_RESPONSE_WEIGHT * noise_power * len(times_s)
    weight = min(
        background.difference_variance * background.counts.sum(),
        most / (np.linalg.norm(common, 2) ** 2 + TINY),
    )
    strengths, sources = np.linalg.eigh(difference @ difference.T + weight * common @ common.T)
    strengths, sources = strengths[::-1][:count], sources.T[::-1][:count]
    waves = (strengths / (strengths[0] + TINY))[:, np.newaxis] * (sources @ difference)
    colouring = np.linalg.inv(background.temporal @ background.temporal)
    return sources @ background.spatial, waves @ smoothing.T @ colouring


def envelope(times_s: Floats) -> Floats:
    """Expected size of a response: it rises after the onset, and halves in the last quarter."""
    if len(times_s) < 2:
        return np.ones(len(times_s))
    rise = (times_s - min(times_s[0], 0)) / _RISE_S
    fall = 0.5 + 2 * (times_s[-1] - times_s) / (times_s[-1] - times_s[0])
    return np.clip(np.minimum(rise, fall), 0.01, 1)


def _row_covariance(epochs: Floats) -> Floats:
    rows = epochs.swapaxes(0, 1).reshape(epochs.shape[1], -1)
    return np.asarray(rows @ rows.T / rows.shape[1])


def _spatial_whitening(noise: Floats) -> Floats:
    covariance = _row_covariance(noise)
    scale = safe_scale(np.sqrt(covariance.diagonal()))
    return inverse_root(covariance / np.outer(scale, scale), _SPATIAL_SHRINKAGE) / scale
