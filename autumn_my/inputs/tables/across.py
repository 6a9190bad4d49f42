"""Wide tables, with dates or ages across the top, presented as long ones."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from autumn_my.config.text.spellings import date_readings
from autumn_my.config.yaml.fields import TableFormat
from autumn_my.errors import InputError
from autumn_my.inputs.tables.age_labels import bounds, is_age
from autumn_my.inputs.tables.cell_kinds import bare, is_unit, is_value, name_key, written
from autumn_my.inputs.tables.dates import serial_readings
from autumn_my.inputs.tables.formats import open_grids
from autumn_my.inputs.tables.grid import Batch, Grid, Note
from autumn_my.inputs.tables.header import Header, filled_grids, only_table
from autumn_my.inputs.tables.periods import is_period

KEY = "(the header)"
FIGURE = "(the figures)"
"""The last two columns of the long table. The others are the wide table's labels."""

Across = Literal["dates", "ages"]

# In this order, since confirmed deaths are deaths, and vaccinated cases are cases.
_MEASURES = {
    "deaths": r"death|died|dead|deceas|fatal|obito|deces|fallec|muert|defunc|todes|kematian",
    "patients": r"hosp|admi[st]|^icu|^uci|intern(ad|am)",
    "recoveries": r"recover|recuper|genes|sembuh",
    "cases": r"case|^cas(os?|i)?$|^kes$|confirm|infect|positi|falle$",
    "doses": r"dos[ei]|vacc|vax|vaksin|impf",
    "tests": r"test",
    "people": r"^pop|population|einwohner|penduduk",
}


class _Lengthened(Grid):
    """A row for each figure, under the number of the row that holds it."""

    def __init__(self, wide: Grid, labels: list[int], keys: dict[int, str]) -> None:
        self._wide, self._labels, self._keys = wide, labels, keys
        self.label, self.part, self.separator = wide.label, wide.part, wide.separator
        self.guessed_encodings = wide.guessed_encodings

    @property
    def top(self) -> list[list[str]]:
        return self._wide.top

    def names(self, header_row: int) -> list[str]:
        """Of the columns that hold the figures."""
        return [self.top[header_row - 1][at] for at in self._keys]

    def batches(self, header_row: int, positions: Sequence[int], note: Note) -> Iterator[Batch]:
        count, width = len(self._labels), len(self._keys)
        keys = pa.array(list(self._keys.values()), pa.string())
        for rows, columns in self._wide.batches(header_row, [*self._labels, *self._keys], note):
            kept = np.flatnonzero(self._has_figures(header_row, rows, columns[count:]))
            row, key = np.repeat(kept, width), np.tile(np.arange(width), len(kept))
            figures = pa.concat_arrays(columns[count:]).take(key * len(rows) + row)
            made = {count: keys.take(key), count + 1: figures}
            yield Batch(
                rows[row], [made[at] if at in made else columns[at].take(row) for at in positions]
            )

    def _has_figures(self, header_row: int, rows: np.ndarray, cells: list[pa.Array]) -> np.ndarray:
        """Not so a blank row, a footnote, a repeated header or a row of units."""
        is_filled, is_header = np.zeros(len(rows), bool), np.ones(len(rows), bool)
        for name, column in zip(self.names(header_row), cells, strict=True):
            is_filled |= pc.match_substring_regex(column, r"[^\s=_:|-]").to_numpy(False)
            is_header &= pc.equal(column, name).to_numpy(False)
        if len(rows) and rows[0] == header_row + 1:
            first = [column[0].as_py() for column in cells]
            is_header[0] |= any(map(is_unit, first)) and not any(map(is_value, first))
        return is_filled & ~is_header


def find_across(
    path: Path, format: TableFormat, across: Across, wanted: Collection[str], subject: str = ""
) -> Header | None:
    """The header of the long form, if a table in the file has dates or ages across.

    `wanted` are columns of labels. Of several runs of ages, the one named after `subject` counts.
    """
    found = {}
    for grid in filled_grids(path, open_grids(path, format)):
        row = _header_row(grid, wanted)
        names = [written(cell) for cell in grid.top[row]]
        keys = _dates(names) if across == "dates" else _ages(grid, names, subject)
        if len(keys) > 1:
            labels = [at for at in range(len(names)) if at not in keys and (names[at] or not at)]
            long_names = [*(names[at] for at in labels), KEY, FIGURE]
            found[grid] = Header(_Lengthened(grid, labels, keys), row + 1, long_names)
    return found[only_table(path, list(found))] if found else None


