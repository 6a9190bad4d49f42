"""What each option costs, the health that it buys, and the figures that this rests on."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from autumn_my.analysis.costs import cost_effectiveness as economics
from autumn_my.analysis.costs.figures import DISABILITY, MONEY, PRICED, Figures, value_and_source
from autumn_my.analysis.scenarios.summary import differing_earlier
from autumn_my.results.report.blocks import Block, Cell, Gallery, Points, Table, Text, interval
from autumn_my.results.report.comparison import Comparison
from autumn_my.results.report.cost_pictures import acceptability, plane
from autumn_my.results.report.drawing import scenario_colour
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import cost_basis, cost_label, count, day, label, number, short_count

MOST_COMPARATORS = 4
MOST_OPTIONS = 9


def blocks(results: Results) -> Iterator[Block]:
    if (figures := _figures(results)) is None:
        return
    comparison = Comparison(results)
    table = economics.cost_effectiveness(comparison.measures)
    groups = economics.options_by_comparator(comparison.measures)
    for index, options in enumerate(groups[:MOST_COMPARATORS], start=1):
        rows = _rows(table, options)
        yield Text(_verdict(comparison, figures, options, rows), "lead")
        yield from (Text(each, "caution") for each in _incomplete(comparison, rows))
        yield _options(comparison, figures, options, table)
        colours = _colours(results, list(_chosen(rows).index))
        pictures = [plane(options, colours, figures, index)]
        if comparison.draws > 1:
            pictures.append(acceptability(options, colours, figures, index))
        yield Gallery(pictures)
    if (hidden := len(groups) - MOST_COMPARATORS) > 0:
        yield Text(f"{hidden:,} more comparators are in cost_effectiveness.csv.", "aside")
    yield _totals(comparison, figures)
    if "total_cost" in comparison.summary:
        yield _parts(comparison, figures)
    yield Points("What is not counted", list(_left_out(comparison, figures)))
    yield _basis(comparison, figures)


def tables(results: Results) -> Iterator[Table]:
    """For the terminal, and for a page of several regions."""
    if (figures := _figures(results)) is None:
        return
    comparison = Comparison(results)
    table = economics.cost_effectiveness(comparison.measures)
    groups = economics.options_by_comparator(comparison.measures)
    for options in groups[:MOST_COMPARATORS]:
        yield _options(comparison, figures, options, table, alone=True)
    if not groups:
        yield _totals(comparison, figures, alone=True)


def _figures(results: Results) -> Figures | None:
    written = results.attributes.get("scenarios", {}).get("costs")
    return Figures.from_json(written) if written else None


def _rows(table: pd.DataFrame, options: economics.Options, effect: str = "dalys") -> pd.DataFrame:
    own = (table["compared_with"] == options.names[0]) & (table["effect"] == effect)
    return table[own].set_index("scenario")


def _chosen(rows: pd.DataFrame) -> pd.DataFrame:
    """The comparator, and of many options those that are best or nearly so."""
    others = rows.iloc[1:].assign(never_best=lambda each: each["best_from"].isna())
    ranked = others.sort_values(
        ["never_best", "net_benefit", "averted"], ascending=[True, False, False]
    )
    return rows[rows.index.isin([rows.index[0], *ranked.index[: MOST_OPTIONS - 1]])]


def _colours(results: Results, names: list[str]) -> dict[str, str]:
    """Scenarios keep the colours that they have elsewhere, unless two would then be alike."""
    usual = {name: scenario_colour(place) for place, name in enumerate(results.shown)}
    if len({usual[name] for name in names if name in usual}) == len(names):
        return {name: usual[name] for name in names}
    return {name: scenario_colour(place) for place, name in enumerate(names)}


def _verdict(
    comparison: Comparison, figures: Figures, options: economics.Options, rows: pd.DataFrame
) -> str:
    among = f"Of {comparison.called(options.names[0])} and the options counted from it"
    steps = rows["best_from"].dropna().sort_values(kind="stable").drop_duplicates()
    cheapest, *dearer = map(comparison.called, steps.index)
    later = [
        f"{name} from {count(worth)} {figures.currency}"
        for name, worth in zip(dearer, steps.iloc[1:], strict=True)
    ]
    frontier = f"Whatever a DALY is worth, {cheapest} is best on average."
    if later:
        shown = later if len(later) <= 3 else [*later[:2], "others"]
        frontier = f"As a DALY's worth rises, the best is {cheapest}, then {', then '.join(shown)}."
    if (willingness := figures.values.get("willingness_to_pay")) is None:
        return (
            f"{among}, the best depends on what a DALY (a year of healthy life) is worth, which "
            f"`costs.willingness_to_pay` sets. {frontier}"
        )
    best = str(rows["net_benefit"].idxmax())
    assumed = ", which is an assumption" * ("willingness_to_pay" in figures.assumed)
    text = (
        f"{among}, {comparison.called(best)} gives the most for its cost if a DALY (a year of "
        f"healthy life) is worth {count(willingness)} {figures.currency}{assumed}."
    )
    sure = f" It is the best in {comparison.chance(rows.at[best, 'chance_best'])}"
    sure += " of runs." if comparison.draws >= 100 else "."
    return f"{text}{sure * (comparison.draws > 1)} {frontier}"


def _incomplete(comparison: Comparison, rows: pd.DataFrame) -> Iterator[str]:
    left_out = rows["not_costed"].str.split().explode().dropna()
    is_early = left_out == economics.EARLIER_DAYS
    if is_early.any():
        yield _earlier_days(comparison, list(left_out.index[is_early]))
    if len(free := left_out[~is_early]):
        yield (
            f"The comparison is incomplete for {_some(comparison, list(free.index.unique()))}: "
            f"changes in {', '.join(free.unique())} have no price, so what they cost or bring to "
            "the economy is left out. Give a scenario an `extra_cost` to count it."
        )


def _earlier_days(comparison: Comparison, names: list[str]) -> str:
    first = pd.Timestamp(comparison.results.study["start"]) + pd.Timedelta(days=1)
    return (
        f"The comparison is incomplete for {_some(comparison, names)}: what is spent and averted "
        f"before {day(comparison.measures.attrs['summary_from'])} differs from the comparator's "
        "and is left out, so the result can be far off or have the wrong sign. To count it, add "
        f"`--set comparison.from={first:%Y-%m-%d}`."
    )


def _some(comparison: Comparison, names: list[str]) -> str:
    return (
        ", ".join(map(comparison.spoken, names)) if len(names) <= 6 else f"{len(names):,} options"
    )


def _options(
    comparison: Comparison,
    figures: Figures,
    options: economics.Options,
    table: pd.DataFrame,
    alone: bool = False,
) -> Table:
    every, currency = _rows(table, options), figures.currency
    rows = _chosen(every).iloc[1:]
    years = _rows(table, options, "life_years_lost").loc[rows.index]

    def means(name: str) -> list[Cell]:
        levels = rows[[name, f"{name}_lower", f"{name}_upper"]].to_numpy()
        return [interval(mean, lower, upper, short_count) for mean, lower, upper in levels]

    columns: dict[str, list[Any]] = {
        "Option": [comparison.named(name) for name in rows.index],
        f"Extra cost ({currency})": means("extra_cost"),
        "DALYs averted": means("averted"),
        f"{currency} per DALY averted": [_ratio(row, comparison) for _, row in rows.iterrows()],
    }
    if not alone:
        cells = [_ratio(row, comparison) for _, row in years.iterrows()]
        columns[f"{currency} per life-year saved"] = cells
    if "willingness_to_pay" in figures.values:
        if not alone:
            columns[f"Net benefit ({currency})"] = means("net_benefit")
        if comparison.draws > 1:
            columns["Chance best"] = [
                "–" if row["verdict"] == economics.SAME else comparison.chance(row["chance_best"])
                for _, row in rows.iterrows()
            ]
    hidden = len(every) - 1 - len(rows)
    sentences = [
        "Means, with the range that holds 95% of runs. A ratio is of the two means, and has no "
        "range unless every run averts more, or every run less." * (comparison.draws > 1),
        "On average a dominant option costs no more and averts no less, and a dominated one the "
        "reverse.",
        "Net benefit is the worth of the DALYs averted, less the extra cost."
        * (f"Net benefit ({currency})" in columns),
        f"The chance that it is best to stay with {comparison.called(options.names[0])} is "
        f"{comparison.chance(every['chance_best'].iloc[0])}."
        if "Chance best" in columns
        else "",
        f"{hidden:,} more options are in cost_effectiveness.csv." * (hidden > 0),
        _rests_on(figures, alone),
        " ".join(_incomplete(comparison, every)).replace("`", "") * alone,
    ]
    title = f"Value for money against {comparison.called(options.names[0])}"
    lines = list(zip(*columns.values(), strict=True))
    return Table(title, list(columns), lines, " ".join(filter(None, sentences)))


def _ratio(row: pd.Series, comparison: Comparison) -> Cell:
    if pd.isna(row["ratio"]):
        return Cell(row["verdict"], alarm=row["verdict"] == economics.DOMINATED)
    buys = row["verdict"] == economics.BUYS_HEALTH
    text = count(row["ratio"]) if buys else f"saves {count(row['ratio'])} for each lost"
    if comparison.draws == 1:
        return Cell(text)
    if pd.isna(row["ratio_upper"]):
        return Cell(text, "no range")
    lower = row["ratio_lower"]
    first = count(lower) if lower > 0 else economics.DOMINANT if buys else economics.DOMINATED
    return Cell(text, f"{first} to {count(row['ratio_upper'])}")


def _rests_on(figures: Figures, alone: bool) -> str:
    """A table that stands alone names the assumptions; the report lists them further down."""
    if alone or not figures.assumed:
        return cost_basis(figures.assumed, figures.sources)
    return f"{len(figures.assumed)} of the {len(figures.values)} figures used are assumptions."


def _totals(comparison: Comparison, figures: Figures, alone: bool = False) -> Table:
    headings = {
        "total_cost": f"Cost ({figures.currency})",
        "total_life_years_lost": "Years of life lost",
        "total_dalys": "DALYs",
    }
    if "total_dalys" not in comparison.summary and len(comparison.names) > 1:
        headings["cost_averted"] = f"Cost averted ({figures.currency})"
    if "total_cost" not in comparison.summary and len(comparison.names) > 1:
        headings["dalys_averted"] = "DALYs averted"
    note = f"Medians. {_rests_on(figures, alone)}"
    is_only_comparison = headings.keys() & {"cost_averted", "dalys_averted"}
    if is_only_comparison and (early := differing_earlier(comparison.measures)):
        note += f" {_earlier_days(comparison, early)}".replace("`", "")
    return comparison.table(f"Costs and health, {comparison.period}", headings, note=note)


def _parts(comparison: Comparison, figures: Figures) -> Table:
    means = comparison.measures.sel(scenario=comparison.results.shown)
    parts = {
        label(str(name).removeprefix("total_cost_of_")): part.mean("draw").values
        for name, part in means.data_vars.items()
        if str(name).startswith("total_cost_of_")
    }
    rows = [
        [comparison.named(name), *(Cell(count(part[place])) for part in parts.values())]
        for place, name in enumerate(comparison.results.shown)
    ]
    title = f"The parts of the cost ({figures.currency})"
    return Table(title, ["Scenario", *parts], rows, "Means, which add up.", folded=True)


def _left_out(comparison: Comparison, figures: Figures) -> Iterator[str]:
    if unpriced := [part for key, part in PRICED.items() if key not in figures.values]:
        yield f"These have no price: {', '.join(unpriced).replace('_', ' ').replace('icu', 'ICU')}."
    yield (
        "Changes in mobility, schools, contacts, parameters or beds cost nothing, unless their "
        "scenario has an `extra_cost`. Days under measures are only those that a trigger sets."
    )
    yield "Doses that go unused, or would take effect after the period, are not charged."
    yield (
        f"Only what happens from {comparison.period} is counted. An option that delays "
        "infections beyond then seems to avert them."
    )
    if "total_dalys" not in comparison.summary:
        yield "Years of life and DALYs, which need `costs.life_expectancy` and a model with deaths."
    elif not figures.values.keys() & DISABILITY:
        yield "Illness has no disability weights, so DALYs are the years of life lost."


def _basis(comparison: Comparison, figures: Figures) -> Table:
    given = {
        cost_label(key): (_value(key, value, figures.currency), figures.sources.get(key))
        for key, value in figures.values.items()
    }
    for name in comparison.results.shown:
        written = json.loads(comparison.measures["definition"].sel(scenario=name).item())
        if "extra_cost" in written:
            amount, source = value_and_source(written["extra_cost"])
            given[f"extra cost of {name}"] = (f"{count(amount)} {figures.currency}", source)
    rows = [
        [name[0].upper() + name[1:], value, source or "Assumption"]
        for name, (value, source) in given.items()
    ]
    return Table("The figures used", ["Figure", "Value", "Source"], rows, prose=True)


def _value(key: str, value: Any, currency: str) -> str:
    if isinstance(value, dict):
        steps = [f"{number(years)} from age {age}" for age, years in value.items()]
        return ", ".join(steps if len(steps) <= 5 else [steps[0], "…", steps[-1]])
    if key.endswith(("_discount", "_share")):
        return f"{number(100 * value)}%"
    return number(value, digits=7) + f" {currency}" * (key in MONEY)
