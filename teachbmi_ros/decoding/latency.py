"""Latency correction, which lets an earlier recording shorten calibration (thesis, ch. 4)."""

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.evoked import Background
from teachbmi_ros.decoding.matrices import TINY
from teachbmi_ros.eeg.channels import find_channels
from teachbmi_ros.eeg.epochs import EpochLayout, Trials

_SHIFTS_S = np.arange(-100, 101) * 0.002
_USUAL_SHIFT_S = 0.1
_SOURCE = "The earlier recording"


def latency_shift_s(earlier: Trials, new: Trials) -> float:
    """How much later the response comes in `new` than in `earlier`, within 0.2 s either way.

    It is the peak of the cross-correlation of their whitened averages, over all channels.
    """
    if min(np.bincount(trials.is_error, minlength=2).min() for trials in (earlier, new)) < 2:
        raise InputError("A latency needs two trials of each class, old and new. Record more.")
    earlier = shifted(earlier, 0.0, new.layout)
    old, now = (Background.of(trials.data_uv, trials.is_error) for trials in (earlier, new))
    pooled = Background.of(
        np.concatenate([old.noise, now.noise]), np.concatenate([earlier.is_error, new.is_error])
    )
    times_s = new.layout.times_s
    difference = _evidence(old.difference, now.difference, pooled, times_s)
    difference /= now.difference_variance + old.difference_variance
    common = _evidence(old.common, now.common, pooled, times_s)
    common /= 1 / now.counts.sum() + 1 / old.counts.sum()
    # The response to every trial is the clearer one. It moves along if the cause is a delay
    # in the equipment, and need not if the task is harder to judge; so allow for both.
    prior = special.log_softmax(-0.5 * (_SHIFTS_S / _USUAL_SHIFT_S) ** 2)
    support = np.logaddexp(common, special.logsumexp(common + prior))
    return float(_SHIFTS_S[np.argmax(prior + difference + support)])


def shifted(trials: Trials, shift_s: float, layout: EpochLayout) -> Trials:
    """The trials in another layout, with their responses later by `shift_s`.

    Samples beyond their window are mirrored, which keeps the background's spectrum.
    """
    rows = find_channels(layout.channels, trials.layout.channels, _SOURCE)
    own_s = trials.layout.times_s
    span_s = own_s[-1] - own_s[0]
    if np.mean((layout.times_s >= own_s[0]) & (layout.times_s <= own_s[-1])) < 0.5:
        raise InputError(
            f"{_SOURCE} has epochs from {own_s[0]:.3g} to {own_s[-1]:.3g} s, less than half of "
            "the new ones. Set preprocessing.window_s to what both hold."
        )
    mirrored_s = own_s[-1] - np.abs((layout.times_s - shift_s - own_s[0]) % (2 * span_s) - span_s)
    resampling = CubicSpline(own_s, np.eye(len(own_s)), axis=1)(mirrored_s)
    return Trials(trials.data_uv[:, rows] @ resampling, trials.is_error, layout, trials.notes)


def _evidence(old: Floats, new: Floats, background: Background, times_s: Floats) -> Floats:
    """For each shift, the log-likelihood that `new` holds `old`, at the noise of one trial."""
    patterns, strengths, waves = np.linalg.svd(background.spatial @ old, full_matrices=False)
    # The weak sources of an average are mostly noise.
    waves *= (strengths * (strengths / (strengths[0] + TINY)) ** 2)[:, np.newaxis]
    templates = CubicSpline(times_s, waves, axis=1, extrapolate=False)(
        times_s - _SHIFTS_S[:, np.newaxis]
    )
    filters = np.nan_to_num(templates) @ (background.temporal @ background.temporal)
    sources = patterns.T @ background.spatial
    noise = sources @ background.noise
    covariances = noise.transpose(1, 2, 0) @ noise.transpose(1, 0, 2) / len(noise)
    match = np.einsum("cst,ct->s", filters, sources @ new)
    variance = ((filters @ covariances) * filters).sum(axis=(0, 2))
    return np.asarray(np.maximum(match, 0) ** 2 / (2 * variance + TINY))
