"""Several regions side by side, each from a subfolder."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from urllib.parse import quote

from autumn_my.results.report.blocks import Block, Cell, Table, Text
from autumn_my.results.report.comparison import CHANCE, Comparison
from autumn_my.results.report.folder import Results
from autumn_my.results.report.interactive_chart import interactive_chart
from autumn_my.results.report.sections import (
    age_groups,
    costs,
    effectiveness,
    fit,
    forecasts,
    hindcasts,
    plans,
)
from autumn_my.results.report.sections.scenarios import DOTS
from autumn_my.results.report.sections.summary import (
    past_behaviour,
    scenarios_to_quote,
    side_by_side,
    wider_burden,
)
from autumn_my.results.report.track_record import trust
from autumn_my.results.wording import percent


def blocks(regions: Sequence[Results]) -> Iterator[Block]:
    if not regions:
        return
    yield at_a_glance(regions)
    yield from _trust(regions)
    for caveat in dict.fromkeys(filter(None, map(past_behaviour, regions))):
        yield Text(caveat, "caution")
    for note in dict.fromkeys(note for each in regions for note in each.study.get("notes", ())):
        yield Text(note, "caution")


def _trust(regions: Sequence[Results]) -> Iterator[Text]:
    """Said once if it is the same for all."""
    texts = {each.region: trust(each) for each in regions if each.shown}
    if len(texts) == len(regions) and len(set(texts.values())) == 1:
        yield next(iter(texts.values()))
    else:
        yield from (replace(each, text=f"{name}: {each.text}") for name, each in texts.items())


def charts(regions: Sequence[Results]) -> Iterator[Block]:
    if projected := [each for each in regions if each.shown]:
        if any(each.later_data for each in projected):
            yield Text(DOTS)
        yield interactive_chart(projected)


def details(regions: Sequence[Results]) -> Iterator[Block]:
    for results in regions:
        for table in main_tables(results):
            yield replace(table, title=f"{results.region}: {table.title}", folded=len(regions) > 4)


def scenario_tables(results: Results) -> Iterator[Table]:
    yield side_by_side(results)
    yield from wider_burden(results)
    if results.age_groups:
        yield from age_groups.main_tables(Comparison(results))
    yield from costs.tables(results)


def main_tables(results: Results) -> Iterator[Table]:
    if results.measures is not None:
        yield from scenario_tables(results)
    if results.has("forecast_summary.csv"):
        yield forecasts.next_weeks(results)
    if results.has("scores.csv"):
        yield forecasts.scores(results)
    if results.hindcast is not None:
        yield hindcasts.scores(results)
    for block in (*plans.blocks(results), *effectiveness.blocks(results)):
        if isinstance(block, Table):
            yield block
    if results.has("fit.csv"):
        yield fit.accuracy(results)


def at_a_glance(regions: Sequence[Results]) -> Table:
    found = [_glance(results) for results in regions]
    header = list(dict.fromkeys(heading for cells in found for heading in cells))
    rows = [[cells.get(heading, Cell("–")) for heading in header] for cells in found]
    compared = [Comparison(each) for each in regions if each.shown]
    periods = dict.fromkeys(each.period for each in compared)
    meanings = {each.baseline for each in compared if each.counts}
    meaning = "".join(f" ({text[0].lower()}{text[1:]})" for text in meanings if len(meanings) == 1)
    note = f"The baseline{meaning}, {' or '.join(periods)}: medians and 95% intervals."
    note *= bool(periods)
    for each in [each for each in compared if scenarios_to_quote(each)][:1]:
        other = each.against(scenarios_to_quote(each))
        note += f" A scenario's share of {each.noun} averted is against {other}."
    note = " ".join([note, *dict.fromkeys(each.capacity_caveat for each in compared)]).strip()
    return Table("Regions at a glance", header, rows, note)


def _glance(results: Results) -> dict[str, Cell]:
    link = f"{quote(results.folder.name)}/report.html" if results.has("report.html") else ""
    cells = {"Region": Cell(results.region, link=link)}
    if results.shown:
        comparison, baseline = Comparison(results), results.shown[0]
        cells[comparison.peak_label] = comparison.cell(comparison.peak, baseline)
        if CHANCE in comparison.summary and comparison.beds_in_words(baseline):
            beds = f"{comparison.beds_in_words(baseline)} beds"
            cells["Over capacity"] = replace(comparison.over_capacity(baseline), detail=beds)
        cells[comparison.heading] = comparison.cell(f"total_{comparison.burden}", baseline)
        for name in scenarios_to_quote(comparison):
            share = comparison.cell(f"{comparison.burden}_averted_share", name, percent)
            cells[f"Averted by {name}"] = share
    if results.hindcast is not None:
        cells |= hindcasts.at_a_glance(results)
    if "posterior" in results.attributes:
        converged = results.attributes["posterior"]["converged"]
        cells["Fit"] = Cell("converged" if converged else "not converged", alarm=not converged)
    return cells
