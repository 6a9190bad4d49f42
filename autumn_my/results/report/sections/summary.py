"""The opening: the scenarios side by side, ICU demand against capacity, and how sure we are."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from autumn_my.analysis.scenarios.age_groups import SUFFIX
from autumn_my.config.changes.response import AS_BASELINE
from autumn_my.results.report.blocks import Block, Card, Cards, Cell, Gauge, Table, Text, interval
from autumn_my.results.report.comparison import CHANCE, Comparison
from autumn_my.results.report.folder import Results
from autumn_my.results.report.track_record import trust
from autumn_my.results.wording import count, day, percent

BEHAVIOUR_HELD = (
    "Some scenarios rewrite the past. In them behaviour is held as fitted: people move, meet and "
    "get tested as they did, however much larger or smaller the epidemic becomes."
)
CAUTION_RESPONDS = (
    "Some scenarios rewrite the past. In them people move and get tested as they did, but their "
    "caution responds to the larger or smaller epidemic"
)
FEWEST_RUNS = 40
"""With fewer, not one run is expected in each tail of a 95% range."""
_MOST_VERDICTS = 4


def blocks(results: Results) -> Iterator[Block]:
    if results.measures is None:
        return
    comparison = Comparison(results)
    yield Text(" ".join(_baseline(comparison)).strip(), "lead")
    if len(comparison.names) > 1:
        yield Text(" ".join(_alternatives(comparison)), "lead")
    yield trust(results)
    if 1 < comparison.draws < FEWEST_RUNS:
        yield Text(
            f"There are only {comparison.draws} runs, so the ranges are likely to be too narrow "
            "and the differences to look surer than they are. Use more `--draws`.",
            "caution",
        )
    yield Cards(list(_cards(comparison)))
    table = side_by_side(results)
    when = " on the day of the peak" * (comparison.capacity is None)
    marked = f" The red mark on each bar is the ICU capacity{when}." * (
        CHANCE in comparison.summary and comparison.leads_with_icu
    )
    yield replace(table, note=table.note + marked)
    yield from wider_burden(results)
    if caveat := past_behaviour(results):
        yield Text(caveat, "caution")
    for note in results.study.get("notes", ()):
        yield Text(note, "caution")


def past_behaviour(results: Results) -> str:
    """What people do in the scenarios that rewrite the past. Empty if there are none."""
    written: Any = [] if results.measures is None else results.measures["definition"].values
    held = [
        not results.study.get("response") or scenario.get("response") in (0, AS_BASELINE)
        for scenario in map(json.loads, written)
        if "past_doses" in scenario or scenario.get("after", "9") < results.study["cutoff"]
    ]
    if all(held):
        return BEHAVIOUR_HELD if held else ""
    unless = ", except where a scenario's `response` stops it" * any(held)
    return f"{CAUTION_RESPONDS}{unless}."


def walks_going_on(results: Results) -> list[str]:
    """What they change, in words."""
    words = {"passing": "transmission", "icu": "ICU use", "death": "fatality"}
    going_on = (name for name, walk in results.study["walks"].items() if walk.get("goes_on"))
    return list(dict.fromkeys(words.get(name, name) for name in going_on))


def _baseline(comparison: Comparison) -> Iterator[str]:
    baseline = comparison.names[0]
    total = comparison.cell(f"total_{comparison.burden}", baseline)
    meaning = comparison.baseline[0].lower() + comparison.baseline[1:]
    burden = f"about {total.text} {comparison.noun}"
    yield f"The baseline ({meaning}) has {burden} from {comparison.period}."
    if total.detail:
        yield f"That figure could range from {total.detail}."
    if comparison.leads_with_icu:
        yield _icu_peak(comparison, baseline)
        yield comparison.capacity_caveat
    elif comparison.counts:
        yield _peak(comparison, baseline)


def _peak(comparison: Comparison, name: str) -> str:
    _, heading = comparison.peak_of(comparison.counts[0])
    subject = heading + " needed" * heading.endswith("beds")
    peak = f"{subject} peak at about {count(comparison.median(comparison.peak, name))}"
    if dates := comparison.disputed_dates(comparison.peak, name):
        return f"{peak}, at some time from {day(dates[0])} to {day(dates[1])}."
    around = "in the week to" if "_weekly_" in comparison.peak else "around"
    return f"{peak}, {around} {day(comparison.median(f'{comparison.peak}_date', name))}."


def scenarios_to_quote(comparison: Comparison) -> list[str]:
    """Those whose share averted is spelt out: none if there are many, or no shares."""
    if not comparison.counts or len(comparison.names) > 1 + _MOST_VERDICTS:
        return []
    averted = comparison.summary[f"{comparison.burden}_averted"]
    return [name for name in comparison.names[1:] if (averted.loc[name].abs() >= 0.5).any()]


def _share_averted(comparison: Comparison, name: str) -> str:
    """Overall, and in the oldest age group."""
    measure, groups = f"{comparison.burden}_averted_share", comparison.results.age_groups
    sign = -1 if comparison.median(measure, name) < 0 else 1

    def share(measure: str) -> str:
        lower, median, upper = sorted(sign * comparison.summary[measure].loc[name])
        cell = interval(median, lower, upper, percent)
        return cell.text + f" ({cell.detail})" * bool(cell.detail)

    change = f"averts {share(measure)} of" if sign > 0 else f"adds {share(measure)} to"
    text = f"Scenario {comparison.spoken(name)} {change} {comparison.noun}"
    if len(groups) > 1 and (oldest := f"{measure}{SUFFIX} {groups[-1]}") in comparison.summary:
        text += f", and {share(oldest)} at age {groups[-1]}"
    return (
        text + f", against {comparison.against([name])}" * (not comparison.all_from_baseline) + "."
    )


def _icu_peak(comparison: Comparison, name: str) -> str:
    peak = f"at about {count(comparison.median(comparison.peak, name))} beds"
    if dates := comparison.disputed_dates(comparison.peak, name):
        beds = comparison.beds_in_words(name)
        return (
            f"Demand for intensive care peaks {peak}{beds and f', against a capacity of {beds}'}. "
            f"The runs disagree on when: it could be from {day(dates[0])} to {day(dates[1])}."
        )
    when = day(comparison.median(f"{comparison.peak}_date", name))
    capacity = comparison.beds_at_peak(name)
    beds = "" if capacity is None else f", against a capacity of {capacity:,.0f}"
    course = {
        day(comparison.measures.attrs["summary_from"]): "is highest at the start, on",
        day(comparison.measures.attrs["summary_to"]): "is still rising on",
    }.get(when, "peaks around")
    return f"Demand for intensive care {course} {when}, {peak}{beds}."


def _alternatives(comparison: Comparison) -> Iterator[str]:
    averted = comparison.summary[f"{comparison.burden}_averted"].iloc[1:]
    idle = [name for name in averted.index if comparison.counts and comparison.is_baseline(name)]
    averted = averted.drop(idle)
    groups = list(averted.groupby(comparison.comparators, sort=False))
    for other, rows in groups if len(groups) <= _MOST_VERDICTS else [("", averted)]:
        yield _verdict(
            rows.rename(index=comparison.spoken),
            comparison.noun,
            comparison.called(str(other)) if other else "their comparators",
            clearly="clearly " * (comparison.draws > 1),
        )
    yield from (_share_averted(comparison, name) for name in scenarios_to_quote(comparison))
    yield from (f"Scenario {name} is the baseline under another name." for name in idle)
    if CHANCE in comparison.summary:
        likely = comparison.summary[CHANCE]["median"].iloc[1:].dropna() >= 0.5
        share = "all" if likely.all() else f"{likely.sum() or 'none'} of the"
        verb = "is more likely than not to exceed" if comparison.draws > 1 else "exceeds"
        if len(likely) > 1:
            yield f"ICU demand {verb} capacity in {share} {len(likely):,} scenarios."


def _verdict(averted: pd.DataFrame, noun: str, other: str, clearly: str) -> str:
    """A difference is clear when its whole 95% interval lies on one side of zero."""
    fewer, more = averted["lower"] >= 0.5, averted["upper"] <= -0.5
    apart = f" from {other}" * (other != "the baseline")
    groups = {
        f"{clearly}fewer {noun} than {other}": fewer,
        f"{clearly}more {noun} than {other}": more,
        f"no {'clear ' * bool(clearly)}difference in {noun}{apart}": ~(fewer | more),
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

    def against(name: str) -> str:
        other = "" if comparison.all_from_baseline else f", against {comparison.against([name])}"
        return comparison.spoken(name) + other

    if CHANCE in comparison.summary and comparison.beds_in_words(baseline):
        over = comparison.over_capacity(baseline)
        label = "Chance of exceeding" if comparison.draws > 1 else "Exceeds"
        beds = f"Capacity is {comparison.beds_in_words(baseline)} beds"
        yield Card(f"{label} ICU capacity, baseline", over.text, beds, over.alarm)
    total = comparison.cell(f"total_{comparison.burden}", baseline)
    yield card(f"{comparison.heading}, baseline", total)
    averted = comparison.summary[f"{comparison.burden}_averted"]
    best, worst = averted["median"].idxmax(), averted["median"].idxmin()
    if averted.at[best, "median"] >= 0.5:
        most = comparison.cell(f"{comparison.burden}_averted", best)
        yield card(f"Most {noun} averted: {against(best)}", most)
        if comparison.counts:
            share = comparison.cell(f"{comparison.burden}_averted_share", best, percent)
            yield card(f"Share of {noun} averted: {against(best)}", share)
    if (extra := -averted.loc[worst])["median"] >= 0.5:
        most = interval(extra["median"], extra["upper"], extra["lower"], count, alarm=True)
        yield card(f"Most extra {noun}: {against(worst)}", most)


def side_by_side(results: Results) -> Table:
    comparison = Comparison(results)
    burden, noun, names = comparison.burden, comparison.noun, results.shown
    peaks = comparison.summary[comparison.peak].loc[names, ["lower", "median", "upper"]]
    beds = {name: found for name in names if (found := comparison.beds_at_peak(name)) is not None}
    longest = 1.03 * max([peaks["upper"].max(), *beds.values()]) or 1

    def peak(name: str) -> Cell:
        lower, median, upper = peaks.loc[name] / longest
        limit = beds[name] / longest if name in beds else None
        return comparison.cell(comparison.peak, name, gauge=Gauge(lower, median, upper, limit))

    def averted(name: str) -> Cell:
        worse = comparison.median(f"{burden}_averted", name) <= -0.5
        return comparison.cell(f"{burden}_averted", name, alarm=worse)

    columns: dict[str, list[Any]] = {
        "Scenario": [comparison.named(name) for name in names],
        comparison.peak_label: [peak(name) for name in names],
    }
    if CHANCE in comparison.summary:
        heading = "Chance over" if comparison.draws > 1 else "Over"
        heading += (
            " capacity" if comparison.capacity is None else f" {comparison.capacity:,.0f} beds"
        )
        columns[heading] = [comparison.over_capacity(name) for name in names]
    columns[comparison.heading] = [comparison.cell(f"total_{burden}", name) for name in names]
    if len(names) > 1:
        columns |= comparison.comparator_column(names)
        columns[f"{comparison.heading} averted"] = ["–", *map(averted, names[1:])]
    if len(names) > 1 and comparison.counts:
        shares = (comparison.cell(f"{burden}_averted_share", name, percent) for name in names[1:])
        columns["Share averted"] = ["–", *shares]
    if len(names) > 1 and comparison.draws > 1:
        columns[f"Chance of fewer {noun}"] = ["–", *map(comparison.fewer, names[1:])]
    rows = list(zip(*columns.values(), strict=True))
    title = f"Scenarios side by side, {comparison.period}"
    return Table(title, list(columns), rows, _note(comparison))


def wider_burden(results: Results) -> Iterator[Table]:
    """Nothing for a model without hospitals, or for files from before admissions were counted."""
    comparison = Comparison(results)
    if not (comparison.counts or "total_admissions" in comparison.summary):
        return
    headings = {} if comparison.burden == "admissions" else {"total_admissions": "Admissions"}
    if headings and len(results.shown) > 1:
        headings["admissions_averted"] = "Admissions averted"
    headings["icu_capacity_exceeded_days"] = "Days over ICU capacity"
    headings["share_ever_infected"] = "Ever infected"
    note = f"Ever infected is by {day(comparison.measures.attrs['summary_to'])}."
    note *= "share_ever_infected" in comparison.summary
    if comparison.has_measures:
        headings["days_under_measures"] = "Days under measures"
        note += " Days under measures are those on which a trigger holds."
    if headings.keys() & comparison.summary.keys():
        yield comparison.table("Hospitals and infection", headings, note=note.strip())


def _note(comparison: Comparison) -> str:
    other = "baseline" if comparison.all_from_baseline else "comparator"
    hidden = len(comparison.names) - len(comparison.results.shown)
    drift = " and how the random walks go on" * bool(walks_going_on(comparison.results))
    if comparison.results.study.get("seasons"):
        drift = ", how seasons differ" + drift if drift else " and how seasons differ"
    sentences = [
        f"Medians of {comparison.draws:,} runs, with the range that holds 95% of them. The range "
        f"covers what is unknown about the parameters{drift}, not faults of the model or events "
        f"that it does not foresee. Each run is compared with its own {other}, so the medians "
        "need not subtract exactly."
        if comparison.draws > 1
        else "One run, so no uncertainty is shown.",
        f"A negative number averted means more {comparison.noun}." * (len(comparison.names) > 1),
        comparison.capacity_caveat,
        f"{hidden:,} more scenarios are in summary.csv." * (hidden > 0),
    ]
    return " ".join(filter(None, sentences))
