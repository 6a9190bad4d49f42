"""The opening: the scenarios side by side, ICU demand against capacity, and how sure we are."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, cast

import pandas as pd
import xarray as xr

from autumn_my.results.report.blocks import Block, Card, Cards, Cell, Gauge, Table, Text, interval
from autumn_my.results.report.drawing import scenario_colour
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import chance, count, day

BEHAVIOUR_HELD = (
    "Some scenarios rewrite the past. In them behaviour is held as fitted: people move, meet and "
    "get tested as they did, however much larger or smaller the epidemic becomes."
)
FEWEST_RUNS = 40
"""With fewer, not one run is expected in each tail of a 95% range."""
_CHANCE = "icu_capacity_exceeded_chance"
_BURDENS = {"deaths": "deaths", "notifications": "reported cases", "infections": "infections"}


class Comparison:
    """The summary of a folder's scenarios. The first of them is the baseline."""

    def __init__(self, results: Results) -> None:
        self.results, self.summary = results, results.summary
        self.measures = cast(xr.Dataset, results.measures)
        self.names = [str(name) for name in self.measures["scenario"].values]
        self.families = dict(zip(self.names, self.measures["family"].values, strict=True))
        self.draws = self.measures.sizes["draw"]
        self.capacity = self.measures.attrs.get("icu_capacity")
        self.burden = next(name for name in _BURDENS if f"total_{name}" in self.summary)
        self.noun = _BURDENS[self.burden]
        self.has_icu = "peak_icu_occupancy" in self.summary
        self.peak = "peak_icu_occupancy" if self.has_icu else "peak_notifications"
        self.peak_label = "Peak ICU beds needed" if self.has_icu else "Peak daily cases"

    @property
    def period(self) -> str:
        attributes = self.measures.attrs
        return f"{day(attributes['summary_from'])} to {day(attributes['summary_to'])}"

    @property
    def baseline(self) -> str:
        """What the baseline is, in the period compared."""
        attributes, cutoff = self.measures.attrs, self.results.study["cutoff"]
        if attributes["summary_to"] <= cutoff:
            return "What happened, as modelled"
        vaccinates = self.results.study["vaccination"]["strata"]
        return f"Conditions stay as on {day(cutoff)}" + ", and no more doses" * bool(vaccinates)

    @property
    def capacity_caveat(self) -> str:
        """Beds that come from data are one number, even over a past in which they changed."""
        study = self.results.study
        past = self.measures.attrs["summary_from"] <= study["cutoff"]
        if not (past and self.has_icu and self.capacity and study["icu_capacity"] is None):
            return ""
        return (
            "The capacity is the most beds recorded in this period: at the time of a peak there "
            "may have been fewer."
        )

    def median(self, measure: str, name: str) -> Any:
        return self.summary[measure].at[name, "median"]

    def cell(
        self, measure: str, name: str, written: Callable[[Any], str] = count, **options: Any
    ) -> Cell:
        row = self.summary[measure].loc[name]
        return interval(row["median"], row["lower"], row["upper"], written, **options)

    def named(self, name: str) -> Cell:
        title = str(self.measures["title"].sel(scenario=name).item())
        title = title or (self.baseline if name == self.names[0] else "")
        colour = scenario_colour(self.results.shown.index(name))
        return Cell(name, "" if title == name else title, swatch=colour)

    def spoken(self, name: str) -> str:
        """A member of a grid goes by its settings, in words."""
        if not (family := self.families[name]):
            return name
        point = name.removeprefix(family)[1:-1]
        return f"{family} ({re.sub('[._](?=[a-z])|=', ' ', point).replace(',', ', ')})"

    def chance(self, share: float) -> str:
        """A few runs cannot support "over 99%"."""
        few = f"{share * self.draws:.0f} of {self.draws} runs"
        return chance(share) if self.draws >= 100 else few

    def over_capacity(self, name: str) -> Cell:
        share = self.median(_CHANCE, name)
        text = self.chance(share) if self.draws > 1 else "yes" if share else "no"
        return Cell(text, alarm=share >= 0.5)

    def fewer(self, name: str) -> str:
        totals = self.measures[f"total_{self.burden}"]
        own, baseline = totals.sel(scenario=name).values, totals.values[0]
        same = abs(own - baseline).max() < 0.05
        return "no change" if same else self.chance((own < baseline).mean())


