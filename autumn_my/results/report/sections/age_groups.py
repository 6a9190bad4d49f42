"""Admissions and other counts in the age groups that were asked for."""

from collections.abc import Iterator

import pandas as pd

from autumn_my.analysis.scenarios.age_groups import SUFFIX
from autumn_my.results.report import drawing
from autumn_my.results.report.blocks import Block, Cell, Gallery, Picture, Table, Text, interval
from autumn_my.results.report.comparison import Comparison
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import count, day, label, noun, percent

MOST_PICTURES = 8
MOST_WEEKLY_TABLES = 9


def blocks(results: Results) -> Iterator[Block]:
    if "age_group" not in results.bands.dims:
        return
    comparison, groups = Comparison(results), results.bands["age_group"].values
    yield Text("Every scenario's weekly counts, with their ranges, are in weekly_by_age_group.csv.")
    yield from main_tables(comparison)
    if results.weekly_by_group.sizes["week"]:
        spaced = groups[:: -(-len(groups) // MOST_PICTURES)]
        yield Gallery([_picture(results, group, place) for place, group in enumerate(spaced, 1)])
        yield from (_weeks(results, name) for name in results.shown[:MOST_WEEKLY_TABLES])
    yield from (totals(comparison, name, folded=True) for name in results.by_group[1:])
    if f"peak_weekly_{(lead := results.by_group[0])}{SUFFIX}" in results.bands:
        title = f"Peak weekly {noun(lead)} by age"
        yield _by_age(comparison, f"peak_weekly_{lead}", title, results.shown, folded=True)


def main_tables(comparison: Comparison) -> Iterator[Table]:
    lead, others = comparison.results.by_group[0], comparison.results.shown[1:]
    yield totals(comparison, lead)
    if comparison.counts and others:
        title = f"Share of {noun(lead)} averted by age, against {comparison.against(others)}"
        yield _by_age(comparison, f"{lead}_averted_share", title, others)


def totals(comparison: Comparison, counted: str, folded: bool = False) -> Table:
    title = f"{label(counted)} by age, {comparison.period}"
    return _by_age(comparison, f"total_{counted}", title, comparison.results.shown, folded)


def _by_age(
    comparison: Comparison, measure: str, title: str, names: list[str], folded: bool = False
) -> Table:
    levels = comparison.results.bands[measure + SUFFIX].sel(scenario=names)
    written = percent if levels.attrs["units"] == "share" else count
    rows = [
        [
            comparison.named(name),
            *(interval(mid, low, high, written) for low, mid, high in levels.values[:, place].T),
        ]
        for place, name in enumerate(names)
    ]
    header = ["Scenario", *(f"Age {group}" for group in levels["age_group"].values)]
    return Table(title, header, rows, folded=folded)


def _weeks(results: Results, name: str) -> Table:
    weekly = results.weekly_by_group.sel(scenario=name)
    rows = [
        [Cell(day(week)), *(interval(mid, low, high, count) for low, mid, high in levels.T)]
        for week, levels in zip(weekly["week"].values, weekly.values.swapaxes(0, 1), strict=True)
    ]
    header = ["Week from", *(f"Age {group}" for group in weekly["age_group"].values)]
    return Table(f"{label(results.by_group[0])} each week: {name}", header, rows, folded=True)


def _picture(results: Results, group: str, index: int) -> Picture:
    weekly = results.weekly_by_group.sel(age_group=group)
    title = f"{label(results.by_group[0])} per week, age {group}"
    figure, axes = drawing.panel(title)
    middles = pd.DatetimeIndex(weekly["week"].values) + pd.Timedelta(days=3)
    drawing.scenario_lines(axes, middles, weekly)
    drawing.finish(axes)
    caption = f"{title}: each scenario's median, and the baseline's 95% band."
    return Picture(f"{results.by_group[0]}_age_group_{index}", caption, figure)
