"""Reading named columns from a table, filtering its rows on the way."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from autumn_my.config import limits
from autumn_my.config.yaml.fields import TableFormat
from autumn_my.errors import InputError
from autumn_my.inputs.tables.cell_kinds import name_key, written
from autumn_my.inputs.tables.column import Column
from autumn_my.inputs.tables.dates import read_dates
from autumn_my.inputs.tables.formats import open_grids, reading
from autumn_my.inputs.tables.grid import Batch, Grid, Note, setting
from autumn_my.inputs.tables.header import Header, find_header
from autumn_my.inputs.tables.non_data_rows import blank_rows, data_rows
from autumn_my.inputs.tables.numbers import read_numbers
from autumn_my.inputs.tables.periods import (
    Calendar,
    Period,
    is_week_column,
    side_of_week,
    with_years,
    year_beside,
)
from autumn_my.progress import log

Kind = Literal["date", "number", "count", "percent", "text"]
"""`count` is a number that is usually whole, which helps to tell 1.234 from 1234.
`percent` is a number of percentage points, with or without its sign: -22 or -22%."""

Keep = Collection[str] | Callable[[str], bool]
"""The labels of the rows to keep, or a test of a label."""

DETECTED = TableFormat()
_UNSAID = Calendar()
_BLANK_KEYS = frozenset({"", "na", "nan", "null"})


def read_header(
    path: Path, format: TableFormat = DETECTED, wanted: Collection[str] = ()
) -> list[str]:
    """The column names as the file spells them. `wanted` names help to find the right table."""
    with reading(path):
        return [name for name in find_header(path, open_grids(path, format), wanted).names if name]


def read_table(
    path: Path,
    columns: Mapping[str, Kind],
    *,
    optional: Collection[str] = (),
    keep: Mapping[str, Keep] = MappingProxyType({}),
    format: TableFormat = DETECTED,
    note: Note = log.warning,
    calendar: Calendar = _UNSAID,
    with_totals: Collection[str] = (),
    lists_people: bool = False,
) -> pd.DataFrame:
    """The columns, typed and named as asked, indexed by their row numbers in the file.

    Blanks are NaT, NaN or "". An `optional` column that the file lacks is left out. Only rows
    whose text is among the values of `keep` are held in memory; names and values are compared
    by `name_key`. `note` is told of every row left out as a total, a footnote or units; totals
    stay in the columns `with_totals`. `attrs["periods"]` says which columns of dates name a
    week, a month or a year. If the table `lists_people`, a row stays even if these columns are
    blank in it.
    """
    with reading(path):
        header = find_header(path, open_grids(path, format), {*columns, *keep})
        return read_columns(
            header,
            columns,
            optional=optional,
            keep=keep,
            format=format,
            note=note,
            calendar=calendar,
            with_totals=with_totals,
            lists_people=lists_people,
        )


def read_columns(
    header: Header,
    columns: Mapping[str, Kind],
    *,
    optional: Collection[str],
    keep: Mapping[str, Keep],
    format: TableFormat,
    note: Note,
    calendar: Calendar,
    with_totals: Collection[str],
    lists_people: bool,
) -> pd.DataFrame:
    """As `read_table`, below a header that has been found."""
    positions = _positions(header, columns, keep, optional)
    filters = {positions[name]: values for name, values in keep.items() if name in positions}
    kinds = {name: kind for name, kind in columns.items() if name in positions}
    years = {name: year_beside(header, positions[name]) for name in kinds if kinds[name] == "date"}
    needed = {0, *positions.values(), *(at for at in years.values() if at is not None)}
    witnesses = _fullest_other(header, needed) if lists_people else []
    held = _gather(header, sorted([*needed, *witnesses]), filters, note)
    others = [held.pop(at) for at in witnesses]
    rows = held[0].rows
    if len(rows):
        by_position = {positions[name]: kind for name, kind in kinds.items()}
        judged = [positions[name] for name in with_totals if name in positions]
        is_data = data_rows(header, held, by_position, filters, judged, note)
        for other in others:
            is_data |= blank_rows(held.values()) & ~blank_rows([other])
        if not is_data.all():
            rows = rows[is_data]
            held = {at: column.only(is_data, rows) for at, column in held.items()}
    sought = [value for values in keep.values() if not callable(values) for value in values]
    if not len(rows) and len(header.grid.guessed_encodings) > 1 and not "".join(sought).isascii():
        raise _unknown_encoding(header.grid, "its rows")
    if not len(rows) and not filters:
        raise InputError(
            f"{header.grid.label}: has no rows below the header in row {header.row}. "
            "Fetch or save it again."
        )
    chosen = {name: held[positions[name]] for name in kinds}
    for name, at in years.items():
        chosen[name] = with_years(chosen[name], None if at is None else held[at])
    values, periods = _typed(chosen, kinds, format, calendar, note)
    table = pd.DataFrame(values, index=pd.Index(rows, name="row"), copy=False)
    table.attrs["periods"] = periods
    return table


def _fullest_other(header: Header, needed: Collection[int]) -> list[int]:
    """The column that best tells a person of whom little is known from an empty row."""
    below = header.grid.top[header.row :]
    filled = {
        at: [cell for row in below for cell in row[at : at + 1] if cell.strip()]
        for at in range(len(header.names))
        if at not in needed
    }
    # A column with few distinct cells takes far less memory than one of ids.
    return sorted(filled, key=lambda at: (-len(filled[at]), len({*filled[at]})))[:1]


def _positions(
    header: Header, columns: Mapping[str, Kind], keep: Collection[str], optional: Collection[str]
) -> dict[str, int]:
    positions, names = {}, [*columns, *keep]
    weeks = [at for at, name in enumerate(header.names) if is_week_column(name)]
    weeks = weeks or [at for at, name in enumerate(header.names) if side_of_week(name)][:1]
    for name in names:
        if (position := header.position(name)) is not None:
            positions[name] = position
        elif name == "date" == columns.get(name) and len(weeks) == 1:
            positions[name] = weeks[0]
        elif name not in optional:
            raise header.missing(name, names)
    return positions


def _gather(
    header: Header, positions: list[int], filters: Mapping[int, Keep], note: Note
) -> dict[int, Column]:
    keys = {positions.index(at): _test(values) for at, values in filters.items()}
    row_parts, count = [np.empty(0, np.int64)], 0
    parts = [[pa.array([], pa.string()).dictionary_encode()] for _ in positions]
    for batch in header.grid.batches(header.row, positions, note):
        for index, wanted in keys.items():
            batch = _filtered(batch, index, wanted)
        if (count := count + len(batch.rows)) > limits.ROWS:
            raise InputError(
                f"{header.grid.label}: has more than the limit of {limits.ROWS:,} rows to use. "
                "Keep only the rows you need."
            )
        row_parts.append(batch.rows)
        for part, cells in zip(parts, batch.columns, strict=True):
            part.append(cells.dictionary_encode())
    rows = np.concatenate(row_parts)
    columns = {}
    for at in positions:
        whole = pa.chunked_array(parts.pop(0)).combine_chunks()
        codes = whole.indices.to_numpy()
        columns[at] = Column(header.grid, header.names[at], rows, whole.dictionary, codes)
    return columns


def _test(values: Keep) -> Callable[[str], bool]:
    if callable(values):
        return lambda cell: values(written(cell))
    keys = {name_key(value) for value in values}
    keys |= _BLANK_KEYS if "" in keys else set()
    return lambda cell: name_key(cell) in keys


def _filtered(batch: Batch, index: int, is_wanted: Callable[[str], bool]) -> Batch:
    cells = batch.columns[index]
    wanted = [cell for cell in cells.unique().to_pylist() if is_wanted(cell)]
    is_kept = pc.is_in(cells, pa.array(wanted, pa.string()))
    rows = batch.rows[is_kept.to_numpy(zero_copy_only=False)]
    return Batch(rows, [column.filter(is_kept) for column in batch.columns])


def _typed(
    columns: Mapping[str, Column],
    kinds: Mapping[str, Kind],
    format: TableFormat,
    calendar: Calendar,
    note: Note,
) -> tuple[dict[str, object], dict[str, Period]]:
    def of_kind(*wanted: Kind) -> dict[str, Column]:
        return {name: column for name, column in columns.items() if kinds[name] in wanted}

    dates, periods = read_dates(of_kind("date"), format.date_order, calendar, note)
    values: dict[str, object] = {
        **dates,
        **read_numbers(of_kind("number", "count", "percent"), kinds, format.decimal, note),
        **{name: _texts(column, note) for name, column in of_kind("text").items()},
    }
    return {name: values[name] for name in columns}, periods


def _unknown_encoding(grid: Grid, where: str) -> InputError:
    return InputError(
        f"{grid.label}: is not UTF-8, and the text in {where} fits more than one encoding. "
        f"Save it as CSV UTF-8, or {setting('encoding', *grid.guessed_encodings)}."
    )


def _texts(column: Column, note: Note) -> pd.api.extensions.ExtensionArray:
    is_untidy = ~column.matching(r"^([!-~]+( [!-~]+)*)?$")
    tidied = [written(cell) for cell in column.cells.filter(is_untidy).to_pylist()]
    cells = pc.replace_with_mask(column.cells, pa.array(is_untidy), pa.array(tidied, pa.string()))
    guesses = column.grid.guessed_encodings
    if guesses and (foreign := np.flatnonzero(column.matching(r"[^[:ascii:]]"))).size:
        if len(guesses) > 1:
            raise _unknown_encoding(column.grid, f"row {column.row_of(foreign[0])}")
        note(
            f"{column.grid.label}: is not UTF-8, so the encoding {guesses[0]} was assumed, in "
            f"which row {column.row_of(foreign[0])} reads {column.quoted(foreign[0])}. "
            f"If that is wrong, {setting('encoding', 'NAME')}."
        )
    return pd.array(cells.cast(pa.large_string()).take(column.codes), dtype="str")
