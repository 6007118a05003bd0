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
    """What the rows and columns of an epoch are.

    Parameters
    ----------
    channels : tuple of str
        The name of each row.
    sfreq : float
        Sampling rate in hertz.
    start_s : float
        Time of the first column in seconds, from the onset.
    n_times : int
        Number of columns.

    Examples
    --------
    >>> EpochLayout(("FCz", "Cz"), sfreq=10.0, start_s=0.2, n_times=3).times_s
    array([0.2, 0.3, 0.4])
    """

    channels: tuple[str, ...]
    sfreq: float
    start_s: float
    n_times: int

    @property
    def times_s(self) -> Floats:
        """Shape (n_times,): the time of each column in seconds, from the onset."""
        return self.start_s + np.arange(self.n_times) / self.sfreq


@dataclass(frozen=True, eq=False)
class Epoch:
    """The filtered EEG around the onset of one action.

    Parameters
    ----------
    data_uv : ndarray, shape (n_channels, n_times)
        In microvolts.
    layout : EpochLayout
        What its rows and columns are.

    Examples
    --------
    >>> import numpy as np
    >>> from teachbmi_ros import EpochLayout
    >>> epoch = Epoch(np.array([[0.0, 8.0, -5.0]]), EpochLayout(("FCz",), 4.0, 0.0, 3))
    >>> float(epoch.layout.times_s[epoch.data_uv[0].argmax()])
    0.25
    """

    data_uv: Floats
    layout: EpochLayout


@dataclass(frozen=True, eq=False)
class Trials:
    """Valid, labelled epochs in the order in which they were recorded.

    Parameters
    ----------
    data_uv : ndarray, shape (n_trials, n_channels, n_times)
        In microvolts.
    is_error : ndarray of bool, shape (n_trials,)
        The true label of each.
    layout : EpochLayout
        What the rows and columns of each epoch are.
    notes : tuple of str
        What the user should know about them, such as how many were rejected.

    Examples
    --------
    >>> import numpy as np
    >>> from teachbmi_ros import EpochLayout
    >>> layout = EpochLayout(("FCz", "Cz"), 32.0, 0.2, 16)
    >>> trials = Trials(np.zeros((3, 2, 16)), np.array([False, True, False]), layout)
    >>> len(trials.subset(trials.is_error)), trials.epoch(0).data_uv.shape
    (1, (2, 16))
    """

    data_uv: Floats
    is_error: Bools
    layout: EpochLayout
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.is_error)

    def epoch(self, index: int) -> Epoch:
        """Take one trial, without its label.

        Parameters
        ----------
        index : int
            From 0.

        Returns
        -------
        Epoch
        """
        return Epoch(self.data_uv[index], self.layout)

    def subset(self, selection: Ints | Bools | slice) -> "Trials":
        """Take some of the trials.

        Parameters
        ----------
        selection : slice, or ndarray of int or bool
            As NumPy indexes the first axis.

        Returns
        -------
        Trials
        """
        return Trials(self.data_uv[selection], self.is_error[selection], self.layout, self.notes)
