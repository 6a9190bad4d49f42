"""Each week's counts by age group, as a table."""

import pandas as pd
import xarray as xr

from autumn_my.analysis.scenarios.age_groups import COUNTED, SUFFIX


def weekly_table(dataset: xr.Dataset) -> pd.DataFrame:
    """Empty if the batch has no age groups."""
    if "week" not in dataset.dims:
        return pd.DataFrame()
    keys = {name: f"weekly_{name}{SUFFIX}" for name in COUNTED}
    weekly = xr.Dataset({name: dataset[key] for name, key in keys.items() if key in dataset})
    levels = weekly.reset_coords(drop=True).to_dataarray("measure").to_dataset("statistic")
    rows = levels.to_dataframe(["scenario", "measure", "age_group", "week"]).reset_index()
    rows.insert(4, "to", rows["week"] + pd.Timedelta(days=6))
    return rows.rename(columns={"week": "from"})