def blocks(results: Results) -> Iterator[Block]:
    if results.measures is None:
        return
    comparison = Comparison(results)
    yield Text(" ".join(_baseline(comparison)).strip(), "lead")
    if len(comparison.names) > 1:
        yield Text(" ".join(_alternatives(comparison)), "lead")
    if 1 < comparison.draws < FEWEST_RUNS:
        yield Text(
            f"There are only {comparison.draws} runs, so the ranges are likely to be too narrow "
            "and the differences to look surer than they are. Use more `--draws`.",
            "caution",
        )
    yield Cards(list(_cards(comparison)))
    table = side_by_side(results)
    marked = " The red mark on each bar is the ICU capacity." * (_CHANCE in comparison.summary)
    yield replace(table, note=table.note + marked)
    if rewrites_the_past(results):
        yield Text(BEHAVIOUR_HELD, "caution")
    for note in results.study.get("notes", ()):
        yield Text(note, "caution")


def rewrites_the_past(results: Results) -> bool:
    written: Any = [] if results.measures is None else results.measures["definition"].values
    return any(
        "past_doses" in scenario or scenario.get("after", "9") < results.study["cutoff"]
        for scenario in map(json.loads, written)
    )


def _baseline(comparison: Comparison) -> Iterator[str]:
    baseline = comparison.names[0]
    total = comparison.cell(f"total_{comparison.burden}", baseline)
    meaning = comparison.baseline[0].lower() + comparison.baseline[1:]
    burden = f"about {total.text} {comparison.noun}"
    yield f"The baseline ({meaning}) has {burden} from {comparison.period}."
    if total.detail:
        yield f"That figure could range from {total.detail}."
    if comparison.has_icu:
        peak = count(comparison.median(comparison.peak, baseline))
        when = day(comparison.median(f"{comparison.peak}_date", baseline))
        beds = f", against a capacity of {comparison.capacity:,.0f}" if comparison.capacity else ""
        course = {
            day(comparison.measures.attrs["summary_from"]): "is highest at the start, on",
            day(comparison.measures.attrs["summary_to"]): "is still rising on",
        }.get(when, "peaks around")
        yield f"Demand for intensive care {course} {when}, at about {peak} beds{beds}."
        yield comparison.capacity_caveat


def _alternatives(comparison: Comparison) -> Iterator[str]:
    averted = comparison.summary[f"{comparison.burden}_averted"].iloc[1:]
    averted = averted.rename(index=comparison.spoken)
    yield _verdict(averted, comparison.noun, clearly="clearly " * (comparison.draws > 1))
    if _CHANCE in comparison.summary:
        likely = comparison.summary[_CHANCE]["median"].iloc[1:] >= 0.5
        share = "all" if likely.all() else f"{likely.sum() or 'none'} of the"
        verb = "is more likely than not to exceed" if comparison.draws > 1 else "exceeds"
        if len(likely) > 1:
            yield f"ICU demand {verb} capacity in {share} {len(likely):,} scenarios."


def _verdict(averted: pd.DataFrame, noun: str, clearly: str) -> str:
    """A difference is clear when its whole 95% interval lies on one side of zero."""
    fewer, more = averted["lower"] >= 0.5, averted["upper"] <= -0.5
    groups = {
        f"{clearly}fewer {noun} than the baseline": fewer,
        f"{clearly}more {noun} than the baseline": more,
        f"no {'clear ' * bool(clearly)}difference in {noun}": ~(fewer | more),
    }
    return " ".join(
        f"{_subject(list(averted.index[chosen]))} {outcome}."
        for outcome, chosen in groups.items()
        if chosen.any()
    )


def _subject(names: list[str]) -> str:
    if len(names) == 1:
        return f"Scenario {names[0]} gives"
    if len(names) > 5 or len("".join(names)) > 100:
        return f"{len(names):,} scenarios give"
    return f"Scenarios {', '.join(names[:-1])} and {names[-1]} give"


