"""An optimised plan as a scenario file, and as tables."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
import yaml

from autumn_my.config.scenario import Scenario

MEASURES = {
    "deaths": "Deaths",
    "life_years": "Years of life lost",
    "dalys": "DALYs",
    "peak_icu": "Peak ICU occupancy",
    "cost": "Cost",
    "doses": "Doses",
}
_HEADER = """\
# Written by `autumn-my optimise`. Run it with `autumn-my scenarios STUDY --scenario THIS_FILE`.
# The schedule gives doses per day by five-year age band, on the days after each date.
"""


def plan_yaml(scenario: Scenario) -> str:
    """It has no `name`, so copies are told apart by their files' names."""
    content = scenario.model_dump(by_alias=True, exclude_defaults=True, exclude={"name"})
    content["rollout"] = content.pop("rollout")[0]
    return _HEADER + yaml.safe_dump(
        _tidy(content), sort_keys=False, default_flow_style=None, width=100, allow_unicode=True
    )


def _tidy(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_tidy(item) for item in value]
    if isinstance(value, str):
        return str(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def plan_table(result: xr.Dataset) -> pd.DataFrame:
    """A row for each week and age group."""
    rows = result["daily_doses"].sel(strategy="plan").to_dataframe().reset_index()
    return pd.DataFrame(
        {
            "from": rows["week"],
            "to": rows["week"] + pd.to_timedelta(rows["week_length"] - 1, unit="D"),
            # With "to", a spreadsheet cannot take 5-9 for a date.
            "age_group": rows["age_group"].str.replace("–", " to "),
            "daily_doses": rows["daily_doses"].round(6),
            "doses": (rows["daily_doses"] * rows["week_length"]).round(6),
        }
    )


def comparison_table(result: xr.Dataset) -> pd.DataFrame:
    """Means, medians and central 95% over the draws. The excess over the plan is paired by draw."""
    rows = []
    for measure in (name for name in MEASURES if name in result):
        for strategy in result["strategy"].to_numpy():
            own = result[measure].sel(strategy=strategy).to_numpy()
            excess = own - result[measure].sel(strategy="plan").to_numpy()
            spread = np.quantile(own, [0.5, 0.025, 0.975])
            paired = (excess.mean(), *np.quantile(excess, [0.025, 0.975]))
            rows.append((strategy, measure, own.mean(), *spread, *paired, result[measure].units))
    columns = "strategy measure mean median lower upper excess_over_plan excess_lower excess_upper"
    return pd.DataFrame(rows, columns=[*columns.split(), "units"])
