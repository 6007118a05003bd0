"""The covariance of the EEG's background, from few trials."""

import numpy as np

from teachbmi_ros.common.arrays import Floats

# In trials: how many it takes before the sample covariance counts as much as the stationary one.
_STATIONARY_TRIALS_PER_FEATURE = 16.0
# And how many it takes before each channel pair is trusted with its own spectrum.
_SEPARABLE_TRIALS_PER_CHANNEL = 50.0
# Filtered or re-referenced epochs have directions without any noise, which must not look precious.
_FLOOR = 0.003


def noise_covariance(sample: Floats, shape: tuple[int, int], n_trials: float) -> Floats:
    """The sample covariance of (n_channels, n_times) trials, shrunk towards a stationary one."""
    trust = n_trials / (n_trials + _STATIONARY_TRIALS_PER_FEATURE * len(sample))
    return trust * sample + (1 - trust) * _stationary(sample, shape, n_trials)


def _stationary(covariance: Floats, shape: tuple[int, int], n_trials: float) -> Floats:
    """The block-Toeplitz estimate: a covariance that depends on two channels and on their lag.

    Dividing each lag's sum by the epoch's length, not by its own number of terms, tapers the
    long lags and keeps the result positive definite.
    """
    n_channels, n_times = shape
    blocks = covariance.reshape(n_channels, n_times, n_channels, n_times)
    lags = range(1 - n_times, n_times)
    by_lag = np.stack([blocks.trace(lag, 1, 3) for lag in lags], axis=-1) / n_times
    spatial, temporal = by_lag[:, :, n_times - 1], by_lag.trace()
    separable = spatial[:, :, np.newaxis] * temporal / temporal[n_times - 1]
    trust = n_trials / (n_trials + _SEPARABLE_TRIALS_PER_CHANNEL * n_channels)
    by_lag = trust * by_lag + (1 - trust) * separable
    times = np.arange(n_times)
    toeplitz = by_lag[:, :, times - times[:, np.newaxis] + n_times - 1]
    result = toeplitz.transpose(0, 2, 1, 3).reshape(covariance.shape)
    floor = (_FLOOR + 1 / n_trials**2) * spatial.trace() / n_channels
    return np.asarray(result + floor * np.eye(len(result)))


def spatial_covariance(covariance: Floats, shape: tuple[int, int]) -> Floats:
    return np.asarray(covariance.reshape(shape + shape).trace(0, 1, 3) / shape[1])
