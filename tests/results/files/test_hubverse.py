import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from autumn_my.config.study import Study
from autumn_my.errors import InputError
from autumn_my.results.files.hubverse import scenario_quantiles

STUDY = Study(region="Penang", start="2021-05-31", cutoff="2021-06-03", end="2021-06-20")


def scenarios():
    """Each draw has all of a week's cases on a day of its own, so no daily median sees any."""
    dates = pd.date_range("2021-06-01", "2021-06-20")
    daily = 70.0 * (np.arange(len(dates)) % 7 == np.arange(7)[:, None])
    values = ("scenario", "draw", "date"), np.array([daily, 2 * daily])
    coordinates = {"scenario": ["baseline", "S1"], "date": dates}
    units = {"notifications": "people per day", "icu_occupancy": "people", "caution": "share"}
    outputs = {name: (*values, {"units": each}) for name, each in units.items()}
    return xr.Dataset(outputs, coordinates)


def test_scenarios_are_exported_by_whole_weeks_totalled_within_each_draw():
    rows = scenario_quantiles(scenarios(), STUDY)
    assert len(rows) == 2 * 2 * 2 * 23
    assert rows.groupby(["scenario_id", "target"])["value"].agg(set).to_dict() == {
        ("baseline", "notifications"): {70},
        ("baseline", "icu_occupancy"): {10},
        ("S1", "notifications"): {140},
        ("S1", "icu_occupancy"): {20},
    }
    assert set(rows["origin_date"].dt.date) == {datetime.date(2021, 6, 3)}
    assert set(rows["target_end_date"].dt.day) == {10, 17}


def test_a_study_that_lists_its_outputs_exports_those():
    rows = scenario_quantiles(scenarios(), STUDY.model_copy(update={"outputs": ("caution",)}))
    assert rows.groupby("target")["value"].agg(set).to_dict() == {"caution": {10, 20}}


def test_a_run_without_draws_or_a_whole_week_ahead_cannot_be_exported():
    with pytest.raises(InputError, match="keeps none"):
        scenario_quantiles(scenarios().mean("draw"), STUDY)
    with pytest.raises(InputError, match="a whole week after the cut-off"):
        scenario_quantiles(scenarios().isel(date=slice(9)), STUDY)
