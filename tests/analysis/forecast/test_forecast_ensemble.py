import numpy as np
import pytest
from scipy import stats

from autumn_my.analysis.forecast.distribution import Belief, quantiles
from autumn_my.analysis.forecast.ensemble import chance_above, join
from autumn_my.analysis.forecast.paths import at_levels, path_levels
from autumn_my.analysis.forecast.weeks import LEVELS

IS_IN = np.arange(17)[:, None] >= np.arange(1, 5)
"""By weeks ago and horizon: whether the outcome is known at the origin."""


def believing(centre, spread=0.2):
    return Belief(np.broadcast_to(centre, IS_IN.shape) * 1.0, np.full(IS_IN.shape, spread))


def outcomes(values):
    return np.where(IS_IN, values, np.nan)


def test_without_a_record_the_ensemble_is_a_geometric_mean_that_leans_to_the_mechanistic():
    joined = join(believing(1000), believing(100), outcomes(np.nan), "notifications")
    assert (joined.weight > 0.5).all()
    assert joined.belief.centre == pytest.approx(100 * 10**joined.weight)
    assert joined.belief.spread == pytest.approx(0.2)


def test_each_horizon_leans_to_the_member_that_has_been_right_there():
    mechanistic, growth = believing([2e3, 2e3, 1e3, 1e3]), believing([1e3, 1e3, 2e3, 2e3])
    weight = join(mechanistic, growth, outcomes(1000), "notifications").weight
    assert weight[0] < 0.3
    assert weight[3] > 0.9


def test_without_the_mechanistic_member_the_ensemble_is_the_other():
    joined = join(believing(np.nan, np.nan), believing(40), outcomes(40), "deaths")
    assert joined.belief.centre == pytest.approx(40)
    assert (joined.weight == 0).all()


@pytest.mark.parametrize(
    ("scatter", "least", "most"), [(0.05, 0.4, 0.65), (0.2, 0.85, 1.2), (0.6, 1.5, 2.6)]
)
def test_intervals_follow_the_size_of_earlier_errors(scatter, least, most):
    errors = scatter * stats.t.rvs(5, size=(30, *IS_IN.shape), random_state=0)
    same = believing(1e5)
    found = [join(same, same, outcomes(1e5 * np.exp(each)), "deaths").widening for each in errors]
    assert least < np.mean(found) < most


def test_one_absurd_week_widens_the_intervals_only_a_little():
    same, seen = believing(1e5), outcomes(1e5 * np.exp(0.2))
    usual = join(same, same, seen, "deaths").widening
    seen[range(2, 6), range(4)] = 0
    assert (join(same, same, seen, "deaths").widening < 1.2 * usual).all()


@pytest.mark.parametrize("centre", [0.05, 0.8, 6, 99, 101, 5000])
def test_quantiles_are_those_of_simulated_counts(centre):
    random = np.random.default_rng(0)
    spread = 0.3 * (1 + 1 / centre) ** 0.4
    counts = random.poisson(centre * np.exp(spread * random.standard_t(5, 200_000).clip(-9, 9)))
    (found,) = quantiles(Belief(np.array([centre]), np.array([0.3]))).round()
    assert ((counts[:, None] < found).mean(0) < LEVELS + 0.008).all()
    assert ((counts[:, None] <= found).mean(0) > LEVELS - 0.008).all()


def test_other_levels_are_read_from_the_stored_ones():
    levels = np.array([0.002, 0.03, 0.333, 0.5, 0.995])
    stored, wanted = (1e4 * np.exp(0.3 * stats.t.ppf(each, 5)) for each in (LEVELS, levels))
    assert at_levels(stored, levels) == pytest.approx(wanted, rel=1e-3)


def test_paths_are_uniform_in_each_week_and_alike_from_week_to_week():
    cases, deaths = path_levels(["notifications", "deaths"], 4000, np.random.default_rng(0))
    assert min(stats.kstest(week, "uniform").pvalue for week in (*cases, *deaths)) > 0.01
    assert np.corrcoef(cases[2], cases[3])[0, 1] > np.corrcoef(cases[0], cases[3])[0, 1] > 0.4
    assert np.corrcoef(cases[3], deaths[3])[0, 1] > np.corrcoef(cases[0], deaths[0])[0, 1] > 0


@pytest.mark.parametrize("beds", [800, 1000, 1114, 1500])
def test_the_chance_of_exceeding_capacity_matches_the_distribution(beds):
    occupancy = stats.lognorm(0.25, scale=1000)
    chance = chance_above(occupancy.ppf(LEVELS), beds)
    assert chance == pytest.approx(occupancy.sf(beds), abs=0.003)


def test_being_at_capacity_is_not_exceeding_it_and_an_unknown_capacity_has_no_chance():
    assert chance_above(np.where(LEVELS <= 0.8, 0, 1), 0) == pytest.approx(0.2)
    assert np.isnan(chance_above(LEVELS, np.nan))
