"""What drives the outcome: the tornado, or Sobol indices."""

from collections.abc import Iterator

import pandas as pd

from autumn_my.results.report.blocks import Block, Cell, Table, Text, interval
from autumn_my.results.report.drawing import written_picture
from autumn_my.results.report.folder import Results
from autumn_my.results.wording import label

_METHODS = {
    "prcc": (
        "tornado.png",
        ("prcc", "lower", "upper"),
        "Partial rank correlation (PRCC)",
        "A longer bar is a stronger influence. Below zero, more of that input lowers the outcome.",
    ),
    "sobol": (
        "sobol.png",
        ("total", "total_lower", "total_upper"),
        "Total Sobol index",
        "The share of the outcome's variance that each input explains, alone and with the others.",
    ),
}


def blocks(results: Results) -> Iterator[Block]:
    for method, (picture, _, _, caption) in _METHODS.items():
        if method in results.attributes:
            attributes = results.attributes[method]
            yield Text(
                "Many uncertain inputs were varied at once, to find those that matter most. "
                f"{attributes['description']}."
            )
            yield from written_picture(results, picture, caption)
            if attributes.get("caveat"):
                yield Text(attributes["caveat"], "caution")
            yield ranking(results, method, folded=True)


def ranking(results: Results, method: str, most: int | None = None, folded: bool = False) -> Table:
    """Inputs in order of their strongest influence at any level of mobility."""
    _, columns, title, _ = _METHODS[method]
    table = results.table(f"{method}.csv", "mobility_return", "parameter", *columns)
    strength = table[columns[0]].abs().groupby(table["parameter"]).max()
    names = strength.sort_values(ascending=False).index[:most]
    header, cells = ["Input"], [[Cell(label(name)) for name in names]]
    for level, rows in table.groupby("mobility_return", dropna=False):
        header.append(title if pd.isna(level) else f"{level:.0%} return of mobility")
        values = rows.set_index("parameter").reindex(names)[list(columns)].to_numpy()
        cells.append([interval(middle, low, high, _signed) for middle, low, high in values])
    return Table(
        f"{title}, with 95% intervals", header, list(zip(*cells, strict=True)), folded=folded
    )


def _signed(value: float) -> str:
    return "–" if pd.isna(value) else f"{value:z.2f}".replace("-", "−")
