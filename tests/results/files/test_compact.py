import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.results.files import store


def test_many_trajectories_keep_five_digits_and_all_else_in_a_quarter_of_the_room(tmp_path):
    random = np.random.default_rng(0)
    daily = np.exp(random.normal(0, 0.03, (7, 120, 700)).cumsum(-1))
    daily[:, :, :350] = daily[0, :, :350]
    daily[1, 0, :4] = 0, np.nan, -1.234567e-200, np.inf
    result = xr.Dataset(
        {
            "deaths": (("scenario", "draw", "date"), daily, {"units": "people per day"}),
            "total_deaths": (("scenario", "draw"), random.random((7, 120))),
        },
        {
            "scenario": list("abcdefg"),
            "title": ("scenario", list("ABCDEFG")),
            "date": pd.date_range("2021-01-01", periods=700),
        },
        {"seed": 3, "format_version": 1},
    )
    before = result.copy(deep=True)
    store.write_netcdf(result, tmp_path / "scenarios.nc")
    stored = xr.load_dataset(tmp_path / "scenarios.nc")
    xr.testing.assert_identical(result, before)
    xr.testing.assert_identical(stored.drop_vars("deaths"), result.drop_vars("deaths"))
    np.testing.assert_allclose(stored["deaths"], daily, rtol=4e-6)
    assert list(stored.data_vars) == list(result.data_vars)
    assert (stored["deaths"].dtype, stored["deaths"].attrs) == (float, result["deaths"].attrs)
    assert (tmp_path / "scenarios.nc").stat().st_size < result.nbytes / 4
