"""What the policies' choices of action share."""

import numpy as np

from teachbmi_ros.arrays import Floats

_TIE = 1e-9


def best_action(scores: Floats, rng: np.random.Generator) -> int:
    """The highest score's index. Scores that differ by rounding alone tie, and are drawn."""
    best = np.flatnonzero(scores >= scores.max() - _TIE)
    return int(best[rng.integers(len(best))])
