"""Reading columns of numbers. One decimal mark must explain a whole column."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from autumn_my.config.text.spellings import DecimalMark, number_readings
from autumn_my.inputs.tables.cell_kinds import DASHES, EXACT, MISSING, bare
from autumn_my.inputs.tables.column import Column
from autumn_my.inputs.tables.grid import Grid, Note, setting

_MARKS: tuple[DecimalMark, DecimalMark] = (".", ",")
_PLAIN = rf"^{EXACT}?-?[0-9]{{1,30}}(\.[0-9]{{1,30}})?([eE][-+]?[0-9]{{1,2}})?$"
_PERHAPS_THOUSANDS = r"^-?[1-9][0-9]{0,2}\.[0-9]{3}$"
_FLAGS = {"true": 1.0, "false": 0.0}


@dataclass(frozen=True)
class _Readings:
    """Each distinct cell's value under each decimal mark; NaN where the mark cannot explain it."""

    column: Column
    kind: str
    under: dict[DecimalMark, np.ndarray]

    def needing(self, mark: DecimalMark) -> np.ndarray:
        """The cells that only this mark explains."""
        return np.flatnonzero(~np.isnan(self.under[mark]) & np.isnan(self.under[_other(mark)]))

    def in_doubt(self) -> np.ndarray:
        return np.flatnonzero(np.abs(self.under["."] - self.under[","]) > 0)


def read_numbers(
    columns: Mapping[str, Column], kinds: Mapping[str, str], decimal: DecimalMark | None, note: Note
) -> dict[str, np.ndarray]:
    """Numbers for each row. A column that fits either mark follows the file's other columns."""
    readings = {name: _readings(column, kinds[name], note) for name, column in columns.items()}
    marks = {name: _own_mark(found, decimal) for name, found in readings.items()}
    settled = {mark for mark in marks.values() if mark}
    numbers = {}
    for name, found in readings.items():
        mark = marks[name] or (_borrowed_mark(found, settled) if found.in_doubt().size else ".")
        numbers[name] = found.under[mark][found.column.codes]
    return numbers


def _other(mark: DecimalMark) -> DecimalMark:
    return "," if mark == "." else "."


def _readings(column: Column, kind: str, note: Note) -> _Readings:
    plain = column.matching(_PLAIN) & ~column.matching(_PERHAPS_THOUSANDS)
    point = np.full(len(plain), np.nan)
    point[plain] = pc.utf8_ltrim(column.cells.filter(plain), EXACT).cast(pa.float64()).to_numpy()
    under = {".": point, ",": np.where(column.matching(rf"^[^{EXACT}]*\."), np.nan, point)}
    are_flags = not plain.any()
    for code in np.flatnonzero(~plain).tolist():
        text = bare(column.cell(code))
        if text in DASHES:
            note(
                f"{column.grid.label}, row {column.row_of(code)}, column {column.name!r}: "
                "a dash was read as a missing value. If it means zero, write 0."
            )
        if are_flags and text in _FLAGS:
            under["."][code] = under[","][code] = _FLAGS[text]
        elif text not in MISSING:
            for mark, value in _spelt(column, code, text, kind).items():
                under[mark][code] = value
    return _Readings(column, kind, {mark: under[mark] for mark in _MARKS})


def _spelt(column: Column, code: int, text: str, kind: str) -> dict[DecimalMark, float]:
    digits = re.sub(r"^\((.*)\)$|^(.*)-$", r"-\1\2", text)  # Accountants' negatives.
    found = number_readings(digits.removesuffix("%"))
    if not found:
        raise column.unreadable(code, "a number")
    if digits.endswith("%") and kind != "percent":
        raise column.error(code, "is a percentage, but a plain number is due. Write it without %.")
    if column.cell(code).startswith(EXACT) and "." in found:
        return dict.fromkeys(_MARKS, found["."])
    return found


def _own_mark(found: _Readings, declared: DecimalMark | None) -> DecimalMark | None:
    column = found.column
    witnesses = {mark: codes[0] for mark in _MARKS if (codes := found.needing(mark)).size}
    if declared and _other(declared) in witnesses:
        raise column.error(
            witnesses[_other(declared)],
            f"is not a number under `decimal: '{declared}'`. Correct the cell or the setting.",
        )
    if len(witnesses) > 1:
        earlier, later = sorted(witnesses.values())
        raise column.error(
            later,
            f"uses another decimal mark than {column.quoted(earlier)} in row "
            f"{column.row_of(earlier)}. Write all numbers one way.",
        )
    return declared or next(iter(witnesses), None)


def _borrowed_mark(found: _Readings, settled: set[DecimalMark]) -> DecimalMark:
    """The mark for a column whose only clues are like 1,234 or 1.234."""
    column, doubtful = found.column, found.in_doubt()
    seen: set[DecimalMark] = {"," if "," in bare(column.cell(code)) else "." for code in doubtful}
    settled = settled or _marks_at_top(column.grid)
    if len(settled) == 1:
        return next(iter(settled))
    if len(seen) == 1 and (mark := _customary_mark(found, *seen)):
        return mark
    code = doubtful[0]
    raise column.error(
        code,
        f"is ambiguous: it could be {found.under['.'][code]:g} or {found.under[','][code]:g}, and "
        "no other number in the file settles the decimal mark. To say which, "
        f"""{setting("decimal", "'.'", "','")}.""",
    )


def _marks_at_top(grid: Grid) -> set[DecimalMark]:
    cells = {cell for row in grid.top for cell in row if re.search(r"^[^\ue000]*\d[.,]\d", cell)}
    readings = (number_readings(cell.strip().removesuffix("%")) for cell in cells)
    return {next(iter(found)) for found in readings if len(found) == 1}


def _customary_mark(found: _Readings, seen: DecimalMark) -> DecimalMark | None:
    """The decimal mark, if the file's separator and the column's content agree on one."""
    column, is_count = found.column, found.kind == "count"
    separator = column.grid.separator
    # Whoever writes 512 without decimals would not pad 3.67 to 3.670.
    is_padded = column.matching(r"^\s*[1-9][0-9]{2}\s*$").any() and (
        column.matching(r"[.,][0-9]{2}0\s*$").any()
    )
    if is_padded:
        return _other(seen)
    if seen == ",":
        return "." if separator == "," or (is_count and separator != ";") else None
    if separator == ";":
        return "," if is_count else None
    return None if is_count or column.matching(r"^\s*[1-9][0-9]{1,2}\s*$").any() else "."
