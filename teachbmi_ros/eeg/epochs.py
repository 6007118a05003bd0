"""Epochs: the filtered EEG that follows an action's onset."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from teachbmi_ros.common.arrays import Bools, Floats, Ints
from teachbmi_ros.common.errors import InputError

Order = Literal["shuffled", "recorded"]
"""Whether trials are drawn from the whole of a recording, or come as they did in time."""


def check_order(order: str) -> None:
    if order not in get_args(Order):
        raise InputError(f"There is no order {order}. Choose shuffled or recorded.")


@dataclass(frozen=True)
class EpochLayout:
    """What the rows and columns of an epoch are."""

    channels: tuple[str, ...]
    sfreq: float
    start_s: float
    n_times: int

    @property
    def times_s(self) -> Floats:
        return self.start_s + np.arange(self.n_times) / self.sfreq


@dataclass(frozen=True, eq=False)
class Epoch:
    data_uv: Floats
    """Shape (n_channels, n_times)."""
    layout: EpochLayout


@dataclass(frozen=True, eq=False)
class Trials:
    """Valid, labelled epochs in the order in which they were recorded."""

    data_uv: Floats
    """Shape (n_trials, n_channels, n_times)."""
    is_error: Bools
    layout: EpochLayout
    notes: tuple[str, ...] = ()
    """What the user should know about them, such as how many were rejected."""

    def __len__(self) -> int:
        return len(self.is_error)

    def epoch(self, index: int) -> Epoch:
        return Epoch(self.data_uv[index], self.layout)

    def subset(self, selection: Ints | Bools | slice) -> "Trials":
        return Trials(self.data_uv[selection], self.is_error[selection], self.layout, self.notes)
