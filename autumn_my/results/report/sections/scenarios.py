"""The scenarios day by day, and their burden in full."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from autumn_my.results.figures import style
from autumn_my.results.report import drawing
from autumn_my.results.report.blocks import Block, Cell, Gallery, Picture, Table, Text
from autumn_my.results.report.folder import Results
from autumn_my.results.report.interactive_chart import MAIN_OUTCOMES, interactive_chart
from autumn_my.results.report.sections.summary import Comparison
from autumn_my.results.wording import count, day, label

_PEAKS = {
    "peak_notifications": "Daily cases",
    "peak_icu_occupancy": "ICU beds",
    "peak_deaths": "Daily deaths",
    "icu_capacity_exceeded_days": "Days over ICU capacity",
}
_BURDENS = {
    "infections": "Infections",
    "notifications": "Reported cases",
    "icu_days": "ICU bed-days",
    "deaths": "Deaths",
}


def blocks(results: Results) -> Iterator[Block]:
    if not results.shown:
        return
    comparison = Comparison(results)
    if comparison.draws > 1:
        yield Text(
            "Lines are each day's median. Bands, where they are switched on, hold 95% of the runs. "
            "Runs peak on different days, so a line's top can lie below the typical peak in the "
            "tables."
        )
    yield interactive_chart([results])
    drawn = [name for name in MAIN_OUTCOMES[:4] if name in results.bands]
    yield Gallery([_picture(results, name) for name in drawn], only_in_print=True)
    averted = {f"{name}_averted": f"{text} averted" for name, text in _BURDENS.items()}
    if len(results.shown) > 1:
        table = _table(comparison, "Against the baseline", averted, results.shown[1:])
        yield replace(table, note="A negative number means more than in the baseline.")
    totals = {f"total_{name}": text for name, text in _BURDENS.items()}
    yield _table(comparison, f"Totals, {comparison.period}", totals, results.shown, folded=True)
    yield _table(comparison, "Peaks and their dates", _PEAKS, results.shown, folded=True)


def _table(
    comparison: Comparison,
    title: str,
    headings: dict[str, str],
    names: list[str],
    folded: bool = False,
) -> Table:
    def cell(measure: str, name: str) -> Cell:
        plain = comparison.cell(measure, name, count)
        if f"{measure}_date" not in comparison.summary:
            return plain
        return Cell(
            f"{plain.text} on {day(comparison.median(f'{measure}_date', name))}", plain.detail
        )

    present = {name: text for name, text in headings.items() if name in comparison.summary}
    rows = [[comparison.named(name), *(cell(each, name) for each in present)] for name in names]
    return Table(title, ["Scenario", *present.values()], rows, folded=folded)


def _picture(results: Results, name: str) -> Picture:
    output, attributes = results.bands[name], results.attributes["scenarios"]
    output = output.sel(
        date=slice(pd.Timestamp(attributes["summary_from"]) - pd.Timedelta(days=60), None)
    )
    title = label(name) + (" per day" if output.attrs["units"].endswith("per day") else "")
    figure, axes = drawing.panel(title)
    for index, scenario in enumerate(results.shown):
        levels, colour = output.sel(scenario=scenario).values, drawing.scenario_colour(index)
        pattern = ("-", "--", ":")[drawing.scenario_dash(index)]
        # Overlapping bands hide one another, so on paper only the baseline keeps its own.
        levels = levels[[1, 1, 1]] if index else levels
        drawing.band(
            axes,
            output["date"],
            levels,
            colour,
            scenario,
            linestyle=pattern,
            zorder=2 + (not index),
        )
    if name == "icu_occupancy" and "icu_capacity" in attributes:
        capacity = attributes["icu_capacity"]
        axes.axhline(capacity, color=style.GREY, linestyle="--", linewidth=1, label="ICU capacity")
    drawing.mark_cutoff(axes, results)
    drawing.finish(axes)
    caption = f"{title}: each scenario's median, and the baseline's 95% band."
    return Picture(f"scenarios_{name}", caption, figure)
