import json

import numpy as np
import pytest
import xarray as xr
from scipy.stats import norm

from autumn_my.analysis.costs.cost_effectiveness import Options, cost_effectiveness
from autumn_my.analysis.costs.figures import Figures

FIGURES = Figures("MYR", {"dose": 1, "case": 1, "willingness_to_pay": 100}, {"dose": "A tender"})


def table(definitions=None, compared=None, **options):
    """Each option is its extra cost and its DALYs averted by draw, over a baseline that varies."""
    names = ["baseline", *options]
    extra, averted = np.array([np.zeros((2, 4)), *options.values()]).swapaxes(0, 1)
    baseline = np.array([1e6, 5e3, 3e4, 2e5])
    by_draw = {"total_cost": baseline + extra, "total_dalys": baseline - averted}
    by_draw["total_life_years_lost"] = baseline - averted / 2
    labels = {
        "compared_with": [(compared or {}).get(name, "baseline") for name in names],
        "definition": [json.dumps((definitions or {}).get(name, {})) for name in names],
    }
    dataset = xr.Dataset(
        {name: (("scenario", "draw"), values) for name, values in by_draw.items()},
        {"scenario": names} | {name: ("scenario", column) for name, column in labels.items()},
        {"costs": FIGURES.to_json()},
    )
    found = cost_effectiveness(dataset)
    return found.set_index(["effect", "compared_with", "scenario"]).sort_index()


def test_the_ratio_is_of_the_means_and_net_benefit_is_paired():
    found = table(a=([100, 200, 300, 400], [0.5, 4, 1.5, 14]))
    row = found.loc["dalys", "baseline", "a"]
    assert list(row[["verdict", "ratio", "net_benefit"]]) == ["costs more and averts more", 50, 250]
    assert list(row[["chance_cost_effective", "chance_best", "ratio_upper"]]) == [0.5, 0.5, 200]
    assert found.loc["life_years_lost", "baseline", "a"]["ratio"] == 100


@pytest.mark.parametrize(
    ("cost", "averted", "verdict", "ratio"),
    [
        (-10, 2, "dominant", np.nan),
        (0, 2, "dominant", np.nan),
        (-10, 0, "dominant", np.nan),
        (10, -2, "dominated", np.nan),
        (10, 0, "dominated", np.nan),
        (0, -2, "dominated", np.nan),
        (1e-7, 1e-8, "no difference", np.nan),
        (-10, -2, "costs less and averts less", 5),
    ],
)
def test_only_a_trade_off_has_a_ratio(cost, averted, verdict, ratio):
    row = table(a=([cost] * 4, [averted] * 4)).loc["dalys", "baseline", "a"]
    assert row["verdict"] == verdict
    np.testing.assert_array_equal(list(row[["ratio", "ratio_lower", "ratio_upper"]]), [ratio] * 3)


def test_a_ratio_has_no_interval_across_zero():
    found = table(unsure=([10] * 4, [-1, 2, 3, 4]), may_save=([-10, 20, 20, 20], [1] * 4))
    limits = found.loc["dalys", "baseline"][["ratio", "ratio_lower", "ratio_upper"]]
    np.testing.assert_array_equal(limits.loc["unsure"], [5, np.nan, np.nan])
    np.testing.assert_array_equal(limits.loc["may_save"], [12.5, np.nan, 20])


def test_options_compete_only_with_those_that_share_their_comparator():
    found = table(
        compared={"booster": "variant"},
        variant=([900] * 4, [-50] * 4),
        booster=([1000] * 4, [-40] * 4),
        copy=([0] * 4, [0] * 4),
    ).loc["dalys"]
    assert found.loc["variant", "booster"]["ratio"] == 10
    chances = found["chance_best"]
    assert chances["variant"].to_dict() == {"booster": 1, "variant": 0}
    assert chances["baseline"].to_dict() == {"baseline": 1, "copy": 0, "variant": 0}


def test_the_frontier_skips_dominated_and_extendedly_dominated_options():
    cost, averted = np.array([[0, 100, 500, 600, 700], [0, 10, 12, 20, 15]], float)[..., None]
    found = Options(list("oabcd"), cost, averted).best_from()
    np.testing.assert_array_equal(found, [0, 10, np.nan, 50, np.nan])


def test_the_chance_of_being_best_follows_the_normal_law_and_twins_share_it():
    rng = np.random.default_rng(0)
    cost, averted = rng.normal([[500], [10]], [[300], [4]], (2, 40_000))
    options = Options(list("oab"), np.outer([0, 1, 1], cost), np.outer([0, 1, 1], averted))
    worthwhile = norm.cdf((100 * 10 - 500) / np.hypot(100 * 4, 300))
    expected = [1 - worthwhile, worthwhile / 2, worthwhile / 2]
    np.testing.assert_allclose(options.chance_best(100), expected, atol=0.006)


def test_the_same_change_from_another_day_is_not_costed():
    closed, some = {"schools": 0, "contacts": [{"level": 0, "from": "2021-09-01"}]}, ([1] * 4,) * 2
    found = table({"a": closed, "b": closed | {"after": "2021-08-01"}}, {"b": "a"}, a=some, b=some)
    assert found.loc["dalys", "a"]["not_costed"].to_dict() == {"a": "", "b": "schools"}


def test_changes_without_a_price_and_assumed_figures_are_named():
    free = {"schools": 0, "testing": {"times": 2}, "rollout": [{"coverage": 0.5}]}
    some = ([1] * 4, [1] * 4)
    found = table({"a": free, "b": free | {"extra_cost": 5}}, a=some, b=some)
    found = found.loc["dalys", "baseline"]
    assert found["not_costed"].to_dict() == {"a": "schools testing", "b": "", "baseline": ""}
    assert found.at["b", "assumptions"] == "case willingness_to_pay extra_cost"
