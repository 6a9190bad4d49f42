"""Peaks, totals and burden averted, by draw and then as medians with intervals."""

import datetime
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.scenarios.age_groups import SUFFIX, weeks_of
from autumn_my.engines.interface import Output

_PEAKS = ("notifications", "icu_occupancy", "deaths")
TOTALS = {
    "infections": ("infections", "people"),
    "notifications": ("notifications", "people"),
    "deaths": ("deaths", "people"),
    "reported_deaths": ("reported_deaths", "people"),
    "icu_occupancy": ("icu_days", "bed-days"),
    "admissions": ("admissions", "people"),
    "icu_admissions": ("icu_admissions", "people"),
}
COUNTS = TOTALS | {"hospital_occupancy": ("hospital_days", "bed-days")}
"""What is totalled in a study that lists its `outputs`."""
MEASURED = (*TOTALS, "infected_share", "measures_active", "unused_doses")
LEVELS = {"median": 0.5, "lower": 0.025, "upper": 0.975}
_DAY_OF_PEAK = "day number"
_DAYS_OVER = "icu_capacity_exceeded_days"


def measures(
    result: dict[str, np.ndarray],
    days: slice,
    beds: np.ndarray | float | None,
    listed: Sequence[str] = (),
) -> dict[str, tuple[np.ndarray, Output]]:
    """One scenario's measures by draw. A peak's day counts from the study's start."""
    within = {name: result[name][:, days] for name in MEASURED if name in result}
    found = {}
    for name in (name for name in listed or TOTALS if name in COUNTS and name in result):
        daily, (total, units) = result[name][:, days], COUNTS[name]
        is_flow = units == "people"
        if listed or name in _PEAKS:
            found[f"peak_{name}"] = (daily.max(1), "people" + " per day" * is_flow)
            found[f"peak_{name}_day"] = (daily.argmax(1) + days.start + 1, _DAY_OF_PEAK)
        if listed and is_flow and (weeks := weeks_of(daily)).size:
            last_day = days.start + 7 * (weeks.argmax(1) + 1)
            found[f"peak_weekly_{name}"] = (weeks.max(1), "people per week")
            found[f"peak_weekly_{name}_day"] = (last_day, _DAY_OF_PEAK)
        found[f"total_{total}"] = (daily.sum(1), units)
    if beds is not None and "icu_occupancy" in within:
        limit = np.broadcast_to(beds, result["icu_occupancy"].shape[1])[days]
        over = (within["icu_occupancy"] > limit).sum(1)
        found[_DAYS_OVER] = (np.where(np.isnan(limit).all(), np.nan, over), "days")
    if "unused_doses" in result:
        found["total_unused_doses"] = (result["unused_doses"][:, -1], "doses")
    if "infected_share" in within:
        found["share_ever_infected"] = (within["infected_share"][:, -1], "share")
    if "measures_active" in within:
        found["days_under_measures"] = (within["measures_active"].sum(1), "days")
    return {name: (by_draw, described(name, units)) for name, (by_draw, units) in found.items()}


def described(name: str, units: str) -> Output:
    words = name.replace("_", " ").capitalize()
    return Output("stock", units, words.replace("dalys", "DALYs").replace("Dalys", "DALYs"))


def comparators(dataset: xr.Dataset) -> np.ndarray:
    """By scenario. Files from before `compare_with` count everything from the baseline."""
    names = dataset["scenario"].values
    return (
        dataset["compared_with"].values if "compared_with" in dataset else names[[0] * len(names)]
    )


def differing_earlier(dataset: xr.Dataset) -> list[str]:
    """The scenarios that differ from their comparators before the days compared."""
    if "differs_earlier" not in dataset:
        return []
    return dataset["scenario"].values[dataset["differs_earlier"].values].tolist()


