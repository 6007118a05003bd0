"""The score of a session, from its trials."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from teachbmi_ros.recording.session import TrialRecord

# A replay on another processor differs in the last digits.
SAME_RATIO = 1e-6


def differ(recorded: TrialRecord, again: TrialRecord) -> bool:
    """Whether a replay gave another verdict or reach."""
    first, second = recorded.assessment, again.assessment
    shift = abs(first.log_likelihood_ratio - second.log_likelihood_ratio)
    return shift > SAME_RATIO or first.valid != second.valid or recorded.reached != again.reached


def control_runs(trials: Sequence[TrialRecord]) -> list[list[TrialRecord]]:
    control = (trial for trial in trials if not trial.calibration)
    return [list(run) for _, run in groupby(control, key=lambda trial: trial.run)]


def balanced_accuracy(trials: Sequence[TrialRecord]) -> float | None:
    """Over the valid, decoded trials with a known goal; None unless both classes occur."""
    scored = [t for t in trials if t.decoded and t.assessment.valid and t.goal >= 0]
    hits = [[t.assessment.is_error == c for t in scored if t.is_error == c] for c in (False, True)]
    return float(np.mean([np.mean(each) for each in hits])) if all(hits) else None


def score(trials: Sequence[TrialRecord]) -> dict[str, Any]:
    """The keys that `run` and `replay` print."""
    runs = control_runs(trials)
    control = [trial for run in runs for trial in run]
    return {
        "runs": [
            {
                "actions": len(run),
                "reached": [
                    {"action": count, "right": trial.right if trial.goal >= 0 else None}
                    for count, trial in enumerate(run, 1)
                    if trial.reached
                ],
            }
            for run in runs
        ],
        "p_error": [t.assessment.p_error if t.assessment.valid else None for t in control],
        "balanced_accuracy": balanced_accuracy(control),
        "calibration_trials": len(trials) - len(control),
    }
