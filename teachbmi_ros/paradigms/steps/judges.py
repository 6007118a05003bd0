"""Who assesses the actions of an offline simulation."""

import math
from typing import Protocol

import numpy as np

from teachbmi_ros.decoding.assessment import Assessment
from teachbmi_ros.eeg.epochs import Order, Trials
from teachbmi_ros.eeg.preprocessing import InvalidEpoch, Preprocessing
from teachbmi_ros.sim.settings import SubjectSettings
from teachbmi_ros.sim.subjects.changes import ChangingTrials
from teachbmi_ros.sim.subjects.trial_pool import make_pool

# Keeps the evidence of a perfect judge finite, and the verdict of a coin readable.
_MARGIN = 1e-9


class Judge(Protocol):
    def assess(self, is_error: bool) -> Assessment:
        """The response to a control action."""


class FallibleJudge:
    """Right with a given probability, which its evidence states exactly."""

    def __init__(self, accuracy: float, *, seed: int) -> None:
        self._accuracy = accuracy
        self._rng = np.random.default_rng(seed)
        stated = min(max(accuracy, 0.5 + _MARGIN), 1 - _MARGIN)
        self._evidence = math.log(stated / (1 - stated))

    def assess(self, is_error: bool) -> Assessment:
        says_error = is_error == (self._rng.random() < self._accuracy)
        return Assessment(self._evidence if says_error else -self._evidence)


class SyntheticJudge:
    """Fresh epochs of the synthetic subject, blinks included, filtered as they would be live."""

    def __init__(self, subject: SubjectSettings, preprocessing: Preprocessing, seed: int) -> None:
        from teachbmi_ros.sim.subjects import synthetic  # Slow to import.

        mains_hz = preprocessing.mains_hz
        self._subject = synthetic.SyntheticSubject(subject, seed=seed, mains_hz=mains_hz)
        self._cut = synthetic.epoch_filter(preprocessing)

    def assess(self, is_error: bool) -> Assessment:
        try:
            return Assessment(epoch=self._subject.next_epoch(self._cut, is_error))
        except InvalidEpoch as fault:
            return Assessment(reason=str(fault))

    def calibration(self, labels: list[bool]) -> Trials:
        return self._subject.next_trials(self._cut, labels)


class RecordedJudge:
    """Real trials, drawn by the true label of each action."""

    def __init__(
        self,
        trials: Trials,
        *,
        seed: int,
        order: Order = "shuffled",
        change: ChangingTrials | None = None,
    ) -> None:
        self.pool = make_pool(trials, order, seed=seed, warns=False)
        self._layout = trials.layout
        self._change = change

    def assess(self, is_error: bool) -> Assessment:
        epoch = self.pool.for_control(is_error)
        return Assessment(epoch=self._change(epoch, is_error) if self._change else epoch)

    def calibration(self, labels: list[bool]) -> Trials:
        self.pool.check_calibration(sum(labels), len(labels) - sum(labels))
        data_uv = np.array([self.pool.for_calibration(is_error).data_uv for is_error in labels])
        return Trials(data_uv, np.array(labels), self._layout)


class VerdictAsEeg:
    """A fallible judge for policies that read EEG: an unmistakable ErrP shows each verdict."""

    def __init__(self, judge: FallibleJudge, *, seed: int) -> None:
        self._judge = judge
        clear = SubjectSettings(errp_uv=30, jitter_s=0, lapse_rate=0, blinks_per_minute=0)
        self._eeg = SyntheticJudge(clear, Preprocessing(reject_uv=1000), seed)

    def assess(self, is_error: bool) -> Assessment:
        return self._eeg.assess(self._judge.assess(is_error).is_error)
