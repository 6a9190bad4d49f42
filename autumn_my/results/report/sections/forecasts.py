"""The four-week forecast, and how past forecasts scored."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from autumn_my.inputs.data import kind_of
from autumn_my.results.report.blocks import Block, Cell, Table, Text, interval
from autumn_my.results.report.drawing import written_picture
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import chance, count, day, label, number

_OVER = "icu_capacity_exceeded_chance"
_MODELS = {"flat": "flat baseline", "trend": "damped trend"}
SCORES = {
    "relative_wis_log": ("Relative error, log", "{:.2f}"),
    "relative_wis_natural": ("Relative error, natural", "{:.2f}"),
    "coverage_50": ("Inside the 50% interval", "{:.0%}"),
    "coverage_90": ("Inside the 90% interval", "{:.0%}"),
    "bias": ("Bias", "{:+z.2f}"),
}


def forecast(results: Results) -> Iterator[Block]:
    if results.has("forecast_summary.csv"):
        yield next_weeks(results)
    yield from written_picture(results, "forecast.png", "The forecast beside the latest data.")


def backtest(results: Results) -> Iterator[Block]:
    if results.has("scores.csv"):
        yield Text(
            "Each forecast used only data dated up to its origin, and was then marked against what "
            "happened. Unless a source names its vintages, the data are today's revised files, not "
            "those known at the time."
        )
        yield scores(results)
        yield scores(results, by_horizon=True)
    yield from written_picture(results, "backtest.png", "Past forecasts against what happened.")


def next_weeks(results: Results) -> Table:
    needed = ("target", "target_end_date", "median", "lower", "upper", "icu_capacity", _OVER)
    table = results.table("forecast_summary.csv", *needed)
    weeks = sorted(table["target_end_date"].unique())
    columns: dict[str, list[Cell]] = {"Week ending": [Cell(day(week)) for week in weeks]}
    for target, rows in table.groupby("target", sort=False):
        weekly = rows.set_index("target_end_date").reindex(weeks)
        levels = weekly[["median", "lower", "upper"]].to_numpy()
        written = _written(str(target), levels)
        columns[label(str(target))] = [
            interval(mid, low, high, written) for mid, low, high in levels
        ]
        if weekly[_OVER].notna().any():
            heading = f"Chance over {weekly['icu_capacity'].max():,.0f} beds"
            columns[heading] = [Cell(chance(each), alarm=each >= 0.5) for each in weekly[_OVER]]
    note = "Medians and 90% intervals. Counts are weekly totals, and beds and shares weekly means."
    return Table("Forecast by week", list(columns), list(zip(*columns.values(), strict=True)), note)


def _written(target: str, values: np.ndarray) -> Callable[[float], str]:
    if kind_of(target) == "share":
        return "{:.1%}".format
    is_rate = kind_of(target) == "flow" and (np.nan_to_num(values) % 1).any()
    return number if is_rate else count


def scores(results: Results, by_horizon: bool = False) -> Table:
    table = results.table("scores.csv", "model", "target", "horizon", "forecasts", *SCORES)
    table = table[(table["horizon"] != "all") == by_horizon]
    table = table[(table["forecasts"] > 0) | (table["model"] == "ensemble")]
    rows = []
    for target, own in table.groupby("target", sort=False):
        for row in own.to_dict("records"):
            name = f"{label(str(target))}: {_MODELS.get(row['model'], row['model'])}"
            name += f", week {row['horizon']}" * by_horizon
            rows.append([name, *marks(row, SCORES)])
    header = ["Target and model", "Forecasts", *(text for text, _ in SCORES.values())]
    if by_horizon:
        return Table("Scores by weeks ahead", header, rows, folded=True)
    note = (
        "Relative error is the weighted interval score against that of the flat baseline: below 1 "
        "is better than assuming no change. Bias runs from −1 (too low) to +1 (too high)."
    )
    return Table("Scores of past forecasts", header, rows, note)


def marks(row: Mapping[Any, Any], names: Iterable[str]) -> list[str]:
    """How many weeks were marked, and these scores."""
    written = ("–" if pd.isna(row[name]) else SCORES[name][1].format(row[name]) for name in names)
    return [f"{row['forecasts']:,.0f}", *written]
