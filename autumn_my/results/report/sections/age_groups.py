"""Admissions and other counts in the age groups that were asked for."""

from collections.abc import Iterator

import pandas as pd

from autumn_my.analysis.scenarios.age_groups import COUNTED, SUFFIX
from autumn_my.results.report import drawing
from autumn_my.results.report.blocks import Block, Cell, Gallery, Picture, Table, Text, interval
from autumn_my.results.report.comparison import Comparison
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import count, day, label

MOST_PICTURES = 8
MOST_WEEKLY_TABLES = 9


def blocks(results: Results) -> Iterator[Block]:
    if "age_group" not in results.bands.dims:
        return
    comparison, groups = Comparison(results), results.bands["age_group"].values
    yield Text("Every scenario's weekly counts, with their ranges, are in weekly_by_age_group.csv.")
    yield totals(comparison, "admissions")
    if results.weekly_admissions.sizes["week"]:
        spaced = groups[:: -(-len(groups) // MOST_PICTURES)]
        yield Gallery([_picture(results, group, place) for place, group in enumerate(spaced, 1)])
        yield from (_weeks(results, name) for name in results.shown[:MOST_WEEKLY_TABLES])
    yield from (totals(comparison, name, folded=True) for name in COUNTED if name != "admissions")


def totals(comparison: Comparison, counted: str, folded: bool = False) -> Table:
    levels = comparison.results.bands[f"total_{counted}{SUFFIX}"]
    rows = [
        [
            comparison.named(name),
            *(interval(mid, low, high, count) for low, mid, high in levels.values[:, place].T),
        ]
        for place, name in enumerate(comparison.results.shown)
    ]
    header = ["Scenario", *(f"Age {group}" for group in levels["age_group"].values)]
    return Table(f"{label(counted)} by age, {comparison.period}", header, rows, folded=folded)


def _weeks(results: Results, name: str) -> Table:
    weekly = results.weekly_admissions.sel(scenario=name)
    rows = [
        [Cell(day(week)), *(interval(mid, low, high, count) for low, mid, high in levels.T)]
        for week, levels in zip(weekly["week"].values, weekly.values.swapaxes(0, 1), strict=True)
    ]
    header = ["Week from", *(f"Age {group}" for group in weekly["age_group"].values)]
    return Table(f"Admissions each week: {name}", header, rows, folded=True)


def _picture(results: Results, group: str, index: int) -> Picture:
    weekly = results.weekly_admissions.sel(age_group=group)
    title = f"Admissions per week, age {group}"
    figure, axes = drawing.panel(title)
    middles = pd.DatetimeIndex(weekly["week"].values) + pd.Timedelta(days=3)
    drawing.scenario_lines(axes, middles, weekly)
    drawing.finish(axes)
    caption = f"{title}: each scenario's median, and the baseline's 95% band."
    return Picture(f"admissions_age_group_{index}", caption, figure)
