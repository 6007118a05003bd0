import numpy as np
import pytest
from mne.stats import f_mway_rm
from scipy import stats

from teachbmi_ros.analysis.significance import (
    balanced_chance,
    binomial_chance,
    fdr,
    within_subject_anova,
)


def test_two_conditions_give_the_paired_t_test():
    values = np.random.default_rng(0).normal([0, 0.5], 1, (9, 2))
    (effect,), expected = within_subject_anova(values, ["task"]), stats.ttest_rel(*values.T)
    assert (effect.f, effect.p_value) == pytest.approx((expected.statistic**2, expected.pvalue))


def test_epsilon_is_boxs_and_ignores_the_size_of_the_effect():
    values = np.random.default_rng(1).normal([0, 5, 9, 2], [1, 1, 1, 6], (12, 4))
    centring = np.eye(4) - 1 / 4
    roots = np.linalg.eigvalsh(centring @ np.cov(values.T) @ centring)
    (effect,) = within_subject_anova(values, ["task"])
    assert effect.epsilon == pytest.approx(roots.sum() ** 2 / (3 * (roots**2).sum()))
    assert effect.p_value > stats.f.sf(effect.f, 3, 33)


def test_two_factors_have_the_papers_degrees_of_freedom_and_the_f_that_mne_finds():
    values = np.random.default_rng(2).normal(size=(12, 2, 4)) + np.array([[0], [2]])
    effects = within_subject_anova(values, ["assessment", "direction"])
    assert [effect.df for effect in effects] == [(1, 11), (3, 33), (3, 33)]
    expected, _ = f_mway_rm(values.reshape(12, 8), [2, 4])
    assert [effect.f for effect in effects] == pytest.approx(expected)


def test_an_effect_without_any_variance_is_not_tested():
    (effect,) = within_subject_anova(np.array([[1.0, 2], [3, 4], [7, 8]]), ["task"])
    assert np.isnan([effect.f, effect.p_value]).all()


def test_the_fdr_skips_tests_that_could_not_be_made():
    np.testing.assert_allclose(fdr([0.01, np.nan, 0.04, 0.03]), [0.03, np.nan, 0.04, 0.04])


def test_chance_levels_are_the_papers():
    assert [round(100 * binomial_chance(n)) for n in (200, 400)] == [56, 54]


def test_always_saying_correct_is_not_above_chance():
    is_error = np.arange(100) % 5 == 0
    assert balanced_chance(is_error, np.zeros(100, dtype=bool)) == (0.5, 1.0)
    says_error = is_error ^ (np.arange(100) % 3 == 0)
    table = stats.contingency.crosstab(is_error, says_error).count
    expected = stats.fisher_exact(table, alternative="greater").pvalue
    assert balanced_chance(is_error, says_error)[1] == pytest.approx(expected)
