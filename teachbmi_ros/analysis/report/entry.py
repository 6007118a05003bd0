"""What the sections know of one source: its epochs, its spectra and the verdicts on them."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from teachbmi_ros.analysis.report.design import Source
from teachbmi_ros.analysis.report.document import Badge
from teachbmi_ros.analysis.spectra import Spectrum
from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.evaluation import splits
from teachbmi_ros.decoding.installed import InstalledDecoder
from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.recording.session import Session, TrialRecord
from teachbmi_ros.teaching.tasks import MOVES


class Cut(NamedTuple):
    trials: Trials
    directions: np.ndarray
    """Of each trial; empty text for an action that goes nowhere, and in a plain file."""
    faults: Counter[str]


class Verdicts(NamedTuple):
    """The decoder's output on trials that it had not seen."""

    ratios: Floats
    is_error: Bools
    directions: np.ndarray
    online: bool

    @property
    def balanced_accuracy(self) -> float:
        hits = (self.ratios > 0) == self.is_error
        by_class = [hits[self.is_error == label] for label in (False, True)]
        return float(np.mean([each.mean() if len(each) else np.nan for each in by_class]))


@dataclass
class Entry:
    source: Source
    badges: list[Badge]
    preprocessing: Preprocessing
    decoder: str | InstalledDecoder
    session: Session | None = None
    notes: list[str] = field(default_factory=list)
    labels: dict[str, bool] = field(default_factory=dict)
    """Whether each of a file's events marks an error."""
    channels: tuple[str, ...] = ()
    sfreq: float = 0.0
    duration_s: float | None = None
    """None for stored epochs."""
    gaps_s: list[float] = field(default_factory=list)
    background: Spectrum | None = None
    responses: dict[bool, list[Spectrum]] = field(default_factory=lambda: {False: [], True: []})
    cut: Cut | None = None
    """Epochs as the decoder reads them."""
    wide_cut: Cut | None = None
    """Longer and finer ones, to look at."""
    why_no_trials: str = "There is no trial with a known label."

    @property
    def is_event_locked(self) -> bool:
        """False for a bag whose decoder had no trigger, and so cut no epochs."""
        return self.session is None or self.session.paradigm.is_event_locked

    def epochs(self, *, wide: bool = False) -> Cut:
        """Raises an InputError, which a section shows as a notice, if there are none."""
        cut = self.wide_cut if wide else self.cut
        if cut is None:
            raise InputError(self.why_no_trials)
        if not len(cut.trials):
            raise InputError(f"All {cut.faults.total()} epochs were rejected.")
        return cut

    def both_classes(self, *, wide: bool = False) -> Trials:
        trials = self.epochs(wide=wide).trials
        if trials.is_error.all() or not trials.is_error.any():
            absent = "correct trials" if trials.is_error.any() else "errors"
            raise InputError(f"There are no {absent} among the {len(trials)} valid epochs.")
        return trials

    @cached_property
    def verdicts(self) -> Verdicts:
        """Those of the control phase if there are any, or else cross-validated as by `evaluate`."""
        if self.session and self.is_event_locked:
            known = [t for t in self.session.trials if t.goal >= 0 and t.assessment.valid]
            if live := [t for t in known if t.decoded and not t.calibration]:
                return Verdicts(
                    np.array([t.assessment.log_likelihood_ratio for t in live]),
                    np.array([t.is_error for t in live]),
                    np.array([direction_of(self.session, t) for t in live]),
                    online=True,
                )
        trials = self.both_classes()
        ratios = np.empty(len(trials))
        for train, test in splits(trials):
            fit = train_decoder(
                self.decoder, trials.subset(train), preprocessing=self.preprocessing
            )
            ratios[test] = fit.log_likelihood_ratios(trials.data_uv[test], trials.layout)
        return Verdicts(ratios, trials.is_error, self.epochs().directions, online=False)


def direction_of(session: Session, trial: TrialRecord) -> str:
    action = session.task.actions[trial.action] if session.paradigm.has_cells else ""
    return action if action in MOVES else ""
