"""How long after a reported onset a photodiode or a trigger saw the motion."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError

SEARCH_S = (-0.15, 0.4)
"""Where an edge is looked for, from the onset."""
BASELINE_S = 0.1
"""The signal must rest for this long before that."""
FEWEST_ONSETS = 5

_EDGE_OVER_NOISE = 10.0


@dataclass(frozen=True)
class Latency:
    delays_s: tuple[float, ...]
    n_onsets: int

    @property
    def offset_s(self) -> float:
        return float(np.median(self.delays_s))

    @property
    def jitter_s(self) -> float:
        return float(np.std(self.delays_s, ddof=1))


def edge_delay_s(delays_s: Floats, values: Floats) -> float | None:
    """When a signal, sampled at these times from an onset, first went half its way up or down."""
    resting = (delays_s >= SEARCH_S[0] - BASELINE_S) & (delays_s < SEARCH_S[0])
    searched = np.flatnonzero((delays_s >= SEARCH_S[0]) & (delays_s <= SEARCH_S[1]))
    if resting.sum() < 2 or not len(searched):
        return None
    departure = np.abs(values - np.median(values[resting]))
    half = departure[searched].max() / 2
    if not 2 * half > _EDGE_OVER_NOISE * np.sqrt(np.mean(departure[resting] ** 2)):
        return None
    crossed = searched[np.argmax(departure[searched] >= half)]
    around = slice(crossed - 1, crossed + 1)
    return float(np.interp(half, departure[around], delays_s[around]))


def trigger_delay_s(delays_s: Floats, codes: Floats) -> float | None:
    """The first trigger near an onset. Apps also send the return to 0, or repeat a held code."""
    near = (delays_s >= SEARCH_S[0] - BASELINE_S) & (delays_s <= SEARCH_S[1]) & (codes != 0)
    first_s = float(delays_s[near].min(initial=np.inf))
    return first_s if SEARCH_S[0] <= first_s <= SEARCH_S[1] else None


def summarise(delays_s: Sequence[float | None], sensor: str) -> Latency:
    found = tuple(delay_s for delay_s in delays_s if delay_s is not None)
    if len(delays_s) < FEWEST_ONSETS:
        raise InputError(
            f"The run gave {len(delays_s)} onsets, and {FEWEST_ONSETS} are needed. "
            "Start teachbmi latency first, then a longer run."
        )
    if len(found) < max(FEWEST_ONSETS, len(delays_s) / 2):
        raise InputError(
            f"{sensor} changed clearly at only {len(found)} of {len(delays_s)} onsets. It must "
            f"rest before each action and change within {SEARCH_S[1]:g} s: check the sensor."
        )
    return Latency(found, len(delays_s))
