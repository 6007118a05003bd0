"""The verdicts of a run, and the averages of its epochs."""

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from teachbmi_ros.common.arrays import Floats
from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.epochs import Epoch

SHOWN_VERDICTS = 60
# A page that is discovered late gets each topic's backlog in one piece.
_UNPAIRED = 200
_FAVOURITE_CHANNELS = ("FCz", "Cz", "Fz")


@dataclass(frozen=True)
class Verdict:
    trial: int
    action: int
    assessment: Assessment
    decoded: bool
    is_error: bool | None
    """The truth; None when only the person knows the goal."""
    reached: bool
    right: bool


class Evidence:
    def __init__(self) -> None:
        self.verdicts: deque[Verdict] = deque(maxlen=SHOWN_VERDICTS)
        self.trials = self.rejected = self.reached = self.missed = 0
        self.channel = ""
        self.times_s: Floats = np.empty(0)
        self.counts = {False: 0, True: 0}
        """Epochs in the averages of correct actions and of errors."""
        self.sorted_by_verdict = False
        """Whether some epoch had no true label, so that its verdict chose its average."""
        self._sums_uv: dict[bool, Floats] = {}
        self._confusion = np.zeros((2, 2), dtype=int)
        self._waves_uv: dict[int, Floats] = {}
        self._labels: dict[int, tuple[bool, bool]] = {}
        """Whether each trial counts as an error, and whether that is only its verdict."""

    def add_outcome(self, outcome: Any) -> None:
        trial, assessment = outcome.trial, Assessment(outcome.log_likelihood_ratio, outcome.reason)
        truth = trial.is_error if trial.goal >= 0 else None
        scored = (outcome.decoded, truth, outcome.reached, outcome.right)
        self.verdicts.append(Verdict(trial.trial, trial.action, assessment, *scored))
        self.trials += 1
        self.rejected += not assessment.valid
        self.reached += outcome.reached
        self.missed += outcome.reached and truth is not None and not outcome.right
        if not assessment.valid or (truth is None and not outcome.decoded):
            return
        if truth is not None and outcome.decoded and not trial.calibration:
            self._confusion[int(truth), int(assessment.is_error)] += 1
        self._labels[trial.trial] = (assessment.is_error, True) if truth is None else (truth, False)
        self._pair(trial.trial)

    def add_epoch(self, trial: int, epoch: Epoch) -> None:
        layout = epoch.layout
        choices = [name for name in _FAVOURITE_CHANNELS if name in layout.channels]
        self.channel = (choices or layout.channels)[0]
        self.times_s = layout.times_s
        self._waves_uv[trial] = epoch.data_uv[layout.channels.index(self.channel)]
        self._pair(trial)

    def average_uv(self, is_error: bool) -> Floats | None:
        return self._sums_uv[is_error] / self.counts[is_error] if self.counts[is_error] else None

    @property
    def balanced_accuracy(self) -> float | None:
        """In control; None until both classes have occurred."""
        totals = self._confusion.sum(axis=1)
        return float((self._confusion.diagonal() / totals).mean()) if totals.all() else None

    def _pair(self, trial: int) -> None:
        if trial in self._waves_uv and trial in self._labels:
            is_error, by_verdict = self._labels.pop(trial)
            self.sorted_by_verdict |= by_verdict
            self._sums_uv[is_error] = self._sums_uv.get(is_error, 0) + self._waves_uv.pop(trial)
            self.counts[is_error] += 1
        for unpaired in (self._waves_uv, self._labels):
            if len(unpaired) > _UNPAIRED:
                del unpaired[min(unpaired)]
