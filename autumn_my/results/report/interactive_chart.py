"""The numbers behind the interactive chart, thinned so that the page stays small."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.results.report.blocks import InteractiveChart
from autumn_my.results.report.drawing import distinct_beds, scenario_colour, scenario_dash
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import label

MOST_NUMBERS = 220_000
_MANY_REGIONS = 16
"""Beyond this, the allowance goes to the first of a study's `outputs`."""
MAIN_OUTCOMES = ("icu_occupancy", "notifications", "deaths", "hospital_occupancy", "infections")


def main_outcomes(results: Results) -> list[str]:
    return [name for name in results.outputs or MAIN_OUTCOMES if name in results.bands]


def interactive_chart(regions: Sequence[Results]) -> InteractiveChart:
    """Several regions get the main outcomes only, and share the allowance of numbers."""
    return InteractiveChart([_view(results, len(regions)) for results in regions])


def _view(results: Results, regions: int) -> dict[str, Any]:
    bands = results.bands
    measures: Any = results.measures
    daily = [str(name) for name, output in bands.items() if "date" in output.dims]
    names = main_outcomes(results)
    others = [name for name in daily if name not in names and bands[name].any()]
    most = 1 if results.outputs and regions > _MANY_REGIONS else 3
    names = names[:most] if regions > 1 else names + others
    every = math.ceil(regions * sum(bands[name].size for name in names) / MOST_NUMBERS)
    bands = bands.isel(date=slice((bands.sizes["date"] - 1) % every, None, every))
    cutoff, attributes = results.study["cutoff"], results.attributes["scenarios"]
    beds = [
        {"scenario": index, "values": _rounded(own.loc[bands["date"].values].to_numpy(), 0)}
        for index, own in distinct_beds(results).items()
    ]
    return {
        "region": results.region,
        "dates": list(pd.DatetimeIndex(bands["date"].values).strftime("%Y-%m-%d")),
        "cutoff": cutoff,
        "period": "ahead" if attributes["summary_from"] > cutoff else "all",
        "scenarios": [
            {
                "name": name,
                "title": str(measures["title"].sel(scenario=name).item()),
                "colour": scenario_colour(index),
                "dash": ("solid", "dash", "dot")[scenario_dash(index)],
            }
            for index, name in enumerate(results.shown)
        ],
        "outcomes": [
            _outcome(bands[name], measures.sizes["draw"] > 1, attributes.get("icu_capacity"))
            | {"beds": beds if name == "icu_occupancy" else []}
            | {"observed": _observed(results.later_data.get(name))}
            for name in names
        ],
    }


def _outcome(output: xr.DataArray, banded: bool, capacity: float | None) -> dict[str, Any]:
    name, units = str(output.name), output.attrs.get("units", "")
    top = float(np.nan_to_num(output.values[1]).max())
    decimals = 4 if units == "share" else 0 if top >= 500 else 1 if top >= 20 else 2
    levels = {"lower": 0, "median": 1, "upper": 2} if banded else {"median": 1}
    limit = capacity if name == "icu_occupancy" else None
    return {
        "label": label(name),
        "axis": label(name) + (" per day" if units.endswith("per day") else ""),
        "format": ".1%" if units == "share" else f",.{decimals}f",
        "ticks": "~%" if units == "share" else ",~r",
        "limit": None
        if limit is None
        else {"value": float(limit), "label": f"ICU capacity: {limit:,.0f}"},
        "curves": [
            {key: _rounded(own[level], decimals) for key, level in levels.items()}
            for own in output.values.swapaxes(0, 1)
        ],
    }


def _observed(later: pd.Series | None) -> dict[str, Any] | None:
    if later is None:
        return None
    dates = pd.DatetimeIndex(later.index).strftime("%Y-%m-%d")
    return {"dates": list(dates), "values": _rounded(later.to_numpy(), 2)}


def _rounded(values: np.ndarray, decimals: int) -> list[float | None]:
    return [
        None if not math.isfinite(value) else int(value) if value.is_integer() else value
        for value in values.round(decimals).tolist()
    ]
