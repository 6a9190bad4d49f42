"""Tables with a row for each person, whether or not the study says so."""

import re
from collections.abc import Sequence

import pandas as pd

from autumn_my.config.blocks.sources import Table
from autumn_my.config.text.spellings import number_readings
from autumn_my.inputs.sources.parts import labels_apart
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.sources.region_rows import DATE, PART, read_rows, row_error
from autumn_my.inputs.tables import Kind, name_key
from autumn_my.inputs.tables.age_labels import is_unknown
from autumn_my.inputs.tables.cell_kinds import MISSING, bare, is_value
from autumn_my.inputs.tables.header import Header, MissingColumnError

_NO_COUNT = re.compile(r"|(case|patient|person|record|row)?id|index|age|umur")
_ROWS_TO_SEE = 200
_YES = ("1", "true", "t", "yes", "y", "ya", "ja", "oui", "si", "sim")
_NO = ("0", "false", "f", "no", "n", "tidak", "nein", "nee", "non", "nao")
_NEARLY_ALL = 0.9


def list_rows(
    reading: Reading, table: Table, by: str | None, flag: str | None = None
) -> pd.DataFrame:
    """The people who have a date. A column `flag`, if the file has it, marks those who count."""
    kinds: dict[str, Kind] = {table.date or "date": "date"}
    used = [*kinds, by, table.region_column, *table.sum_over, *table.conditions]
    flags = [flag] if flag and name_key(flag) not in {name_key(each or "") for each in used} else []
    kinds |= dict.fromkeys(filter(None, [by, *flags]), "text")
    optional = [] if reading.source.column else flags
    rows = read_rows(reading, table.model_copy(update={"line_list": True}), kinds, optional)
    for name in (name for name in flags if name in rows):
        rows = rows[_is_marked(reading, rows[name])].drop(columns=name)
    if pd.isna(rows.attrs["dates"][0]):
        raise reading.error("nobody in the list has a date. Name another column as `date`.")
    if undated := int(rows[DATE].isna().sum()):
        reading.note(
            f"{undated:,} of {len(rows):,} people ({undated / len(rows):.1%}) have no date, and "
            "are left out."
        )
    return rows.dropna(subset=DATE) if undated else rows


def _is_marked(reading: Reading, cells: pd.Series) -> pd.Series:
    labels = [each for each in cells.dropna().unique() if bare(each) not in MISSING]
    labels = [each for each in labels if not is_unknown(each) or is_value(each)]
    if others := [label for label in labels if name_key(label) not in (*_YES, *_NO)]:
        raise row_error(
            cells[cells == others[0]],
            f"{cells.name} is {others[0][:40]!r}, but in a line list it must be 1 or 0, or yes or "
            "no. If these are counts, set `line_list: false` and `duplicates: sum`. If they are "
            f'codes, choose the people with `where: {{{cells.name}: "{others[0][:40]}"}}`. If they '
            "are neither, rename the column.",
        )
    if len(cells) and not labels:
        raise row_error(cells, f"{cells.name} is blank throughout. Fill it, or remove the column.")
    # Of several files, one without the column lists only people who count.
    is_marked = cells.isna() | cells.isin([label for label in labels if name_key(label) in _YES])
    if not is_marked.all():
        reading.note(
            f"only the {is_marked.sum():,} of {len(cells):,} people whose {cells.name} is 1 or yes "
            "are counted."
        )
    return is_marked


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


def are_tallies(
    reading: Reading, table: Table, rows: pd.DataFrame, keys: list[str], values: list[str]
) -> bool:
    """Whether repeated rows are people, marked 1 or 0, and not small counts or copies of one."""
    marks = rows[values]
    if len(rows) < 3 or not (marks.isin([0, 1]) | marks.isna()).all(axis=None):
        return False
    groups = rows.groupby(keys)[values]
    if marks.eq(0).any(axis=None):
        differ = (groups.max() > groups.min()).any(axis=1).sum() > 1
        return bool(differ) and not _has_row_for_each_part(reading, table, rows, keys)
    # No two people need share both date and age, but a table of counts has most such pairs.
    is_scattered = 2 * len(rows) <= rows[[key for key in keys if key != PART]].nunique().prod()
    return bool(is_scattered or (groups.count() > 1).any(axis=None))


def _has_row_for_each_part(
    reading: Reading, table: Table, rows: pd.DataFrame, keys: list[str]
) -> bool:
    """Whether each state, say, has one row on nearly every date, as people would not."""
    sizes = rows.groupby(keys).size()
    if sizes.mean() < _NEARLY_ALL * sizes.max():
        return False
    labels = labels_apart(reading, table, rows, keys)
    labels = labels[[name for name in labels if not _NO_COUNT.fullmatch(name_key(name))]]
    if not len(labels.columns) or len(labels.drop_duplicates()) > sizes.max():
        return False
    return not pd.concat([rows[keys], labels], axis=1).duplicated().any()
