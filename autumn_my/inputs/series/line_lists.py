"""Tables with a row for each person, whether or not the study says so."""

import re
from collections.abc import Sequence

import pandas as pd

from autumn_my.config.blocks.sources import Table
from autumn_my.config.text.spellings import number_readings
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.sources.region_rows import DATE, PART, read_rows
from autumn_my.inputs.tables import Kind, name_key
from autumn_my.inputs.tables.header import Header, MissingColumnError

_NO_COUNT = re.compile(r"|(case|patient|person|record|row)?id|index|age|umur")
_ROWS_TO_SEE = 200


def list_rows(reading: Reading, table: Table, by: str | None) -> pd.DataFrame:
    kinds: dict[str, Kind] = {table.date or "date": "date"}
    kinds |= dict.fromkeys([by] if by else [], "text")
    return read_rows(reading, table.model_copy(update={"line_list": True}), kinds)


def unannounced_list(
    reading: Reading, table: Table, by: str | None, error: MissingColumnError
) -> pd.DataFrame:
    """The rows of a file that lacks the column of counts, if they can only be people."""
    if reading.source.column or reading.source.preset or error.header is None:
        raise error
    rows = list_rows(reading, table, by)
    sizes = rows.groupby([DATE, PART]).size()
    if sizes.nunique() == 1:
        raise error
    used = [table.date or "date", by, table.region_column, *table.sum_over, *table.conditions]
    if numbers := _numeric(error.header, [name for name in used if name]):
        raise MissingColumnError(
            f"{rows.index[0][0]}: has no column {error.name!r}, and its dates repeat. If each row "
            "is one person, set `line_list: true` in this source. Otherwise name the counts with "
            f"`column`: {', '.join(numbers[:20])}."
        ) from None
    reading.note(
        "dates repeat, and no column has counts, so each row is read as one person (as with "
        "`line_list: true`)."
    )
    return rows


def _numeric(header: Header, used: Sequence[str]) -> list[str]:
    """The further columns that could hold counts, by their first rows."""
    taken = {*map(name_key, used)}
    batch = next(header.grid.batches(header.row, range(len(header.names)), lambda _: None))
    return [
        name
        for name, cells in zip(header.names, batch.columns, strict=True)
        if name_key(name) not in taken
        and not _NO_COUNT.fullmatch(name_key(name))
        and any(number_readings(cell) for cell in cells.unique()[:_ROWS_TO_SEE].to_pylist())
    ]


def are_tallies(rows: pd.DataFrame, keys: list[str], values: list[str]) -> bool:
    """Whether repeated rows are people, marked 1 or 0, and not copies of one figure."""
    marks = rows[values]
    if len(rows) < 3 or not (marks.isin([0, 1]) | marks.isna()).all(axis=None):
        return False
    groups = rows.groupby(keys)[values]
    if marks.eq(0).any(axis=None):
        return bool((groups.max() > groups.min()).any(axis=1).sum() > 1)
    # No two people need share both date and age, but a table of counts has most such pairs.
    is_scattered = 2 * len(rows) <= rows[[key for key in keys if key != PART]].nunique().prod()
    return bool(is_scattered or (groups.count() > 1).any(axis=None))