def columns_across(header: Header) -> str:
    """The wide table's columns of figures, in words."""
    grid = header.grid
    names = [*map(written, grid.names(header.row))] if isinstance(grid, _Lengthened) else []
    return ", ".join([*names[:2], "...", names[-1]] if len(names) > 4 else names)


def _header_row(grid: Grid, wanted: Collection[str]) -> int:
    """The first row that has the wanted names, or else the first as wide as any."""
    keys = {*map(name_key, wanted)}
    filled = [sum(bool(cell.strip()) for cell in row) for row in grid.top]
    wide = [at for at, count in enumerate(filled) if count >= max(filled) - 1]
    named = (
        at
        for at, row in enumerate(grid.top)
        if keys and keys <= {*map(name_key, row)} and filled[at] > len(keys)
    )
    return next(named, wide[0])


def _dates(names: Sequence[str]) -> dict[int, str]:
    # R begins such names with X, and the World Bank ends them with [YR2020].
    texts = [re.sub(r"^x(?=\d)| \[yr\d+\]$", "", bare(name)) for name in names]
    dated = [
        at
        for at, text in enumerate(texts)
        if date_readings(text) or is_period(text) or serial_readings(text)
    ]
    # A mistyped date among the others is refused when it is read, and so is not lost.
    between = range(dated[0], dated[-1] + 1) if dated else ()
    return {at: texts[at] for at in between if re.search(r"\d", texts[at])}


def _ages(grid: Grid, names: Sequence[str], subject: str) -> dict[int, str]:
    runs: dict[str, dict[int, str]] = defaultdict(dict)
    for at, name in enumerate(names):
        words = ["", *re.findall(r"[^\W\d_]+[ _.-]*|.", name)]
        for cut in range(1, len(words)):
            stem, label = "".join(words[:cut]), "".join(words[cut:])
            if not re.search(r"\d", stem) and is_age(label):
                runs[re.sub(r"ages?$", "", name_key(stem))][at] = label
                break
    runs = {stem: run for stem, run in runs.items() if _is_run(list(run.values()))}
    own = [stem for stem in runs if stem and name_key(subject).startswith(stem)]
    if wanted := _measure(name_key(subject)):
        own = own or [stem for stem in runs if _measure(stem) == wanted]
        own = own or [stem for stem in runs if not _measure(stem)]
    key = "ages" if wanted == "doses" else "columns"
    if wanted and runs and not own:
        stem, run = next(iter(runs.items()))
        at = min(run)
        raise InputError(
            f"{grid.label}: its columns by age, such as {names[at]!r}, count "
            f"{_measure(stem)} and not {wanted}. Give a file of {wanted} by age. If these are "
            f"the ones, name each band's: `{key}: {{{_as_key(run[at])}: [{names[at]}], ...}}`."
        )
    if len(stems := own or list(runs)) > 1:
        first, second = (next(iter(runs[stem].items())) for stem in stems[:2])
        raise InputError(
            f"{grid.label}: has more than one set of columns by age, such as {names[first[0]]!r} "
            f"and {names[second[0]]!r}. Give each band's in `{key}`, with a list to add up: "
            f"`{key}: {{{_as_key(first[1])}: [{names[first[0]]}], ...}}`."
        )
    return runs[stems[0]] if stems else {}


def _as_key(label: str) -> str:
    """YAML reads 0_17 as a number."""
    return re.sub(r"(?<=\d)_(?=\d)", "-", label)


def _measure(stem: str) -> str:
    return next((name for name, words in _MEASURES.items() if re.search(words, stem)), "")


def _is_run(labels: list[str]) -> bool:
    """Lone numbers, as in dose1 and dose2, are ages only if they start at birth."""
    with suppress(ValueError):
        ends = [bounds(label) for label in labels]
        is_stated = sum(end is not None for _, end in ends) > len(ends) / 2
        is_from_birth = min(ends, key=lambda each: each[0])[0] == 0
        return (
            len(ends) > 1 and max(first for first, _ in ends) >= 15 and (is_stated or is_from_birth)
        )
    return False
