"""Real labelled trials, dealt out by the true label of each action."""

import logging

import numpy as np

from teachbmi_ros.eeg.epochs import Epoch, Trials
from teachbmi_ros.errors import InputError

_log = logging.getLogger(__name__)
_CLASS_NAMES = {False: "correct", True: "error"}
_KEPT_FOR_CONTROL = 10


class TrialPool:
    """Calibration and control never share a trial.

    Control reuses its own trials when a class is used up. Calibration never does, because
    a trial in two folds would flatter the decoder's cross-validation.
    """

    def __init__(self, trials: Trials, *, seed: int, warns: bool = True) -> None:
        self._trials = trials
        self._warns = warns
        self._rng = np.random.default_rng(seed)
        self._unused = {
            label: list(self._rng.permutation(np.flatnonzero(trials.is_error == label)))
            for label in _CLASS_NAMES
        }
        self._used_in_control: dict[bool, list[int]] = {False: [], True: []}
        self.reused = False
        """Whether any trial has been dealt twice."""

    def check_calibration(self, n_error: int, n_correct: int) -> None:
        """Refuse a calibration that would leave control too few trials."""
        for label, needed in ((True, n_error), (False, n_correct)):
            if needed and needed + _KEPT_FOR_CONTROL > len(self._unused[label]):
                raise InputError(
                    f"The subject's recording has {len(self._unused[label])} unused "
                    f"{_CLASS_NAMES[label]} trials; calibration needs {needed} and control "
                    f"{_KEPT_FOR_CONTROL} more. Calibrate on fewer trials, or use a longer "
                    "recording."
                )

    def for_calibration(self, is_error: bool) -> Epoch:
        self.check_calibration(int(is_error), int(not is_error))
        return self._trials.epoch(self._unused[is_error].pop())

    def for_control(self, is_error: bool) -> Epoch:
        unused, used = self._unused[is_error], self._used_in_control[is_error]
        if not unused:
            if self._warns and not self.reused:
                _log.warning("All %s trials are used up; reusing them.", _CLASS_NAMES[is_error])
            self.reused = True
            unused.extend(self._rng.permutation(used))
            used.clear()
        used.append(unused.pop())
        return self._trials.epoch(used[-1])
