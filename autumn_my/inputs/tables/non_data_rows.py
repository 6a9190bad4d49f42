"""The rows of a table that are not data: blanks, units, repeated headers, totals and footnotes."""

import re
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from autumn_my.inputs.tables.cell_kinds import (
    DASHES,
    MISSING,
    NOTE,
    TOTAL,
    bare,
    is_unit,
    is_value,
    written,
)
from autumn_my.inputs.tables.column import Column
from autumn_my.inputs.tables.grid import Note
from autumn_my.inputs.tables.header import Header

_BLANK = r"^[\s\pZ\pC]*$"
_RULE = r"^\s*:?[-=_]{3,}:?\s*$"
_FOOTNOTE_ROWS = 30
_WORDS_IN_A_SENTENCE = 6


def data_rows(
    header: Header,
    columns: Mapping[int, Column],
    kinds: Mapping[int, str],
    filtered: Collection[int],
    with_totals: Collection[int],
    note: Note,
) -> np.ndarray:
    """Which rows are data. `columns` are by position, and include the file's first column.

    Totals stay in the columns `with_totals`, where the caller knows better what they are of.
    """
    rows = next(iter(columns.values())).rows
    is_data = ~blank_rows(columns.values()) & ~_repeated_headers(columns)
    free = {at: column for at, column in columns.items() if at not in filtered}
    if not free:
        return is_data
    for what, find, among in (
        ("units, which are not applied", _units, free),
        ("notes", _notes, free),
        ("totals", _totals, {at: column for at, column in free.items() if at not in with_totals}),
    ):
        found = np.flatnonzero(find(header, among, kinds, is_data) & is_data)
        if len(found):
            cells = [written(column.cell(column.codes[found[0]])) for column in columns.values()]
            others = f", like {len(found) - 1:,} more" if len(found) > 1 else ""
            note(
                f"{header.grid.label}: row {rows[found[0]]} was left out as {what}{others} "
                f"({', '.join(filter(None, cells))[:80]!r})."
            )
            is_data[found] = False
    return is_data


def blank_rows(columns: Iterable[Column]) -> np.ndarray:
    return np.all([column.rows_matching(f"{_BLANK}|{_RULE}") for column in columns], axis=0)


def _repeated_headers(columns: Mapping[int, Column]) -> np.ndarray:
    """Headers left by joining files end to end."""
    same = [
        column.rows_matching(rf"(?i)^[\s\pC]*\Q{column.name.replace(chr(92), '')}\E\s*$")
        for column in columns.values()
    ]
    return np.all(same, axis=0)


def _units(
    header: Header, columns: Mapping[int, Column], kinds: Mapping[int, str], is_data: np.ndarray
) -> np.ndarray:
    """A row of units or translated names, directly below the header."""
    found = np.zeros_like(is_data)
    typed = {at: column for at, column in columns.items() if kinds.get(at, "text") != "text"}
    if not typed or next(iter(typed.values())).rows[0] != header.row + 1:
        return found
    cells = {at: bare(column.cell(column.codes[0])) for at, column in typed.items()}
    words = [cell for cell in cells.values() if cell not in MISSING]
    if not words:
        found[0] = all(bare(one.cell(one.codes[0])) in {"", *DASHES} for one in columns.values())
    elif not any(map(is_value, words)):
        dates = [cell for at, cell in cells.items() if kinds[at] == "date"]
        found[0] = any(map(is_unit, words)) or (
            bool(dates) and not re.search(r"\d", "".join(dates))
        )
    return found


def _notes(
    header: Header, columns: Mapping[int, Column], kinds: Mapping[int, str], is_data: np.ndarray
) -> np.ndarray:
    """Comments anywhere, and the sentences and source lines that end a table."""
    position = min(columns)
    first = columns[position]
    is_alone = np.ones_like(is_data)
    for at, column in columns.items():
        if at != position:
            is_alone &= column.rows_matching(_BLANK)
    is_marked = first.rows_matching(NOTE)
    if is_marked[is_data].all():
        return np.zeros_like(is_data)
    found = is_marked & is_alone
    for index in np.flatnonzero(is_data)[::-1][:_FOOTNOTE_ROWS]:
        text = bare(first.cell(first.codes[index]))
        is_prose = len(text.split()) >= _WORDS_IN_A_SENTENCE or (
            kinds.get(position) != "text" and len(columns) > 1 and re.search(r"[^\W\d]{3}", text)
        )
        if not (is_marked[index] or (is_alone[index] and is_prose and not is_value(text))):
            break
        found[index] = True
    return found


def _totals(
    header: Header, columns: Mapping[int, Column], kinds: Mapping[int, str], is_data: np.ndarray
) -> np.ndarray:
    """Rows labelled as totals, unless the label is on every row and so is just a category."""
    found = np.zeros_like(is_data)
    for at, column in columns.items():
        # Among dates, "Total for March" can only be a total; among names it may be a name.
        pattern = r"(?i)\b(sub)?(totals?|jumlah)\b|" + TOTAL if kinds.get(at) == "date" else TOTAL
        is_total = column.rows_matching(pattern)
        if is_total.any() and not is_total[is_data].all():
            found |= is_total
    return found
