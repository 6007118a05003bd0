"""Finds electrodes that give no signal, and fills them in from the others."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.common.names import printable
from teachbmi_ros.eeg.channels import are_sockets, scalp_direction
from teachbmi_ros.eeg.quality import FLAT_UV, RAILED_FRACTION, fraction_at_rail

DEAD_VERDICTS = ("missing", "flat", "railed")

# What is assumed of EEG before any is seen: neighbours are alike. It weighs as much as a fifth
# of a second of ordinary signal, so a few healthy epochs overrule it.
_PRIOR_SCATTER_UV2 = 1000.0
_PRIOR_REACH = 0.7
"""In head radii."""
_PRIOR_SHARED, _PRIOR_OWN = 0.3, 0.05


class DeadElectrodes:
    """Follows one stream's epochs, in their order. Nothing else has a say in what it does.

    A dead channel becomes its least-squares prediction from the live ones, learned on the valid
    epochs so far. One that never worked is predicted from the electrodes' places.
    """

    def __init__(self, channels: Sequence[str], max_share: float) -> None:
        self._channels = tuple(channels)
        self._most = math.floor(max_share * len(channels) + 1e-9)
        self._scatter = _PRIOR_SCATTER_UV2 * _covariance_by_place(channels)
        self._filled: dict[str, str] = {}
        self.faults: dict[str, str] = {}
        """flat, railed or missing, for each electrode that was dead in the latest epoch."""

    @property
    def too_many(self) -> bool:
        return len(self.faults) > self._most

    def find(self, raw_uv: Floats, n_window: int, is_wild: Callable[[int], bool]) -> Bools:
        """Which rows of an epoch's raw samples are dead in its last `n_window`.

        One that was being filled in stays dead until its lead-in is clean too, and its filtered
        signal is no longer wild: a contact that returns takes seconds to settle.
        """
        faults = _contact_faults(raw_uv[:, -n_window:])
        for row, name in enumerate(self._channels):
            if name in self._filled and not faults[row]:
                starts = range(0, raw_uv.shape[1] - n_window, n_window)
                earlier = (_contact_faults(raw_uv[[row], at : at + n_window])[0] for at in starts)
                if is_wild(row) or any(earlier):
                    faults[row] = self._filled[name]
        self.faults = {name: why for name, why in zip(self._channels, faults, strict=True) if why}
        if not self.too_many:
            self._filled = self.faults
        return np.array([bool(fault) for fault in faults])

    def fill(self, filtered_uv: Floats, is_dead: Bools) -> None:
        """Overwrite the dead rows of a valid epoch that has no reference yet, and learn from it."""
        if is_dead.any():
            of_live = self._scatter[~is_dead]
            weights = np.linalg.solve(of_live[:, ~is_dead], of_live[:, is_dead]).T
            filtered_uv[is_dead] = weights @ filtered_uv[~is_dead]
        # A filled row lies on its own regression, so it leaves that as it is.
        self._scatter += filtered_uv @ filtered_uv.T

    def describe(self) -> str:
        """For the operator; empty while all are alive."""
        if not self.faults:
            return ""
        if self.too_many:
            return (
                f"Too many electrodes are dead to fill in: {name_faults(self.faults)}. Every epoch "
                "is invalid until their contact is fixed."
            )
        return f"Going on without {name_faults(self.faults)}, filled in from the other electrodes."


def discredited(data_uv: Floats, was_filled: Bools, *, averaged: bool) -> Floats:
    """Training epochs, with another trial's wave added as noise to each filled-in row.

    A filled row looks free of noise of its own, so a decoder would lean on it, and be misled
    when the electrode returns. `was_filled` has the shape (n_trials, n_channels).
    """
    noise_uv = np.roll(data_uv, len(data_uv) // 2, axis=0) * was_filled[:, :, np.newaxis]
    if averaged:
        noise_uv -= noise_uv.mean(axis=1, keepdims=True)
    return np.asarray(data_uv + noise_uv)


def describe_dead(faults: Mapping[str, str]) -> str:
    return f"No signal from {name_faults(faults)}. Check the contact."


def name_faults(faults: Mapping[str, str], most: int = 8) -> str:
    """Such as `FCz (flat), C1 (railed)`."""
    named = ", ".join(f"{printable(name)} ({faults[name]})" for name in list(faults)[:most])
    return f"{named} and {len(faults) - most} more" if len(faults) > most else named


def _contact_faults(window_uv: Floats) -> list[str]:
    """Of each row; empty for a live one. A stray missing sample does not make a dead electrode."""
    at_rail = max(RAILED_FRACTION, 3 / window_uv.shape[1])
    if _are_plainly_alive(window_uv, at_rail):
        return [""] * len(window_uv)
    finite = np.isfinite(window_uv)
    is_whole = finite.all(axis=1)
    window_uv = np.where(finite, window_uv, 0.0)
    signs = {
        "missing": 1 - finite.mean(axis=1) > RAILED_FRACTION,
        "flat": is_whole & (window_uv.std(axis=1) < FLAT_UV),
        "railed": is_whole & (fraction_at_rail(window_uv) > at_rail),
    }
    return np.select(list(signs.values()), list(signs), "").tolist()


def _are_plainly_alive(window_uv: Floats, at_rail: float) -> bool:
    """A quick test that only live rows pass, as each answer waits for it."""
    n_rows, n_samples = window_uv.shape
    top, bottom = window_uv.max(axis=1, keepdims=True), window_uv.min(axis=1, keepdims=True)
    # The two extremes alone give a row a standard deviation of its span over sqrt(2 n).
    least_uv = FLAT_UV * math.sqrt(2 * n_samples)
    ends = zip(top.ravel().tolist(), bottom.ravel().tolist(), strict=True)
    if not all(least_uv < high - low < math.inf for high, low in ends):
        return False
    n_ties = np.count_nonzero(window_uv == top) + np.count_nonzero(window_uv == bottom) - 2 * n_rows
    return bool(1 + n_ties <= at_rail * n_samples)


def _covariance_by_place(channels: Sequence[str]) -> Floats:
    """A channel whose name gives no place is equally like all the others."""
    places = np.array([scalp_direction(name) or (np.nan,) * 3 for name in channels])
    if are_sockets(channels):
        places[:] = np.nan
    distances = np.linalg.norm(places[:, np.newaxis] - places, axis=2)
    nearness = np.nan_to_num(np.exp(-((distances / _PRIOR_REACH) ** 2)))
    np.fill_diagonal(nearness, 1 + _PRIOR_OWN)
    return np.asarray(_PRIOR_SHARED + nearness)
