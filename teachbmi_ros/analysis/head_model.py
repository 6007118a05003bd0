"""Sources in a four-shell spherical head, which needs no MRI: dipole fits and sLORETA."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import mne
import numpy as np

from teachbmi_ros.analysis.scalp import directions, head_sphere, placed_rows
from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.common.errors import InputError

FEWEST_ELECTRODES = 12
GRID_MM = 10.0
_REGULARISATION = 1 / 9
_QUIET = {"verbose": "error"}


class Dipole(NamedTuple):
    position_mm: Floats
    """Approximate MNI coordinates: to the right, to the nose and to the top."""
    residual_variance: float


class HeadModel:
    """Maps have a value for each of `channels`, in any reference. Unplaced ones are ignored."""

    def __init__(self, channels: Sequence[str]) -> None:
        self._rows = placed_rows(channels)
        if len(self._rows) < FEWEST_ELECTRODES:
            raise InputError(
                f"Locating sources needs {FEWEST_ELECTRODES} channels with 10-10 names, and "
                f"there are {len(self._rows)}. Record more, or name them with eeg.montage."
            )
        names = [channels[row] for row in self._rows]
        centre_m, radius_m = head_sphere()
        self.centre_mm, self.radius_mm = 1000 * centre_m, 1000 * radius_m
        places_m = dict(zip(names, radius_m * directions(names), strict=True))
        self._info = mne.create_info(names, 1000.0, "eeg")
        self._info.set_montage(
            mne.channels.make_dig_montage(places_m, coord_frame="head"), **_QUIET
        )
        self._sphere = mne.make_sphere_model((0.0, 0.0, 0.0), radius_m, **_QUIET)

    @property
    def grid_mm(self) -> Floats:
        """Shape (n_points, 3): where `sloreta` looks."""
        return np.asarray(1000 * self._forward["source_rr"] + self.centre_mm)

    @property
    def lead_field(self) -> Floats:
        """Shape (n_placed_channels, 3 n_points): the map of each point's dipoles in x, y and z."""
        return np.array(self._forward["sol"]["data"], dtype=float)

    def fit_dipoles(self, maps: Floats) -> list[Dipole]:
        """One dipole for each column of `maps`."""
        placed = maps[self._rows] - maps[self._rows].mean(axis=0)
        # Only a map's shape matters; 10 µV keeps MNE's tolerances in their usual range.
        evoked = mne.EvokedArray(1e-5 * placed / np.abs(placed).max(axis=0), self._info, **_QUIET)
        evoked.set_eeg_reference(projection=True, **_QUIET)
        noise = mne.make_ad_hoc_cov(self._info, **_QUIET)
        # MNE 1.11 wants this transform even without MEG.
        evoked.info["dev_head_t"] = mne.transforms.Transform("meg", "head")
        fit, _ = mne.fit_dipole(evoked, noise, self._sphere, **_QUIET)
        positions_mm = 1000 * fit.pos + self.centre_mm
        return [Dipole(at, 1 - gof / 100) for at, gof in zip(positions_mm, fit.gof, strict=True)]

    def sloreta(self, scalp_map: Floats) -> Floats:
        """Standardised power at each point of `grid_mm`, as a share of the highest.

        MNE standardises a free dipole by one variance, and then misses a shallow source by 2 cm.
        With the whole 3 x 3 block, as here, a single source is found exactly.
        """
        gain = self.lead_field
        gain -= gain.mean(axis=0)
        gram = gain @ gain.T
        gram += _REGULARISATION * np.trace(gram) / len(gram) * np.eye(len(gram))
        inverse = np.linalg.solve(gram, gain).T.reshape(-1, 3, len(gram))
        currents = inverse @ (scalp_map[self._rows] - scalp_map[self._rows].mean())
        variances = inverse @ gain.T.reshape(inverse.shape).transpose(0, 2, 1)
        power = np.einsum("pi,pij,pj->p", currents, np.linalg.pinv(variances), currents)
        return np.asarray(power / power.max())

    @cached_property
    def _forward(self) -> Any:
        grid = mne.setup_volume_source_space(
            pos=GRID_MM, sphere=self._sphere, exclude=GRID_MM / 2, **_QUIET
        )
        return mne.make_forward_solution(self._info, None, grid, self._sphere, meg=False, **_QUIET)
