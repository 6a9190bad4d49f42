"""The scenarios day by day, and their burden in full."""

from collections.abc import Iterator

import pandas as pd

from autumn_my.analysis.scenarios.summary import COUNTS
from autumn_my.results.figures import style
from autumn_my.results.report import drawing
from autumn_my.results.report.blocks import Block, Gallery, Picture, Text
from autumn_my.results.report.comparison import Comparison
from autumn_my.results.report.folder import Results
from autumn_my.results.report.interactive_chart import MAIN_OUTCOMES, interactive_chart
from autumn_my.results.wording import label

DOTS = (
    "Dots are what was observed after the cut-off, as each week's daily mean. No run has seen "
    "them, and what really followed may match none of these scenarios."
)
_PEAKS = ("notifications", "icu_occupancy", "deaths")
_ICU_ADMISSIONS = {
    "total_icu_admissions": "ICU admissions",
    "icu_admissions_averted": "ICU admissions averted",
}
_BURDENS = ("infections", "notifications", "icu_days", "deaths")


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
    if results.later_data:
        yield Text(DOTS)
    yield interactive_chart([results])
    drawn = [name for name in (results.outputs or MAIN_OUTCOMES)[:4] if name in results.bands]
    yield Gallery([_picture(results, name) for name in drawn], only_in_print=True)
    burdens = [COUNTS[name][0] for name in comparison.counts] or _BURDENS
    averted = {f"{name}_averted": f"{label(name)} averted" for name in burdens}
    if comparison.counts:
        averted[f"{comparison.peak}_averted"] = (
            f"Fall in {comparison.peak_label.replace('Peak', 'peak')}"
        )
        averted[f"{comparison.peak}_averted_share"] = "Fall as a share of the peak"
    if len(results.shown) > 1:
        other = comparison.against(results.shown[1:])
        title = "Against each one's comparator" if other == "its comparator" else f"Against {other}"
        note = f"A negative number means more than in {other}."
        yield comparison.table(title, averted, results.shown[1:], note=note)
    totals = {f"total_{name}": label(name) for name in burdens}
    yield comparison.table(f"Totals, {comparison.period}", totals, folded=True)
    if "total_icu_admissions" in comparison.summary and not comparison.counts:
        yield comparison.table("Admissions to intensive care", _ICU_ADMISSIONS, folded=True)
    peaks = dict(map(comparison.peak_of, comparison.counts or _PEAKS))
    peaks["icu_capacity_exceeded_days"] = "Days over ICU capacity"
    yield comparison.table("Peaks and their dates", peaks, folded=True)


def _picture(results: Results, name: str) -> Picture:
    output, attributes = results.bands[name], results.attributes["scenarios"]
    output = output.sel(
        date=slice(pd.Timestamp(attributes["summary_from"]) - pd.Timedelta(days=60), None)
    )
    title = label(name) + (" per day" if output.attrs["units"].endswith("per day") else "")
    figure, axes = drawing.panel(title)
    drawing.scenario_lines(axes, output["date"], output)
    if (later := results.later_data.get(name)) is not None:
        shown = later.loc[output["date"].values[0] :]
        axes.plot(shown, "o", color=style.INK, mfc="white", ms=3.5, zorder=4, label="Observed")
    if name == "icu_occupancy" and "icu_capacity" in attributes:
        capacity = attributes["icu_capacity"]
        axes.axhline(capacity, color=style.GREY, linestyle="--", linewidth=1, label="ICU capacity")
    for index, beds in drawing.distinct_beds(results).items() if name == "icu_occupancy" else ():
        text = f"Capacity: {results.shown[index]}" if index else "ICU capacity"
        axes.plot(
            beds.loc[output["date"].values],
            color=drawing.scenario_colour(index) if index else style.GREY,
            drawstyle="steps-post",
            linestyle="--",
            linewidth=1,
            zorder=2 + (not index),
            label=drawing.legend_text(text),
        )
    drawing.mark_cutoff(axes, results)
    drawing.finish(axes, share=output.attrs["units"] == "share")
    caption = f"{title}: each scenario's median, and the baseline's 95% band."
    return Picture(f"scenarios_{name}", caption, figure)
