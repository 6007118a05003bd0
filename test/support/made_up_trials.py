"""Small sets of trials, quick to make and to train on."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

from teachbmi_ros.eeg.epochs import EpochLayout, Trials
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.synthetic import synthetic_trials


def bump_trials(n_trials=100, n_channels=2, *, height_uv=6.0, peak_s=0.35, seed=0):
    """Smooth noise; every fifth trial is an error, with a bump that fades across the channels."""
    layout = EpochLayout(tuple(f"E{row}" for row in range(n_channels)), 64.0, 0.0, 52)
    noise = np.random.default_rng(seed).normal(0, 10, (n_trials, n_channels, 52))
    is_error = np.arange(n_trials) % 5 == 0
    bump = height_uv * np.exp(-0.5 * ((layout.times_s - peak_s) / 0.04) ** 2)
    data_uv = gaussian_filter1d(noise, 1.0, mode="wrap")
    data_uv[is_error] += np.outer(np.linspace(1, 0.2, n_channels), bump)
    return Trials(data_uv, is_error, layout)


@cache
def subject_trials():
    """About 700 trials of the synthetic subject."""
    return synthetic_trials(SubjectSettings(), 720, seed=0)


def shuffled(trials, seed):
    return replace(trials, is_error=np.random.default_rng(seed).permutation(trials.is_error))
