"""From an epoch of any layout to the short vector that a calibration-free policy models."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teachbmi_ros.common.arrays import Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.channels import standard_name
from teachbmi_ros.eeg.epochs import Epoch, EpochLayout

_ROWS = {"N": 5, "Fp": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "C": 0, "T": 0}
_ROWS |= {"CP": -1, "TP": -1, "P": -2, "PO": -3, "O": -4, "I": -5}
_TEN_TEN = re.compile(rf"({'|'.join(_ROWS)})(z|\d+)")
# Between FCz and Cz, and nearer to FCz, where Iturrate 2015 and the thesis find the ErrP.
_ERRP_ROW = 0.8
_FEWEST_TIMES, _ERRP_RATE_HZ = 3, 32
_MOST_FEATURES = 256


def steps_from_errp(channels: Sequence[str]) -> Floats:
    """Each channel's distance from the ErrP's centre, in 10-10 steps; NaN for other names."""
    distances = np.full(len(channels), np.nan)
    for index, channel in enumerate(channels):
        if parts := _TEN_TEN.fullmatch(standard_name(channel)):
            column = 0 if parts[2] == "z" else math.ceil(int(parts[2]) / 2)
            distances[index] = math.hypot(column, _ROWS[parts[1]] - _ERRP_ROW)
    return distances


def check_window(layout: EpochLayout, window_s: tuple[float, float]) -> Ints:
    """The samples within the window. Raises an InputError if they cannot show an ErrP."""
    margin_s, times_s = 0.5 / layout.sfreq, layout.times_s
    inside = np.flatnonzero(
        (times_s >= window_s[0] - margin_s) & (times_s <= window_s[1] + margin_s)
    )
    if len(inside) < _FEWEST_TIMES * max(1, round(layout.sfreq / _ERRP_RATE_HZ)):
        raise InputError(
            f"Epochs from {times_s[0]:.2f} to {times_s[-1]:.2f} s hold too little of the ErrP. "
            f"Let preprocessing.window_s cover {window_s[0]:g} to {window_s[1]:g} s."
        )
    return inside


@dataclass(frozen=True, eq=False)
class Features:
    """The means of short bins of time, on the channels nearest to the ErrP."""

    layout: EpochLayout
    rows: list[int]
    bins: Floats
    """Shape (layout.n_times, n_bins)."""

    @classmethod
    def choose(
        cls,
        layout: EpochLayout,
        *,
        most_channels: int,
        window_s: tuple[float, float],
        rate_hz: float,
    ) -> "Features":
        distances = steps_from_errp(layout.channels)
        if np.isnan(distances).all():
            # Nothing says where these are, so cover the cap.
            spread = np.linspace(0, len(distances) - 1, min(most_channels, len(distances)))
            rows = [round(row) for row in spread]
        else:
            rows = sorted(np.argsort(distances, kind="stable")[:most_channels].tolist())
        inside = check_window(layout, window_s)
        width = max(1, round(layout.sfreq / rate_hz))
        while len(rows) * (len(inside) // width) > _MOST_FEATURES:
            width += 1
        bins = np.zeros((layout.n_times, len(inside) // width))
        used = np.arange(bins.shape[1] * width)
        bins[inside[used], used // width] = 1 / width
        return cls(layout, rows, bins)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), self.bins.shape[1]

    @property
    def channels(self) -> list[str]:
        return [self.layout.channels[row] for row in self.rows]

    @property
    def times_s(self) -> Floats:
        return np.asarray(self.layout.times_s @ self.bins)

    def __call__(self, epoch: Epoch) -> Floats:
        return np.asarray(epoch.data_uv[self.rows] @ self.bins, dtype=float).ravel()
