import numpy as np
import pytest
import xarray as xr

from autumn_my.analysis.scenarios.no_effect.alike_scenarios import alike_scenario_notices


def notices(deaths, doses=None, name="deaths"):
    dims = ("scenario", "draw", "date")
    variables = {name: (dims, np.array(deaths, float)[:, None])}
    variables |= {"doses": (dims, np.array(doses, float)[:, None])} if doses else {}
    names = [f"s{place}" for place in range(len(deaths))]
    return list(alike_scenario_notices(xr.Dataset(variables, {"scenario": names})))


@pytest.mark.parametrize("name", ["deaths", "deaths_quantiles"])
def test_only_rounding_is_overlooked(name):
    deaths = [[1, 2], [2, 1], [1, 2 + 1e-12], [1, 2.00001], [2, 1]]
    assert notices(deaths, name=name) == [
        "s2: the epidemic comes out as the baseline's.",
        "These scenarios come out as one another: s1 and s4.",
    ]


def test_doses_that_change_no_count_are_told():
    (notice,) = notices([[1, 2], [1, 2]], doses=[[0, 0], [5, 5]])
    assert "although the doses given differ" in notice


def test_a_large_grid_gets_short_notices():
    as_baseline, alike = notices([[1, place % 100] for place in range(1000)])
    assert as_baseline.startswith("s100, s200, s300 and 6 more:")
    assert alike.endswith("s3, s103, s203 and 7 more; and 96 more such sets.")
