"""How a person's response changes as a session goes on."""

from dataclasses import dataclass

import numpy as np

from teachbmi_ros.eeg.epochs import Epoch, Trials

# An ErrP has its whole size up to a usual calibration's share of errors.
_RARE_ERRORS, _COMMON_ERRORS = 0.2, 0.4
_REMEMBERED_ACTIONS = 20


class Fading:
    """An ErrP that shrinks as errors grow common: by `lost` at 40% of the recent actions."""

    def __init__(self, lost: float) -> None:
        self._kept = 1 - lost
        self._error_rate = _RARE_ERRORS

    def next_size(self, is_error: bool) -> float:
        """The share of an ErrP that this action gets; it then counts among the recent ones."""
        excess = max(0.0, self._error_rate - _RARE_ERRORS) / (_COMMON_ERRORS - _RARE_ERRORS)
        self._error_rate += (is_error - self._error_rate) / _REMEMBERED_ACTIONS
        return float(self._kept**excess)


@dataclass(frozen=True)
class SignalChange:
    """What happens to recorded trials after calibration, to test how a policy copes."""

    latency_s: float = 0.0
    """The whole trial comes so much later; its edge is mirrored into the gap."""
    gain: float = 1.0
    """On the whole trial, noise included."""
    fading: float = 0.0
    """Share of the ErrP that is lost at 40% errors."""
    fade_to: float = 1.0
    """Share of the ErrP that is left at the run's last action; it falls evenly."""


class ChangingTrials:
    """Applies a change to the trials of one run, in the order in which they are dealt."""

    def __init__(self, change: SignalChange, trials: Trials, actions: int) -> None:
        self._change = change
        errors, others = trials.data_uv[trials.is_error], trials.data_uv[~trials.is_error]
        self._errp_uv = errors.mean(axis=0) - others.mean(axis=0)
        self._fading = Fading(change.fading)
        self._shares = iter(np.linspace(1, change.fade_to, actions))

    def __call__(self, epoch: Epoch, is_error: bool) -> Epoch:
        size = self._fading.next_size(is_error) * next(self._shares, self._change.fade_to)
        data_uv = epoch.data_uv - (1 - size) * self._errp_uv if is_error else epoch.data_uv
        if self._change.latency_s:
            from scipy import ndimage  # Slow to import.

            samples = self._change.latency_s * epoch.layout.sfreq
            data_uv = ndimage.shift(data_uv, (0, samples), mode="mirror")
        return Epoch(self._change.gain * data_uv, epoch.layout)
