"""Trials with a known ErrP in white noise, quick to make."""

import numpy as np

from teachbmi_ros.eeg.epochs import EpochLayout, Trials

LAYOUT = EpochLayout(("FCz", "Cz"), 32.0, 0.2, 17)


def made_up(peak_s=0.45, height=2.0, layout=LAYOUT, seed=0):
    """White noise, and in errors one bump that is nothing like the literature's ErrP."""
    rng = np.random.default_rng(seed)
    is_error = np.arange(800) % 2 == 0
    data_uv = rng.standard_normal((800, len(layout.channels), layout.n_times))
    data_uv[is_error] += height * np.exp(-(((layout.times_s - peak_s) / 0.05) ** 2))
    return Trials(data_uv, is_error, layout)
