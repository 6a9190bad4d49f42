"""Peaks, totals and burden averted, by draw and then as medians with intervals."""

import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.config.study import Study
from autumn_my.engines.interface import Output

_PEAKS = {"notifications": "people per day", "icu_occupancy": "people", "deaths": "people per day"}
_TOTALS = {
    "infections": ("infections", "people"),
    "notifications": ("notifications", "people"),
    "deaths": ("deaths", "people"),
    "icu_occupancy": ("icu_days", "bed-days"),
}
MEASURED = tuple(_TOTALS)
_LEVELS = (0.5, 0.025, 0.975)
_DAY_OF_PEAK = "day number"


class Window(NamedTuple):
    """The days on which scenarios are compared, and the ICU beds that they are held against."""

    days: slice
    icu_capacity: float | None


def comparison_window(study: Study, icu_capacity: pd.Series | None) -> Window:
    first, last = study.compared_days
    capacity = None
    if icu_capacity is not None:
        beds = icu_capacity.loc[: pd.Timestamp(last)]
        # Beds were opened and closed with the waves, so a past peak is held against the most.
        most = pd.concat([beds.loc[pd.Timestamp(first) :], beds.tail(1)]).max()
        capacity = float(most) if most > 0 else None
    return Window(slice(study.day(first) - 1, study.day(last)), capacity)


def measures(result: dict[str, np.ndarray], window: Window) -> dict[str, tuple[np.ndarray, Output]]:
    """One scenario's measures by draw. A peak's day counts from the study's start."""
    within = {name: result[name][:, window.days] for name in MEASURED if name in result}
    found = {}
    for name, daily in within.items():
        if name in _PEAKS:
            day = daily.argmax(1) + window.days.start + 1
            found[f"peak_{name}"] = (daily.max(1), _PEAKS[name])
            found[f"peak_{name}_day"] = (day, _DAY_OF_PEAK)
        total, units = _TOTALS[name]
        found[f"total_{total}"] = (daily.sum(1), units)
    if window.icu_capacity is not None and "icu_occupancy" in within:
        over = within["icu_occupancy"] > window.icu_capacity
        found["icu_capacity_exceeded_days"] = (over.sum(1), "days")
    if "unused_doses" in result:
        found["total_unused_doses"] = (result["unused_doses"][:, -1], "doses")
    return {
        name: (by_draw, Output("stock", units, name.replace("_", " ").capitalize()))
        for name, (by_draw, units) in found.items()
    }


def summarise(dataset: xr.Dataset, start: datetime.date) -> pd.DataFrame:
    """Each measure's median and 95% interval by scenario. What is averted is paired by draw."""
    by_draw = {
        str(name): variable
        for name, variable in dataset.reset_coords(drop=True).data_vars.items()
        if variable.dims == ("scenario", "draw")
    }
    for total, units in _TOTALS.values():
        if (burden := by_draw.get(f"total_{total}")) is not None:
            averted = burden.copy(data=burden.values[:1] - burden.values)
            by_draw[f"{total}_averted"] = averted.assign_attrs(units=units)
    tables = [_interval(name, variable, start) for name, variable in by_draw.items()]
    if (days := by_draw.get("icu_capacity_exceeded_days")) is not None:
        chance = {"median": (days.values > 0).mean(1), "units": "probability"}
        tables.append(pd.DataFrame({"measure": "icu_capacity_exceeded_chance", **chance}))
    table = pd.concat(tables).sort_index(kind="stable")
    table.insert(0, "scenario", dataset["scenario"].values[table.index])
    return table.reset_index(drop=True)


def _interval(name: str, by_draw: xr.DataArray, start: datetime.date) -> pd.DataFrame:
    levels, units = np.quantile(by_draw.values, _LEVELS, axis=1), by_draw.attrs["units"]
    if units == _DAY_OF_PEAK:
        dates = np.datetime64(start) + levels.round().astype("timedelta64[D]")
        name, levels, units = f"{name.removesuffix('_day')}_date", dates.astype(str), "date"
    columns = dict(zip(("median", "lower", "upper"), levels, strict=True))
    return pd.DataFrame({"measure": name, **columns, "units": units})
