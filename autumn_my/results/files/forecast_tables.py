"""The table that sums up a forecast."""

import pandas as pd
import xarray as xr


def summary_table(forecast: xr.Dataset) -> pd.DataFrame:
    """The ensemble's median and 90% interval. Only ICU rows have the last two columns."""
    latest = forecast.isel(origin=-1)
    ensemble = latest["quantiles"].sel(model="ensemble")
    is_icu = latest["target"] == "icu_occupancy"
    columns = {
        "target_end_date": latest["target_end_date"],
        "median": ensemble.sel(quantile=0.5, drop=True),
        "lower": ensemble.sel(quantile=0.05, drop=True),
        "upper": ensemble.sel(quantile=0.95, drop=True),
        "icu_capacity": latest["icu_capacity"].where(is_icu),
        "icu_capacity_exceeded_chance": latest["icu_capacity_exceeded_chance"].where(is_icu),
    }
    bare = xr.Dataset({name: column.reset_coords(drop=True) for name, column in columns.items()})
    return bare.to_dataframe(["target", "horizon"]).dropna(subset="median").reset_index()
