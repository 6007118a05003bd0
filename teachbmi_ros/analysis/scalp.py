"""Where the electrodes lie on a spherical head, and maps over it."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import mne
import numpy as np
from matplotlib.axes import Axes

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.eeg.channels import are_sockets

FEWEST_TO_MAP = 6
# MNE 1.13 renamed this montage, whose positions are in MNI coordinates.
_MONTAGE_NAMES = ("colin27_1005", "standard_1005")
_LOWEST_ON_SKULL_M = -0.03
# The ring through Fpz, T7 and Oz lies a little inside the outline of a head.
_OUTLINE_RAD = 1.8


@cache
def _template() -> tuple[dict[str, Floats], Floats, float]:
    name = next(name for name in _MONTAGE_NAMES if name in mne.channels.get_builtin_montages())
    positions_m = mne.channels.make_standard_montage(name).get_positions()["ch_pos"]
    points_m = np.array([at for at in positions_m.values() if at[2] > _LOWEST_ON_SKULL_M])
    terms = np.column_stack([2 * points_m, np.ones(len(points_m))])
    *centre_m, rest = np.linalg.lstsq(terms, (points_m**2).sum(axis=1), rcond=None)[0]
    return positions_m, np.array(centre_m), float(np.sqrt(rest + np.dot(centre_m, centre_m)))


def head_sphere() -> tuple[Floats, float]:
    """Centre in MNI coordinates, and radius, of the sphere that fits the electrodes, in metres."""
    return _template()[1:]


def placed_rows(channels: Sequence[str]) -> list[int]:
    """Those of the channels whose names give a place."""
    if are_sockets(channels):
        return []
    return [row for row, name in enumerate(channels) if name in _template()[0]]


def directions(channels: Sequence[str]) -> Floats:
    """Shape (n_channels, 3): unit vectors from the centre, to the right, the nose and the top."""
    positions_m, centre_m, _ = _template()
    offsets_m = np.array([positions_m[name] for name in channels]) - centre_m
    return np.asarray(offsets_m / np.linalg.norm(offsets_m, axis=1, keepdims=True))


def draw_map(axes: Axes, values: Floats, channels: Sequence[str], limit: float) -> Any:
    """Colours the scalp only as far as the electrodes reach. Returns the image."""
    rows = placed_rows(channels)
    x, y, z = directions([channels[row] for row in rows]).T
    polar_rad, azimuth_rad = np.arccos(z), np.arctan2(y, x)
    places = polar_rad[:, np.newaxis] * np.column_stack([np.cos(azimuth_rad), np.sin(azimuth_rad)])
    image, _ = mne.viz.plot_topomap(
        values[rows],
        places * 0.1 / _OUTLINE_RAD,
        axes=axes,
        sphere=0.1,
        extrapolate="local" if np.ptp(places, axis=0).min() < 2.5 else "head",
        cmap="RdBu_r",
        vlim=(-limit, limit),
        contours=0,
        show=False,
    )
    return image
