"""Our detector: a matched filter for the ErrP's wave, and the power of its theta burst.

The background is learned from all the quiet EEG, which a continuous calibration has plenty of.
"""

from dataclasses import replace
from itertools import permutations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.evoked import Background, denoised_sources, envelope
from teachbmi_ros.decoding.lda import solve_toeplitz
from teachbmi_ros.decoding.matrices import TINY, inverse_root
from teachbmi_ros.paradigms.arena.detection.frames import FRAME_HZ, HOP_FRAMES
from teachbmi_ros.paradigms.arena.detection.scorers import MatchedScorer

TEMPLATE_FRAMES = 52
WINDOW_FRAMES = TEMPLATE_FRAMES + HOP_FRAMES - 1
"""The template is tried at every frame of a hop: half a hop is a sixth of a cycle of the wave."""
SLACK_FRAMES = 12
"""How far a response may be moved to either side when they are aligned."""

_SOURCES = 6
_SMOOTHNESS_S = 0.03
_ALIGNING_ROUNDS = 3
_JITTER_S = 0.1
# The band of Omedes 2013, theta and 1 Hz to either side.
_THETA_HZ = (3.0, 9.0)
_THETA_SPAN_S = (0.1, 0.8)
_THETA_TERMS = 10
_THETA_TO_NOISE = 2.0
_MEAN_WEIGHT = 2.0
_SPATIAL_SHRINKAGE, _TEMPORAL_SHRINKAGE = 1e-4, 0.01
_USUAL_POWER_RANGE = 2.0
_TIMES_S = np.arange(TEMPLATE_FRAMES) / FRAME_HZ
_LAGS_S = _TIMES_S - _TIMES_S[:, np.newaxis]


def fit_matched(errors: Floats, corrects: Floats, quiet: Floats) -> MatchedScorer:
    """`errors` begin `SLACK_FRAMES` before their onsets, and end as long after the template.

    `corrects` begin at the onsets of correct motion, and `quiet` anywhere. The gains are those
    of a Gaussian likelihood ratio, for the caller to correct on held-out windows.
    """
    shifted = sliding_window_view(errors, TEMPLATE_FRAMES, axis=2).transpose(0, 2, 1, 3)
    epochs = np.concatenate([shifted[:, SLACK_FRAMES], quiet[..., :TEMPLATE_FRAMES]])
    background = Background.of(epochs, np.arange(len(epochs)) < len(errors))
    shifted = shifted - _shared_response(corrects[..., :TEMPLATE_FRAMES], background)
    noise = background.noise[len(errors) :]
    strongest = _strongest_source(shifted[:, SLACK_FRAMES], noise)
    _, responses, wave = _read_source(strongest, shifted, noise)
    strongest = _best_filter(responses.mean(axis=0), wave, strongest, noise)
    whitening, responses, wave = _read_source(strongest, shifted, noise)
    theta = _theta_terms(whitening)
    others, rest = _other_sources(strongest, responses, replace(background, noise=noise))
    weights = np.vstack([(whitening @ whitening - theta @ theta.T) @ wave, rest])
    padding = [((0, 0), (shift, HOP_FRAMES - 1 - shift)) for shift in range(HOP_FRAMES)]
    return MatchedScorer(
        np.vstack([strongest, others]),
        np.stack([np.pad(weights, pad) for pad in padding]),
        np.pad(theta, padding[1][::-1]),
        _USUAL_POWER_RANGE * np.mean((others @ noise) ** 2),
        np.array([1.0, 0.5]),
    )


def _read_source(source: Floats, shifted: Floats, noise: Floats) -> tuple[Floats, Floats, Floats]:
    """The source's whitening in time, the responses aligned on it, and its denoised wave."""
    whitening = _whitening(source @ noise)
    responses = _aligned(source @ shifted @ whitening, shifted)
    mean = source @ responses.mean(axis=0)
    # A Wiener filter for a smooth wave that builds up after the onset.
    prior = np.exp(-0.5 * (_LAGS_S / _SMOOTHNESS_S) ** 2) * np.outer(*[envelope(_TIMES_S)] * 2)
    prior *= mean @ mean / np.trace(prior)
    uncertainty = np.linalg.inv(whitening @ whitening) / len(responses)
    return whitening, responses, prior @ np.linalg.solve(prior + uncertainty, mean)


def _whitening(noise: Floats) -> Floats:
    return inverse_root(_over_time(noise), _TEMPORAL_SHRINKAGE)


def _best_filter(mean: Floats, wave: Floats, source: Floats, noise: Floats) -> Floats:
    """The spatial filter of most likelihood, once the wave is known."""
    whitening = _whitening(source @ noise)
    spatial = inverse_root(_over_channels(noise @ whitening), _SPATIAL_SHRINKAGE)
    best = spatial @ spatial @ mean @ whitening @ whitening @ wave
    return np.asarray(best / ((best @ noise).std() + TINY))


