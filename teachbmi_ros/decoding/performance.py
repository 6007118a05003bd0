"""How well held-out scores separate the classes, and whether chance could do as much."""

import math

import numpy as np
from scipy import special, stats

from teachbmi_ros.common.arrays import Bools, Floats
from teachbmi_ros.decoding.model import Estimate

SIGNIFICANCE = 0.01
_CONFIDENCE = 0.95
# In cross-validation each pair of trials meets twice, either one training while the other is
# tested. On noise that doubles the variance which a test for independent scores assumes.
CROSS_VALIDATION_VARIANCE = 2.0


def auc(scores: Floats, is_error: Bools) -> float:
    n_error = is_error.sum()
    wins = stats.rankdata(scores)[is_error].sum() - n_error * (n_error + 1) / 2
    return float(wins / (n_error * (~is_error).sum()))


def class_accuracies(ratios: Floats, is_error: Bools) -> tuple[float, float]:
    """On correct trials, then on errors."""
    return float((ratios[~is_error] <= 0).mean()), float((ratios[is_error] > 0).mean())


def chance_p_value(area: float, is_error: Bools) -> float:
    """One-sided Mann-Whitney test of a cross-validated AUC; class sizes do not bias it."""
    variance = (len(is_error) + 1) / (12 * is_error.sum() * (~is_error).sum())
    return float(special.ndtr((0.5 - area) / math.sqrt(CROSS_VALIDATION_VARIANCE * variance)))


def estimate_from(scores: Floats, decisions: Floats, is_error: Bools) -> Estimate:
    """From one held-out score for each trial; `decisions` are those less their threshold."""
    accuracies = np.array(class_accuracies(decisions, is_error))
    # One more hit and one more miss keep the bound honest when a small class has no miss yet.
    counts = np.bincount(is_error)
    tempered = (accuracies * counts + 1) / (counts + 2)
    variance = (tempered * (1 - tempered) / (counts + 2)).sum() / 4
    spread = math.sqrt(CROSS_VALIDATION_VARIANCE * variance)
    area = auc(scores, is_error)
    p_value = chance_p_value(area, is_error)
    return Estimate(
        balanced_accuracy=float(accuracies.mean()),
        accuracy_low=max(0.0, float(tempered.mean() - special.ndtri(_CONFIDENCE) * spread)),
        auc=area,
        p_value=p_value,
        above_chance=p_value < SIGNIFICANCE,
        trials=len(is_error),
    )
