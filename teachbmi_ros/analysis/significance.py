"""The papers' statistical tests, on SciPy and statsmodels."""

import itertools
import warnings
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, stats

from teachbmi_ros.common.arrays import Bools, Floats

ALPHA = 0.05
FEWEST_PEOPLE = 3


class Effect(NamedTuple):
    name: str
    f: float
    df: tuple[int, int]
    epsilon: float
    """Of Greenhouse and Geisser: 1 where sphericity holds."""
    p_value: float
    """With the degrees of freedom multiplied by `epsilon`."""


def fdr(p_values: ArrayLike) -> Floats:
    """Adjusted by Benjamini and Hochberg's method. A test that could not be made stays NaN."""
    adjusted = np.array(p_values, dtype=float)
    if (known := np.isfinite(adjusted)).any():
        adjusted[known] = stats.false_discovery_control(adjusted[known])
    return adjusted


def t_test(first: Floats, second: Floats | None = None, side: str = "two-sided") -> Floats:
    """t and p along the first axis: of `first` against zero, or Welch's against `second`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # Without variance there is no test.
        if second is None:
            result = stats.ttest_1samp(first, 0, alternative=side)
        else:
            result = stats.ttest_ind(first, second, equal_var=False, alternative=side)
    return np.where(np.isfinite(result.statistic), [result.statistic, result.pvalue], np.nan)


def within_subject_anova(values: Floats, factors: Sequence[str]) -> list[Effect]:
    """Every main effect and interaction. `values` has an axis of people, then one per factor."""
    import pandas as pd
    from statsmodels.stats.anova import AnovaRM  # Slow to import.

    columns = [f"factor{axis}" for axis in range(len(factors))]
    table = pd.DataFrame(list(np.ndindex(values.shape)), columns=["person", *columns])
    with np.errstate(divide="ignore", invalid="ignore"):
        fit = AnovaRM(table.assign(y=values.ravel()), "y", "person", columns).fit().anova_table
    effects = []
    for order in range(1, len(factors) + 1):
        for axes in itertools.combinations(range(len(factors)), order):
            f, *df, _ = fit.loc[":".join(columns[axis] for axis in axes)]
            epsilon = _epsilon(values, axes)
            name = " \N{MULTIPLICATION SIGN} ".join(factors[axis] for axis in axes)
            p_value = float(stats.f.sf(f, epsilon * df[0], epsilon * df[1]))
            f = f if np.isfinite(epsilon) else np.nan
            effects.append(Effect(name, f, (round(df[0]), round(df[1])), epsilon, p_value))
    return effects


def _epsilon(values: Floats, axes: tuple[int, ...]) -> float:
    """NaN if the effect is exactly the same in everybody, which leaves nothing to test it by."""
    parts = [
        linalg.helmert(levels) if axis in axes else np.ones((1, levels))
        for axis, levels in enumerate(values.shape[1:])
    ]
    contrasts = values.reshape(len(values), -1) @ reduce(np.kron, parts).T
    covariance = np.atleast_2d(np.cov(contrasts.T))
    if np.trace(covariance) <= 1e-20 * np.mean(values**2):
        return float("nan")
    return float(np.trace(covariance) ** 2 / (len(covariance) * (covariance**2).sum()))


def binomial_chance(n_trials: int) -> float:
    """The accuracy that a coin exceeds at most 5% of the time: Iturrate 2015's chance level."""
    return float(stats.binom.ppf(1 - ALPHA, n_trials, 0.5) / n_trials)


def balanced_chance(is_error: Bools, says_error: Bools) -> tuple[float, float]:
    """The balanced accuracy that these verdicts, shuffled, exceed at most 5% of the time, and p.

    This is Fisher's exact test. Unlike the binomial one, it is not fooled by a decoder that
    always names the common class.
    """
    n_errors, n_said = int(is_error.sum()), int(says_error.sum())
    hits = stats.hypergeom(len(is_error), n_errors, n_said)
    lucky = hits.ppf(1 - ALPHA)
    level = (lucky / n_errors + 1 - (n_said - lucky) / (len(is_error) - n_errors)) / 2
    return float(level), float(hits.sf((is_error & says_error).sum() - 1))
