import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from autumn_my.analysis.calibration.reporting_noise import (
    Noise,
    divided,
    fitted_noise,
    reported_weeks,
)
from autumn_my.config.study import Study

DRAWS = 4000


@pytest.mark.parametrize(
    ("likelihood", "dispersion", "options", "variance"),
    [
        ("poisson", 0, {}, 700),
        ("negative_binomial", 0.01, {}, 700 + 0.01 * 700**2),
        ("negative_binomial", 0.01, {"is_daily": True}, 7 * (100 + 0.01 * 100**2)),
        ("negative_binomial", 0.01, {"cluster_size": 5}, 5 * 700 + 0.01 * 700**2),
        ("normal", 30, {}, 900),
        ("log_normal", 0.05, {}, 35**2),
    ],
)
def test_a_week_scatters_as_its_likelihood_says(likelihood, dispersion, options, variance):
    noise = Noise(likelihood, np.full(DRAWS, dispersion), **options)
    weeks = reported_weeks(np.full((1, DRAWS, 7), 100.0), True, noise, np.random.default_rng(0))
    assert weeks.mean() == pytest.approx(700, rel=0.01)
    assert weeks.var() == pytest.approx(variance, rel=0.08)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(0, 1e5), st.floats(0, 1), st.floats(1e-6, 2))
def test_scenarios_share_their_luck_and_ages_add_up(level, left, dispersion):
    random, noise = np.random.default_rng(1), Noise("negative_binomial", np.full(20, dispersion))
    daily = np.array([level, level, level * left])[:, None, None] * np.ones((20, 14))
    weeks = reported_weeks(daily, True, noise, random)
    parts = divided(weeks, np.broadcast_to([1.0, 0, 3], (3, 20, 2, 3)), noise, random)
    assert (parts[0] == parts[1]).all()
    assert (weeks[2] <= weeks[0]).all()
    assert (parts.sum(-1) == weeks).all()
    assert (parts >= 0).all()
    assert not parts[..., 1].any()


def test_ages_are_multinomial():
    totals, shares = np.full((1, DRAWS, 1), 100.0), np.array([0.2, 0.3, 0.5])
    expected, noise = np.broadcast_to(7 * shares, (1, DRAWS, 1, 3)), Noise("poisson", np.zeros(1))
    parts = divided(totals, expected, noise, np.random.default_rng(2))[0, :, 0]
    assert parts.mean(0) == pytest.approx([20, 30, 50], rel=0.02)
    assert parts.var(0) == pytest.approx([16, 21, 25], rel=0.1)


@pytest.mark.parametrize(
    ("target", "apart", "found"),
    [
        ({"period": "week"}, 7, (0.3, False)),
        ({}, 1, (0.3, True)),
        ({}, 7, (0.3, False)),
        ({"every": 7, "dispersion": 0.1}, 7, (0.1, True)),
        ({"period": "month"}, 30, None),
        ({"likelihood": "pseudo"}, 1, None),
    ],
)
def test_the_dispersion_is_for_the_period_that_was_fitted(target, apart, found):
    dates = {"start": "2021-01-01", "cutoff": "2021-06-01", "end": "2021-07-01"}
    study = Study(region="X", targets={"admissions": {"data": "admissions", **target}}, **dates)
    days = pd.date_range("2021-01-08", periods=4, freq=f"{apart}D")
    table = xr.Dataset({"target": ("row", ["admissions"] * 4), "date": ("row", days)})
    fit, values = xr.DataTree.from_dict({"fit": table}), {"admissions_dispersion": np.array([0.3])}
    noise = fitted_noise(study, "admissions", values, fit)
    assert (noise and (noise.dispersion.item(), noise.is_daily)) == found
    assert fitted_noise(study, "deaths", values, fit) is None
