"""Whether the EEG, or the decoder, tells movement directions apart, as eye movements would."""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import stats

from teachbmi_ros.analysis.significance import fdr
from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.decoding.installed import InstalledDecoder
from teachbmi_ros.decoding.training import train_decoder
from teachbmi_ros.eeg.epochs import Trials
from teachbmi_ros.eeg.preprocessing import Preprocessing

FEWEST_PER_DIRECTION = 8
_MOST_PER_DIRECTION = 100


class Pair(NamedTuple):
    is_error: bool
    directions: tuple[str, str]
    n_trials: int
    balanced_accuracy: float
    p_value: float
    """FDR-corrected over all the pairs."""


def decode_directions(
    trials: Trials,
    directions: np.ndarray,
    decoder: str | InstalledDecoder,
    preprocessing: Preprocessing,
) -> list[Pair]:
    """Iturrate 2015: cross-validate the decoder on each pair of directions within a class."""
    pairs = []
    for is_error in (False, True):
        groups = _groups(directions, trials.is_error == is_error)
        for first, second in itertools.combinations(groups, 2):
            # Taken evenly from the whole session, so that a drift cannot stand in for a direction.
            kept = [_thinned(groups[name]) for name in (first, second)]
            rows = np.sort(np.concatenate(kept))
            relabelled = replace(trials.subset(rows), is_error=directions[rows] == second)
            estimate = train_decoder(decoder, relabelled, preprocessing=preprocessing).estimate
            assert estimate is not None
            scores = estimate.balanced_accuracy, estimate.p_value
            pairs.append(Pair(is_error, (first, second), len(rows), *scores))
    corrected = fdr([pair.p_value for pair in pairs]).tolist()
    return [pair._replace(p_value=p) for pair, p in zip(pairs, corrected, strict=True)]


def output_p_value(ratios: Floats, is_error: Bools, directions: np.ndarray) -> float | None:
    """Whether the output depends on the direction: the classes' Kruskal-Wallis tests, summed."""
    statistic, df = 0.0, 0
    for label in (False, True):
        samples = [ratios[rows] for rows in _groups(directions, is_error == label).values()]
        if len(samples) > 1 and np.ptp(np.concatenate(samples)) > 0:
            statistic += stats.kruskal(*samples).statistic
            df += len(samples) - 1
    return float(stats.chi2.sf(statistic, df)) if df else None


def _groups(directions: np.ndarray, among: Bools) -> dict[str, np.ndarray]:
    rows = {
        str(name): np.flatnonzero(among & (directions == name)) for name in sorted({*directions})
    }
    return {name: each for name, each in rows.items() if name and len(each) >= FEWEST_PER_DIRECTION}


def _thinned(rows: np.ndarray) -> np.ndarray:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_PER_DIRECTION)).astype(int)]
