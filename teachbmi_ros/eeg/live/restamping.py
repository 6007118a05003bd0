"""Fixes the stamps of a stream that runs faster than it declares."""

import numpy as np

from teachbmi_ros.common.arrays import Floats

_SAME_SPACING_S = 1e-7
_LONGEST_BURST_S = 1.0


class Restamper:
    """LSL dates a burst back from its last sample at the declared rate, which is then too early.

    Only the next burst shows that one is whole, so the newest always waits.
    """

    def __init__(self, declared_hz: float, true_hz: float) -> None:
        self._declared_s, self._true_s = 1 / declared_hz, 1 / true_hz
        self._held: tuple[Floats, Floats] | None = None

    def add(self, values: Floats, stamps: Floats) -> tuple[Floats, Floats]:
        """Take (n_samples, n_channels) values and their stamps; return the whole bursts."""
        if self._held:
            values = np.concatenate([self._held[0], values])
            stamps = np.concatenate([self._held[1], stamps])
        ends = np.flatnonzero(np.abs(np.diff(stamps) - self._declared_s) > _SAME_SPACING_S)
        n_whole = int(ends[-1]) + 1 if len(ends) else 0
        if (len(stamps) - n_whole) * self._true_s > _LONGEST_BURST_S:
            # No burst: the app stamps by counting. The check of its clock will say so.
            self._held = None
            return values, stamps
        self._held = values[n_whole:], stamps[n_whole:]
        samples = np.arange(n_whole)
        last = ends[np.searchsorted(ends, samples)]
        return values[:n_whole], stamps[last] - (last - samples) * self._true_s