def _cards(comparison: Comparison) -> Iterator[Card]:
    baseline, noun = comparison.names[0], comparison.noun

    def card(label: str, cell: Cell) -> Card:
        return Card(label, cell.text, cell.detail and f"95%: {cell.detail}", cell.alarm)

    yield card(f"{comparison.peak_label}, baseline", comparison.cell(comparison.peak, baseline))
    if _CHANCE in comparison.summary:
        over = comparison.over_capacity(baseline)
        label = "Chance of exceeding" if comparison.draws > 1 else "Exceeds"
        beds = f"Capacity is {comparison.capacity:,.0f} beds"
        yield Card(f"{label} ICU capacity, baseline", over.text, beds, over.alarm)
    total = comparison.cell(f"total_{comparison.burden}", baseline)
    yield card(f"{noun.capitalize()}, baseline", total)
    averted = comparison.summary[f"{comparison.burden}_averted"]
    best, worst = averted["median"].idxmax(), averted["median"].idxmin()
    if averted.at[best, "median"] >= 0.5:
        most = comparison.cell(f"{comparison.burden}_averted", best)
        yield card(f"Most {noun} averted: {comparison.spoken(best)}", most)
    if (extra := -averted.loc[worst])["median"] >= 0.5:
        most = interval(extra["median"], extra["upper"], extra["lower"], count, alarm=True)
        yield card(f"Most extra {noun}: {comparison.spoken(worst)}", most)


def side_by_side(results: Results) -> Table:
    comparison = Comparison(results)
    burden, noun, names = comparison.burden, comparison.noun, results.shown
    peaks = comparison.summary[comparison.peak].loc[names, ["lower", "median", "upper"]]
    longest = 1.03 * max(peaks["upper"].max(), comparison.capacity or 0) or 1
    limit = comparison.capacity / longest if comparison.capacity and comparison.has_icu else None

    def peak(name: str) -> Cell:
        lower, median, upper = peaks.loc[name] / longest
        return comparison.cell(comparison.peak, name, gauge=Gauge(lower, median, upper, limit))

    def averted(name: str) -> Cell:
        worse = comparison.median(f"{burden}_averted", name) <= -0.5
        return comparison.cell(f"{burden}_averted", name, alarm=worse)

    columns: dict[str, list[Any]] = {
        "Scenario": [comparison.named(name) for name in names],
        comparison.peak_label: [peak(name) for name in names],
    }
    if _CHANCE in comparison.summary:
        heading = "Chance over" if comparison.draws > 1 else "Over"
        heading += f" {comparison.capacity:,.0f} beds"
        columns[heading] = [comparison.over_capacity(name) for name in names]
    columns[noun.capitalize()] = [comparison.cell(f"total_{burden}", name) for name in names]
    if len(names) > 1:
        columns[f"{noun.capitalize()} averted"] = ["–", *map(averted, names[1:])]
    if len(names) > 1 and comparison.draws > 1:
        columns[f"Chance of fewer {noun}"] = ["–", *map(comparison.fewer, names[1:])]
    rows = list(zip(*columns.values(), strict=True))
    title = f"Scenarios side by side, {comparison.period}"
    return Table(title, list(columns), rows, _note(comparison))


def _note(comparison: Comparison) -> str:
    hidden = len(comparison.names) - len(comparison.results.shown)
    sentences = [
        f"Medians of {comparison.draws:,} runs, with the range that holds 95% of them. The range "
        "covers what is unknown about the parameters, not faults of the model or events that it "
        "does not foresee. Each run is compared with its own baseline, so the medians need not "
        "subtract exactly."
        if comparison.draws > 1
        else "One run, so no uncertainty is shown.",
        f"A negative number averted means more {comparison.noun}." * (len(comparison.names) > 1),
        comparison.capacity_caveat,
        f"{hidden:,} more scenarios are in summary.csv." * (hidden > 0),
    ]
    return " ".join(filter(None, sentences))