def averted(dataset: xr.Dataset) -> dict[str, xr.Variable]:
    """Each total of the scenario's comparator less its own, draw by draw."""
    places = dataset.indexes["scenario"].get_indexer(comparators(dataset))
    found = {}
    for name, total in _by_draw(dataset).items():
        if name.startswith("total_") and name != "total_unused_doses":
            key = f"{name.removeprefix('total_')}_averted"
            output = described(key, total.attrs["units"])
            attrs = {"units": output.units, "long_name": output.label}
            found[key] = xr.Variable(total.dims, total.values[places] - total.values, attrs)
    return found


def averted_in_full(dataset: xr.Dataset, listed: Sequence[str]) -> dict[str, xr.Variable]:
    """Of the listed counts: totals and peaks, by age group too, as numbers and as shares."""
    places = dataset.indexes["scenario"].get_indexer(comparators(dataset))
    found = {}
    for name, suffix in product((name for name in listed if name in COUNTS), ("", SUFFIX)):
        for measure in (f"total_{COUNTS[name][0]}", f"peak_{name}", f"peak_weekly_{name}"):
            if (own := dataset.variables.get(measure + suffix)) is None:
                continue
            other = own.values[places]
            fewer = other - own.values
            share = np.divide(fewer, other, np.where(fewer == 0, 0.0, np.nan), where=other > 0)
            stem = f"{measure.removeprefix('total_')}_averted"
            for key, values, units in (
                (stem + suffix, fewer, own.attrs["units"]),
                (f"{stem}_share{suffix}", share, "share"),
            ):
                attrs = {"units": units, "long_name": described(key, units).label}
                found[key] = xr.Variable(own.dims, values, attrs)
    return found


def summarise(dataset: xr.Dataset, start: datetime.date) -> pd.DataFrame:
    """Each measure's median and 95% interval by scenario. What is averted is paired by draw."""
    by_draw = _by_draw(dataset) | averted(dataset) | _by_group(dataset)
    tables = [_interval(name, variable, start) for name, variable in by_draw.items()]
    if (days := by_draw.get(_DAYS_OVER)) is not None:
        chance = {"median": np.sign(days.values).mean(1), "units": "probability"}
        tables.append(pd.DataFrame({"measure": "icu_capacity_exceeded_chance", **chance}))
    table = pd.concat(tables).sort_index(kind="stable")
    table.insert(0, "scenario", dataset["scenario"].values[table.index])
    is_difference = table["measure"].str.contains("_averted")
    table["compared_with"] = np.where(is_difference, comparators(dataset)[table.index], "")
    return table.reset_index(drop=True)


def _by_draw(dataset: xr.Dataset) -> dict[str, xr.Variable]:
    return {
        str(name): each.variable
        for name, each in dataset.data_vars.items()
        if each.dims == ("scenario", "draw")
    }


def _by_group(dataset: xr.Dataset) -> dict[str, xr.Variable]:
    """A group follows its measure's name. Only a study with `outputs` averts by group."""
    found = {
        f"{name} {group}": each.variable.isel(age_group=place)
        for name, each in dataset.data_vars.items()
        if each.dims == ("scenario", "draw", "age_group")
        for place, group in enumerate(each["age_group"].values)
    }
    return found if any("_averted" in name for name in found) else {}


def _interval(name: str, by_draw: xr.Variable, start: datetime.date) -> pd.DataFrame:
    units = by_draw.attrs["units"]
    # Between the ends of two weeks lies the end of none.
    method: Any = "nearest" if units == _DAY_OF_PEAK and "_weekly_" in name else "linear"
    levels = np.quantile(by_draw.values, list(LEVELS.values()), axis=1, method=method)
    if units == _DAY_OF_PEAK:
        dates = np.datetime64(start) + levels.round().astype("timedelta64[D]")
        name, levels, units = f"{name.removesuffix('_day')}_date", dates.astype(str), "date"
    columns = dict(zip(LEVELS, levels, strict=True))
    return pd.DataFrame({"measure": name, **columns, "units": units})
