"""Real labelled trials, dealt out by the true label of each action."""

import logging
from collections import deque

import numpy as np

from teachbmi_ros.common.errors import InputError
from teachbmi_ros.eeg.epochs import Epoch, Order, Trials

_log = logging.getLogger(__name__)
CLASS_NAMES = {False: "correct", True: "error"}
_KEPT_FOR_CONTROL = 10
_SKIPPED_BEHIND = 20


class TooFewTrials(InputError):
    """The recording cannot give both a calibration and control."""


class TrialPool:
    """Deals in a random order. Calibration and control never share a trial.

    Control reuses its own trials when a class is used up. Calibration never does, because
    a trial in two folds would flatter the decoder's cross-validation.
    """

    def __init__(self, trials: Trials, *, seed: int, warns: bool = True) -> None:
        self._trials = trials
        self._warns = warns
        self._rng = np.random.default_rng(seed)
        self._unused = {
            label: list(self._rng.permutation(np.flatnonzero(trials.is_error == label)))
            for label in CLASS_NAMES
        }
        self._used_in_control: dict[bool, list[int]] = {False: [], True: []}
        self.reused = False
        """Whether any trial has been dealt twice."""
        self.used_up = ""
        """Always empty, as this pool never ends a run."""

    def check_calibration(self, n_error: int, n_correct: int) -> None:
        """Refuse a calibration that would leave control too few trials."""
        for label, needed in ((True, n_error), (False, n_correct)):
            _check_enough(label, needed, len(self._unused[label]))

    def for_calibration(self, is_error: bool) -> Epoch:
        self.check_calibration(int(is_error), int(not is_error))
        return self._trials.epoch(self._unused[is_error].pop())

    def for_control(self, is_error: bool) -> Epoch:
        unused, used = self._unused[is_error], self._used_in_control[is_error]
        if not unused:
            if self._warns and not self.reused:
                _log.warning("All %s trials are used up; reusing them.", CLASS_NAMES[is_error])
            self.reused = True
            unused.extend(self._rng.permutation(used))
            used.clear()
        used.append(unused.pop())
        return self._trials.epoch(used[-1])


class OrderedPool:
    """Deals in the recorded order, and no trial twice.

    Calibration gets the first trials. Control gets the rest from a random start, wrapping round
    once. A trial that falls 20 behind the last one dealt is skipped, so that both classes come
    from the same stretch of time.
    """

    reused = False

    def __init__(self, trials: Trials, *, seed: int) -> None:
        self._trials = trials
        self._rng = np.random.default_rng(seed)
        self._in_control = False
        self._line_up(np.arange(len(trials)))

    @property
    def used_up(self) -> str:
        """The name of a class that has no trial left, which ends the run; else empty."""
        return next((name for label, name in CLASS_NAMES.items() if not self._places[label]), "")

    @property
    def next_is_error(self) -> bool:
        """The label of the first trial in line, which a calibration's next action should have."""
        waiting = [(places[0], label) for label, places in self._places.items() if places]
        return min(waiting)[1]

    def check_calibration(self, n_error: int, n_correct: int) -> None:
        """Refuse a calibration of so many trials in all, if it would leave control too few."""
        first = self._trials.is_error[: n_error + n_correct]
        for label in (True, False):
            _check_enough(label, int(np.sum(first == label)), len(self._places[label]))

    def for_calibration(self, is_error: bool) -> Epoch:
        _check_enough(is_error, 1, len(self._places[is_error]))
        return self._trials.epoch(self._line[self._places[is_error].popleft()])

    def for_control(self, is_error: bool) -> Epoch:
        if not self._in_control:
            self._in_control = True
            rest = self._line[sorted([*self._places[False], *self._places[True]])]
            self._line_up(np.roll(rest, -self._rng.integers(len(rest))))
        place, others = self._places[is_error].popleft(), self._places[not is_error]
        while others and others[0] <= place - _SKIPPED_BEHIND:
            others.popleft()
        return self._trials.epoch(self._line[place])

    def _line_up(self, indices: np.ndarray) -> None:
        self._line = indices
        labels = self._trials.is_error[indices]
        self._places = {label: deque(np.flatnonzero(labels == label)) for label in CLASS_NAMES}


def make_pool(
    trials: Trials, order: Order, *, seed: int, warns: bool = True
) -> TrialPool | OrderedPool:
    if order == "recorded":
        return OrderedPool(trials, seed=seed)
    return TrialPool(trials, seed=seed, warns=warns)


def _check_enough(label: bool, needed: int, unused: int) -> None:
    if needed and needed + _KEPT_FOR_CONTROL > unused:
        raise TooFewTrials(
            f"The subject's recording has {unused} unused {CLASS_NAMES[label]} trials; "
            f"calibration needs {needed} and control {_KEPT_FOR_CONTROL} more. Calibrate on fewer "
            "trials (--calibration-trials, or calibration.max_blocks), or use a longer recording."
        )
