"""Forecasts and scenarios as the tables of quantiles that forecast hubs take."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.forecast.weeks import LEVELS, TARGETS, by_week
from autumn_my.config.regions import resolve_region
from autumn_my.errors import InputError

if TYPE_CHECKING:
    from autumn_my.config.study import Study

COLUMNS = [
    "origin_date",
    "location",
    "target",
    "horizon",
    "target_end_date",
    "output_type",
    "output_type_id",
    "value",
]


def forecast_quantiles(forecasts: xr.Dataset, model: str = "ensemble") -> pd.DataFrame:
    """Of a forecast, a backtest or a hindcast. A target that was not forecast has no rows."""
    quantiles = forecasts["quantiles"].sel(model=model, drop=True)
    return _rows(quantiles, forecasts.attrs["location"])[COLUMNS]


def scenario_quantiles(dataset: xr.Dataset, study: "Study") -> pd.DataFrame:
    """Every whole week after the cut-off. Weeks are totalled draw by draw, before the quantiles."""
    wanted = study.outputs or TARGETS
    targets = [name for name in wanted if name in dataset and "draw" in dataset[name].dims]
    if not targets:
        raise InputError(
            f"--hubverse: needs the draws of {' or '.join(wanted)}, and this batch keeps "
            "none. Run fewer scenarios or --draws at a time."
        )
    origin = pd.Timestamp(study.cutoff)
    ahead = dataset[targets].sel(date=slice(origin + pd.Timedelta(days=1), None))
    weeks = ahead.sizes["date"] // 7
    if not weeks:
        raise study.error("end", "--hubverse needs a whole week after the cut-off. End later.")
    ahead = ahead.isel(date=slice(7 * weeks)).transpose("draw", "scenario", "date")
    quantiles = xr.DataArray(
        [np.nanquantile(_weekly(ahead[name]), LEVELS, axis=0) for name in targets],
        coords={
            "target": targets,
            "quantile": LEVELS,
            "scenario_id": dataset["scenario"].values,
            "horizon": np.arange(1, weeks + 1),
        },
    ).expand_dims(origin=[origin])
    rows = _rows(quantiles.transpose("scenario_id", ...), resolve_region(study.region).name)
    return rows[[COLUMNS[0], "scenario_id", *COLUMNS[1:]]]


def _weekly(daily: xr.DataArray) -> np.ndarray:
    days = by_week(daily.values)
    is_flow = daily.attrs["units"].endswith(" per day")
    return days.sum(-1) if is_flow else days.mean(-1)


def _rows(quantiles: xr.DataArray, location: str) -> pd.DataFrame:
    ordered = quantiles.transpose(..., "origin", "target", "horizon", "quantile")
    rows = ordered.to_series().dropna().rename("value").reset_index()
    rows = rows.rename(columns={"origin": "origin_date", "quantile": "output_type_id"})
    return rows.assign(
        location=location,
        target_end_date=rows["origin_date"] + pd.to_timedelta(7 * rows["horizon"], unit="D"),
        output_type="quantile",
    )
