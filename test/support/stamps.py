"""Stamps as apps make them, and the chunks that the clock mapping makes of those."""

import numpy as np

from teachbmi_ros.eeg.live.stream_clock import StreamClock
from teachbmi_ros.eeg.stream import Chunk

START_S = 5000.0


def burst_stamps(true_s, burst, sfreq, *, jitter_s=0.003, backdated=True, seed=0):
    """Each burst is stamped on arrival: all alike, or dated back at the nominal rate."""
    samples = np.arange(len(true_s))
    lasts = np.minimum((samples // burst + 1) * burst, len(true_s)) - 1
    delays_s = np.random.default_rng(seed).exponential(jitter_s, len(true_s) // burst + 1)
    arrivals_s = np.maximum.accumulate(true_s[lasts] + delays_s[samples // burst])
    return arrivals_s - (lasts - samples) / sfreq * backdated


def date(values, stamps, arrivals_s, pull, sfreq, clock=None):
    """The stretches that come of pulling `pull` samples at a time."""
    clock = clock or StreamClock("amp", sfreq)
    stretches = []
    for first in range(0, len(stamps), pull):
        part = slice(first, first + pull)
        stretches += clock.add(values[part], stamps[part], arrivals_s[part][-1] + 0.002)
    return stretches


def date_times(true_s, stamps, pull, sfreq, clock=None):
    """Each sample's value is its true time, so that its error can be read off."""
    return date(true_s[:, np.newaxis], stamps, true_s, pull, sfreq, clock)


def errors_s(stretches):
    return np.concatenate(
        [
            one.start_s + np.arange(len(one.values)) * one.period_s - one.values[:, 0]
            for one in stretches
        ]
    )


def faults(stretches):
    return [stretch.fault for stretch in stretches if stretch.fault]


def as_chunks(stretches):
    chunks, first, segment = [], 0, 0
    for one in stretches:
        segment += bool(one.fault)
        chunks.append(Chunk(one.values.T, first, segment, one.start_s, one.period_s))
        first += len(one.values)
    return chunks
