"""From a marked stretch of EEG to a detector that knows its hit and false-alarm rates."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from sklearn.linear_model import LogisticRegression

from teachbmi_ros.common.arrays import Bools, Floats, Ints
from teachbmi_ros.common.errors import InputError
from teachbmi_ros.decoding.base import class_means
from teachbmi_ros.decoding.matrices import TINY
from teachbmi_ros.decoding.performance import estimate_from
from teachbmi_ros.decoding.scorers import Scorer
from teachbmi_ros.eeg.preprocessing import Preprocessing
from teachbmi_ros.paradigms.arena.detection import matched, paper
from teachbmi_ros.paradigms.arena.detection.detector import Detector, Rates
from teachbmi_ros.paradigms.arena.detection.frames import FRAME_HZ, HOP_FRAMES, HOP_S, Frames
from teachbmi_ros.paradigms.arena.detection.recipe import Recipe
from teachbmi_ros.paradigms.arena.detection.scorers import MatchedScorer
from teachbmi_ros.paradigms.arena.detection.sliding import DEAF_WINDOWS

FEWEST_PER_CLASS = 6
_FOLDS = 5
_HIT_S = (-0.45, 0.5)
"""A window that starts within this of an error's onset detects that error."""
_NEAR_S = 2.0
_MOST_QUIET_WINDOWS = 800
_BATCH = 2000
_BOUND_THETA = 0.05
_CLEAR_LOG_LIKELIHOOD = 3.0
_LONGEST_FRAMES = matched.TEMPLATE_FRAMES + 2 * matched.SLACK_FRAMES


@dataclass(frozen=True, eq=False)
class _Material:
    """Where the usable windows start, in frames."""

    errors: Ints
    corrects: Ints
    hops: Ints
    is_quiet: Bools
    """Of each hop: the person was watching, and had seen no error."""

    def outside(self, first: float, stop: float) -> "_Material":
        """What shares no sample with the windows that start between these frames."""

        def clear(starts: Ints) -> Bools:
            return np.asarray(
                (starts < first - _LONGEST_FRAMES) | (starts > stop + _LONGEST_FRAMES)
            )

        kept = clear(self.hops)
        errors, corrects = (starts[clear(starts)] for starts in (self.errors, self.corrects))
        return _Material(errors, corrects, self.hops[kept], self.is_quiet[kept])


def train_detector(
    recipe: Recipe,
    frames: Frames,
    onsets_s: Floats,
    is_error: Bools,
    preprocessing: Preprocessing,
    *,
    aftermath_s: float = 3.0,
) -> Detector:
    """`onsets_s` mark errors and moments of correct motion; the EEG near them counts as watched.

    No false alarms are counted for `aftermath_s` after an error, while the motion is still wrong.
    """
    length = matched.WINDOW_FRAMES if recipe.is_ours else paper.WINDOW_FRAMES[recipe.features]
    material = _gather(frames, np.asarray(onsets_s), np.asarray(is_error, bool), aftermath_s)
    hops = material.hops
    terms = np.empty((len(hops), 2 if recipe.is_ours else 1))
    # Folds are stretches of time with equally many errors, cut midway between two of them.
    cuts = np.arange(1, _FOLDS) * len(material.errors) // _FOLDS
    edges = [-math.inf, *(material.errors[cuts - 1] + material.errors[cuts]) / 2, math.inf]
    for first, stop in pairwise(edges):
        scorer, offset = _fit(recipe, frames, material.outside(first, stop), preprocessing, length)
        score = scorer.terms if isinstance(scorer, MatchedScorer) else scorer
        held_out = np.flatnonzero((hops >= first) & (hops < stop))
        for at in range(0, len(held_out), _BATCH):
            batch = held_out[at : at + _BATCH]
            terms[batch] = (
                score(frames.windows(hops[batch], length)).reshape(len(batch), -1) + offset
            )
    scorer, offset = _fit(recipe, frames, material, preprocessing, length)
    if isinstance(scorer, MatchedScorer):
        gains, offset = _combine(terms, scorer.gains, material)
        scorer, log_odds = replace(scorer, gains=gains), terms @ gains + offset
        threshold = threshold_for(log_odds, hops, material.is_quiet, recipe.false_alarms_per_minute)
    else:
        log_odds, threshold = terms[:, 0], math.log(paper.THRESHOLD / (1 - paper.THRESHOLD))
    marks = np.concatenate([material.errors, material.corrects])
    peaks = np.array([log_odds[_around(hops, mark)].max() for mark in marks])
    estimate = estimate_from(peaks, peaks - threshold, np.arange(len(marks)) < len(material.errors))
    rates = _rates(log_odds, threshold, material, length)
    return Detector(
        recipe.name, preprocessing, length, scorer, 1.0, offset, threshold, rates, estimate
    )


def first_crossings(is_above: Bools, hops: Ints) -> Ints:
    """The indices of the windows that `SlidingDetector` would report."""
    found: list[int] = []
    for index in np.flatnonzero(is_above):
        if not found or hops[index] - hops[found[-1]] > DEAF_WINDOWS * HOP_FRAMES:
            found.append(int(index))
    return np.array(found, dtype=int)


