"""A folder's scenarios as the sections speak of them."""

import json
import re
from collections.abc import Callable
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.analysis.scenarios.summary import COUNTS, comparators
from autumn_my.results.report.blocks import Cell, Table, interval
from autumn_my.results.report.drawing import scenario_colour
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import chance, count, day, label, months, noun, percent

CHANCE = "icu_capacity_exceeded_chance"
_ONE_DATE = pd.Timedelta(weeks=4)
_USUAL_LEADS = ("deaths", "notifications", "infections")
_PEAK_HEADINGS = {
    "icu_occupancy": "ICU beds",
    "hospital_occupancy": "Hospital beds",
    "notifications": "Daily cases",
}


class Comparison:
    """The summary of a folder's scenarios. The first of them is the baseline."""

    def __init__(self, results: Results) -> None:
        self.results, self.summary = results, results.summary
        self.measures = cast(xr.Dataset, results.measures)
        self.names = [str(name) for name in self.measures["scenario"].values]
        self.families = dict(zip(self.names, self.measures["family"].values, strict=True))
        self.draws = self.measures.sizes["draw"]
        self.comparators = dict(zip(self.names, map(str, comparators(self.measures)), strict=True))
        self.all_from_baseline = set(self.comparators.values()) == {self.names[0]}
        self.capacity = self.measures.attrs.get("icu_capacity")
        """None if there is none, or if it changes by date or by scenario."""
        self.counts = [name for name in results.outputs if name in COUNTS]
        """The study's own choice of what to compare, if it makes one."""
        usual = (name for name in _USUAL_LEADS if f"total_{name}" in self.summary)
        lead = self.counts[0] if self.counts else next(usual)
        self.burden = COUNTS[lead][0]
        self.noun, self.heading = noun(self.burden), label(self.burden)
        if not self.counts:
            lead = "icu_occupancy" if "peak_icu_occupancy" in self.summary else "notifications"
        self.leads_with_icu = lead == "icu_occupancy"
        self.peak, heading = self.peak_of(lead)
        heading = heading if self.leads_with_icu else heading[0].lower() + heading[1:]
        self.peak_label = f"Peak {heading}" + " needed" * heading.endswith("beds")

    def peak_of(self, output: str) -> tuple[str, str]:
        """Its measure and its heading. Weeks come before days, where they are counted."""
        if f"peak_weekly_{output}" in self.summary:
            return f"peak_weekly_{output}", f"Weekly {noun(output)}"
        return f"peak_{output}", _PEAK_HEADINGS.get(output, f"Daily {noun(output)}")

    @property
    def has_measures(self) -> bool:
        """Whether any scenario has a trigger, even one that never fires."""
        return any("triggers" in json.loads(each) for each in self.measures["definition"].values)

    def is_baseline(self, name: str) -> bool:
        """Whether a scenario has nothing but its names."""
        written = json.loads(self.measures["definition"].sel(scenario=name).item())
        return written.keys() <= {"name", "title"}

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
        if self.results.study.get("seasons"):
            return f"No doses after {day(cutoff)}" if vaccinates else "Seasons go on as before"
        return f"Conditions stay as on {day(cutoff)}" + ", and no more doses" * bool(vaccinates)

    @property
    def capacity_caveat(self) -> str:
        """Beds that come from data are one number, even over a past in which they changed."""
        study = self.results.study
        past = self.measures.attrs["summary_from"] <= study["cutoff"]
        if not (
            past and CHANCE in self.summary and self.capacity and study["icu_capacity"] is None
        ):
            return ""
        return (
            "The capacity is the most beds recorded in this period: at the time of a peak there "
            "may have been fewer."
        )

    def median(self, measure: str, name: str) -> Any:
        return self.summary[measure].at[name, "median"]

    def disputed_dates(self, peak: str, name: str) -> tuple[pd.Timestamp, pd.Timestamp] | None:
        """The 95% range of a peak's date, if it is too wide for one date to stand for it."""
        first, last = self.summary[f"{peak}_date"].loc[name][["lower", "upper"]]
        return (first, last) if last - first > _ONE_DATE else None

    def beds(self, name: str) -> pd.Series:
        """On the days compared on which they are known."""
        attributes = self.measures.attrs
        days = pd.date_range(attributes["summary_from"], attributes["summary_to"])
        dated = self.results.dated_beds
        return pd.Series(self.capacity if dated is None else dated[name], days, float).dropna()

    def beds_in_words(self, name: str) -> str:
        """Empty if none are known."""
        beds = self.beds(name).agg(["min", "max"]).dropna().unique()
        return " to ".join(f"{each:,.0f}" for each in beds)

    def beds_at_peak(self, name: str) -> float | None:
        if not self.leads_with_icu:
            return None
        return self.beds(name).get(self.median(f"{self.peak}_date", name))

    def cell(
        self, measure: str, name: str, written: Callable[[Any], str] = count, **options: Any
    ) -> Cell:
        row = self.summary[measure].loc[name]
        return interval(row["median"], row["lower"], row["upper"], written, **options)

    def named(self, name: str) -> Cell:
        title = str(self.measures["title"].sel(scenario=name).item())
        title = title or (self.baseline if name == self.names[0] else "")
        shown = self.results.shown
        colour = scenario_colour(shown.index(name)) if name in shown else ""
        return Cell(name, "" if title == name else title, swatch=colour, is_name=True)

    def spoken(self, name: str) -> str:
        """A member of a grid goes by its settings, in words."""
        if not (family := self.families[name]):
            return name
        point = name.removeprefix(family)[1:-1]
        return f"{family} ({re.sub('[._](?=[a-z])|=', ' ', point).replace(',', ', ')})"

    def called(self, name: str) -> str:
        return "the baseline" if name == self.names[0] else self.spoken(name)

    def against(self, names: list[str]) -> str:
        """What these scenarios are counted from."""
        found = {self.comparators[name] for name in names}
        return self.called(found.pop()) if len(found) == 1 else "its comparator"

    def chance(self, share: float) -> str:
        """A few runs cannot support "over 99%"."""
        few = f"{share * self.draws:.0f} of {self.draws} runs"
        return chance(share) if self.draws >= 100 else few

    def over_capacity(self, name: str) -> Cell:
        share = self.median(CHANCE, name)
        if np.isnan(share):
            return Cell("–")
        text = self.chance(share) if self.draws > 1 else "yes" if share else "no"
        beds = f"{self.beds_in_words(name)} beds" * (self.capacity is None)
        return Cell(text, beds, alarm=share >= 0.5)

    def fewer(self, name: str) -> str:
        totals = self.measures[f"total_{self.burden}"]
        own, other = totals.sel(scenario=[name, self.comparators[name]]).values
        same = abs(own - other).max() < 0.05
        return "no change" if same else self.chance((own < other).mean())

    def table(
        self, title: str, headings: dict[str, str], names: list[str] | None = None, **options: Any
    ) -> Table:
        """The measures that these results have, by scenario."""
        names = names or self.results.shown
        columns: dict[str, list[Any]] = {"Scenario": [self.named(name) for name in names]}
        for measure, heading in headings.items():
            if measure in self.summary:
                if "_averted" in measure:
                    columns |= self.comparator_column(names)
                columns[heading] = [self._entry(measure, name) for name in names]
        return Table(title, list(columns), list(zip(*columns.values(), strict=True)), **options)

    def comparator_column(self, names: list[str]) -> dict[str, list[Cell]]:
        """Needless when it is always the baseline."""
        others = ["–" if name == self.names[0] else self.comparators[name] for name in names]
        cells = [Cell(other, is_name=True) for other in others]
        return {} if self.all_from_baseline else {"Compared with": cells}

    def _entry(self, measure: str, name: str) -> Cell:
        if "_averted" in measure and name == self.names[0]:
            return Cell("–")
        plain = self.cell(measure, name, percent if "share" in measure else count)
        if f"{measure}_date" not in self.summary:
            return plain
        if dates := self.disputed_dates(measure, name):
            return Cell(f"{plain.text} in {months(*dates)}", plain.detail)
        on = "in the week to" if "_weekly_" in measure else "on"
        return Cell(f"{plain.text} {on} {day(self.median(f'{measure}_date', name))}", plain.detail)