def _other_sources(
    strongest: Floats, responses: Floats, background: Background
) -> tuple[Floats, Floats]:
    """Filters and templates for what the strongest source leaves out.

    With few errors that is mostly noise. So it counts only as far as a template from one half
    of the responses is found again in the other half.
    """
    pattern = _over_channels(background.noise) @ strongest
    without = np.eye(len(pattern)) - np.outer(pattern, strongest) / (pattern @ strongest + TINY)

    def fit(some: Floats) -> tuple[Floats, Floats]:
        wave = without @ some.mean(axis=0)
        known = replace(background, means=np.stack([np.zeros_like(wave), wave]))
        filters, waves = denoised_sources(known, _TIMES_S, _SOURCES)
        filters = filters @ without
        weights = solve_toeplitz(filters @ background.noise, waves)
        return filters, weights / _spread(filters @ background.noise, weights)

    separations = []
    for seen, new in permutations((responses[::2], responses[1::2])):
        filters, weights = fit(seen)
        separations.append((filters @ new.mean(axis=0) * weights).sum())
    filters, weights = fit(responses)
    return filters, max(0.0, float(np.mean(separations))) * weights


def _spread(noise: Floats, weights: Floats) -> float:
    return float((noise.reshape(len(noise), -1) @ weights.ravel()).std() + TINY)


def _over_time(source: Floats) -> Floats:
    """The stationary covariance of (n_windows, n_times)."""
    products = source.T @ source / source.size
    return np.asarray(linalg.toeplitz([np.trace(products, lag) for lag in range(len(products))]))


def _over_channels(epochs: Floats) -> Floats:
    return np.asarray(np.tensordot(epochs, epochs, ((0, 2), (0, 2))) / len(epochs))


def _strongest_source(errors: Floats, noise: Floats) -> Floats:
    """The spatial filter whose power errors raise the most, by their wave and by their burst."""
    band = _theta_terms(np.eye(TEMPLATE_FRAMES))
    spatial = inverse_root(_over_channels(noise @ band), _SPATIAL_SHRINKAGE)
    white = spatial @ errors @ band
    # One trial with an artefact must not choose the filter.
    power = (white**2).mean(axis=(1, 2), keepdims=True) + TINY
    white *= np.sqrt(np.minimum(1, np.median(power) / power))
    mean = white.mean(axis=0, keepdims=True)
    _, axes = np.linalg.eigh(_over_channels(white) + _MEAN_WEIGHT * _over_channels(mean))
    strongest = axes[:, -1] @ spatial
    return np.asarray(strongest / ((strongest @ noise).std() + TINY))


def _shared_response(corrects: Floats, background: Background) -> Floats:
    """What follows any mark, such as a button press's potential, as far as it exceeds the noise."""
    mean = corrects.mean(axis=0)
    power, noise_power = (
        np.mean((background.spatial @ part @ background.temporal) ** 2)
        for part in (mean, background.noise)
    )
    return np.asarray(mean * max(0.0, 1 - noise_power / len(corrects) / (power + TINY)))


def _aligned(white: Floats, shifted: Floats) -> Floats:
    """Each trial's response, weighed over its shifts by how well it fits the others.

    Shapes (n_trials, n_shifts, n_features) and (n_trials, n_shifts, n_channels, n_times).
    """
    shifts_s = np.arange(-SLACK_FRAMES, SLACK_FRAMES + 1) / FRAME_HZ
    log_prior = -0.5 * (shifts_s / _JITTER_S) ** 2
    weights = np.tile(shifts_s == 0, (len(white), 1)).astype(float)
    for _ in range(_ALIGNING_ROUNDS):
        own = np.einsum("ts,tsf->tf", weights, white)
        # A trial's own noise would fit itself best wherever it happens to lie.
        others = (own.sum(axis=0) - own) / (len(own) - 1)
        fits = np.einsum("tsf,tf->ts", white, others) + log_prior
        weights = np.exp(fits - fits.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
    return np.asarray(np.einsum("ts,tscn->tcn", weights, shifted))


def _theta_terms(whitening: Floats) -> Floats:
    """The best quadratic test for a burst of any phase, in noise that `whitening` makes white."""
    share = np.clip((_TIMES_S - _THETA_SPAN_S[0]) / np.ptp(_THETA_SPAN_S), 0, 1)
    burst = np.sinc(np.ptp(_THETA_HZ) * _LAGS_S) * np.cos(2 * np.pi * np.mean(_THETA_HZ) * _LAGS_S)
    burst *= np.outer(*[np.sin(np.pi * share)] * 2)
    powers, shapes = np.linalg.eigh(whitening @ burst @ whitening)
    powers = _THETA_TO_NOISE * powers[-_THETA_TERMS:] / powers[-1]
    return np.asarray(whitening @ shapes[:, -_THETA_TERMS:] * np.sqrt(powers / (1 + powers)))