def threshold_for(log_odds: Floats, hops: Ints, is_quiet: Bools, per_minute: float) -> float:
    """The threshold at which new quiet EEG is expected to give this many detections."""
    scores, starts = log_odds[is_quiet], hops[is_quiet]
    peaks: list[float] = []
    wanted = per_minute * len(scores) * HOP_S / 60
    # A new stretch is expected to exceed the k-th highest peak k times.
    while len(peaks) < max(wanted + 1, 8) and len(scores):
        peaks.append(scores.max())
        apart = np.abs(starts - starts[scores.argmax()]) > DEAF_WINDOWS * HOP_FRAMES
        scores, starts = scores[apart], starts[apart]
    if wanted >= 1:
        return float(np.interp(wanted, np.arange(1, len(peaks) + 1), peaks))
    # Rarer than the calibration can show: continue the exponential tail of the peaks.
    return float(peaks[0] - math.log(wanted) * (np.mean(peaks) - peaks[-1]))


def _gather(frames: Frames, onsets_s: Floats, is_error: Bools, aftermath_s: float) -> _Material:
    reached_s = np.maximum.accumulate(frames.times_s)
    marks = np.searchsorted(reached_s, onsets_s - 0.5 / FRAME_HZ)
    usable = frames.faults_in(marks - matched.SLACK_FRAMES, _LONGEST_FRAMES) == 0
    errors, corrects = np.sort(marks[usable & is_error]), np.sort(marks[usable & ~is_error])
    if min(len(errors), len(corrects)) < FEWEST_PER_CLASS:
        raise InputError(
            f"Training needs {FEWEST_PER_CLASS} valid examples of each class, and has "
            f"{len(errors)} of errors and {len(corrects)} of correct motion. Give it more trials."
        )
    watched, troubled = np.zeros((2, len(frames)), dtype=bool)
    for mark, error in zip(marks, is_error, strict=True):
        watched[_span(mark, -_NEAR_S, _NEAR_S)] = True
        troubled[_span(mark, _HIT_S[0] - 0.1, aftermath_s)] |= error
    hops = np.flatnonzero(watched[::HOP_FRAMES]) * HOP_FRAMES
    hops = hops[frames.faults_in(hops, max(paper.WINDOW_FRAMES.values())) == 0]
    return _Material(errors, corrects, hops, ~troubled[hops])


def _span(mark: int, first_s: float, last_s: float) -> slice:
    return slice(max(0, mark + round(first_s * FRAME_HZ)), mark + round(last_s * FRAME_HZ))


def _around(hops: Ints, mark: int) -> slice:
    return slice(*np.searchsorted(hops, mark + np.multiply(_HIT_S, FRAME_HZ)))


def _fit(
    recipe: Recipe, frames: Frames, material: _Material, preprocessing: Preprocessing, length: int
) -> tuple[Scorer, float]:
    quiet = material.hops[material.is_quiet]
    if min(len(material.errors), len(material.corrects), len(quiet)) < 2:
        raise InputError("Training needs errors among correct motion throughout. Mix the trials.")
    corrects = frames.windows(material.corrects, length)
    if not recipe.is_ours:
        errors = frames.windows(material.errors, length)
        return paper.fit_paper(errors, corrects, preprocessing.channels, recipe.features)
    errors = frames.windows(material.errors - matched.SLACK_FRAMES, _LONGEST_FRAMES)
    quiet = quiet[:: math.ceil(len(quiet) / _MOST_QUIET_WINDOWS)]
    return matched.fit_matched(errors, corrects, frames.windows(quiet, length)), 0.0


def _combine(terms: Floats, gains: Floats, material: _Material) -> tuple[Floats, float]:
    """Gains and offset that tell the best window of an error from that of a quiet stretch.

    A few dozen errors may scale the given gains freely, but change their ratio only a little,
    unless they clearly speak against it: not every response comes with a theta burst.
    """
    quiet = terms[material.is_quiet]
    basis = np.column_stack([gains, (0, 1)])
    basis /= (quiet @ basis).std(axis=0) + TINY
    size = round(np.ptp(_HIT_S) / HOP_S)
    stretches = [terms[_around(material.hops, mark)] for mark in material.errors]
    stretches += np.array_split(quiet, max(1, len(quiet) // size))
    best = np.array([each[(each @ gains).argmax()] for each in stretches])
    is_error = np.arange(len(best)) < len(material.errors)
    bound, free = (_logistic(best, basis * (1, scale), is_error) for scale in (_BOUND_THETA, 1))
    _, fitted, intercept = free if bound[0] - free[0] > _CLEAR_LOG_LIKELIHOOD else bound
    # Less of either is never a sign of an error, whatever a few trials suggest.
    kept = np.maximum(fitted, 1e-3 * basis[:, 0])
    return kept, float(intercept + (fitted - kept) @ best.mean(axis=0))


def _logistic(terms: Floats, basis: Floats, is_error: Bools) -> tuple[float, Floats, float]:
    """The loss, counted over as many of each class as there are errors; gains; and offset."""
    fit = LogisticRegression(class_weight="balanced").fit(terms @ basis, is_error)
    losses = np.logaddexp(0, np.where(is_error, -1, 1) * fit.decision_function(terms @ basis))
    loss = is_error.sum() * class_means(losses, is_error).sum()
    return float(loss), basis @ fit.coef_[0], float(fit.intercept_[0])


def _rates(log_odds: Floats, threshold: float, material: _Material, length: int) -> Rates:
    found = first_crossings(log_odds > threshold, material.hops)
    starts = material.hops[found]
    lags = [
        near[0] - mark for mark in material.errors if len(near := starts[_around(starts, mark)])
    ]
    quiet_minutes = material.is_quiet.sum() * HOP_S / 60
    # One more of each outcome keeps a short calibration from claiming certainty.
    return Rates(
        hit_rate=(len(lags) + 1) / (len(material.errors) + 2),
        false_alarms_per_minute=float((material.is_quiet[found].sum() + 1) / quiet_minutes),
        delay_s=float((length - 1 + np.median([0, *lags])) / FRAME_HZ),
    )
