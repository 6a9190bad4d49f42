"""Vaccine effectiveness, as `autumn-my ve` estimated it."""

from collections.abc import Iterator

from autumn_my.results.figures.forest import heading, with_interval
from autumn_my.results.report.blocks import Block, Cell, Table, Text
from autumn_my.results.report.drawing import written_picture
from autumn_my.results.report.folder import Results

_COLUMNS = ("group", "ve", "lower", "upper", "outcome", "effect", "adjusted_for", "note", "bias")


def blocks(results: Results) -> Iterator[Block]:
    table = results.table("ve.csv", *_COLUMNS).fillna({"note": "", "adjusted_for": ""})
    if table.empty:
        return
    yield Text(f"Main bias: {table['bias'].iloc[0]}", "caution")
    for (outcome, effect), own in table.groupby(["outcome", "effect"], sort=False):
        rows = [
            [Cell(row.group, row.note), Cell(with_interval(row.ve, row.lower, row.upper))]
            for row in own.dropna(subset="ve").itertuples()
        ]
        terms = own["adjusted_for"].iloc[0]
        note = f"Adjusted for {terms}." if terms else "Not adjusted."
        header = ["Group", "Effectiveness, % (95% interval)"]
        if rows:
            yield Table(heading(outcome, effect), header, rows, note)
        if withheld := own.loc[own["ve"].isna(), ["group", "note"]].to_numpy().tolist():
            title = f"{heading(outcome, effect)}: groups with no estimate"
            yield Table(title, ["Group", "Reason"], withheld, folded=bool(rows), prose=True)
    yield from written_picture(results, "ve.png", "Effectiveness against the unvaccinated.")
    yield from written_picture(results, "ve_by_end_date.png", "The estimate as the end date moves.")
