import numpy as np
import pytest
import statsmodels.api as sm

from autumn_my.analysis.forecast.smoothing import DAYS, NOW, PAST, Reports, drift, smooth

NO_HOLIDAYS = np.zeros(len(DAYS), bool)
STRAIGHT = 0.2**2 * np.outer(DAYS, DAYS)
WEEKDAYS = np.array([0.5, 1.4, 1.2, 1.1, 1.1, 1.0, 0.7])


def test_drift_has_the_variance_of_summed_autoregressive_slopes():
    random, kept = np.random.default_rng(0), np.exp(-1 / 10)
    slope, level = random.normal(0, 0.05, 40_000), 0
    for _ in range(28):
        slope = kept * slope + random.normal(0, 0.05 * np.sqrt(1 - kept**2), len(slope))
        level += slope
    assert drift(0.05, 10)[-1, -1] == pytest.approx(level.var(), rel=0.03)


def test_with_a_straight_prior_it_is_poisson_regression():
    days = DAYS[:PAST]
    counts = np.random.default_rng(0).poisson(12 * np.exp(0.02 * days))
    reports = Reports(days, np.ones(PAST, int), counts * 1.0, is_stock=True)
    level, slope = sm.GLM(counts, sm.add_constant(days), sm.families.Poisson()).fit().params
    found = smooth(reports, NO_HOLIDAYS, STRAIGHT).level
    assert found[NOW] == pytest.approx(level, abs=0.03)
    assert found[NOW + 1] - found[NOW] == pytest.approx(slope, abs=0.001)


@pytest.mark.parametrize("spans", [[1] * 7, [3, 1, 1, 1, 1], [3, 4], [7]])
def test_growth_is_found_beneath_weekdays_in_any_rhythm(spans):
    truth = 5000 * np.exp(0.03 * DAYS)
    days = np.tile(spans, PAST // 7)
    totals = np.add.reduceat((truth * WEEKDAYS[DAYS % 7])[:PAST], np.cumsum(days) - days)
    curve = smooth(Reports(np.cumsum(days) - PAST, days, totals), NO_HOLIDAYS, drift(0.05, 300))
    week = slice(PAST, PAST + 7)
    assert np.exp(curve.level[week]).sum() == pytest.approx(truth[week].sum(), rel=0.04)
    assert curve.is_settled
