"""Finding the row of column names, and the table that has the wanted ones."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from autumn_my.config import limits
from autumn_my.errors import InputError, suggestion
from autumn_my.inputs.tables.cell_kinds import MISSING, bare, is_unit, is_value, name_key, written
from autumn_my.inputs.tables.grid import Grid, setting
from autumn_my.inputs.tables.workbook import SheetGrid

_ROWS_TO_SCORE = 40


class MissingColumnError(InputError):
    """A table lacks a column that was asked for."""

    def __init__(self, message: str, name: str = "", header: "Header | None" = None) -> None:
        super().__init__(message)
        self.name, self.header = name, header


@dataclass(frozen=True)
class Header:
    grid: Grid
    row: int
    names: list[str]

    def count(self, wanted: Collection[str]) -> int:
        return len({*map(name_key, wanted)} & {*map(name_key, self.names)})

    def position(self, name: str) -> int | None:
        """Where a column is. Its exact spelling outranks a looser one."""
        found = [at for at, own in enumerate(self.names) if own == name] or [
            at for at, own in enumerate(self.names) if name_key(own) == name_key(name)
        ]
        if len(found) > 1:
            raise InputError(
                f"{self.grid.label}, row {self.row}: columns {found[0] + 1} and {found[1] + 1} are "
                f"both named {name!r}. Rename or remove one."
            )
        return found[0] if found else None

    def missing(self, name: str, wanted: Collection[str]) -> InputError:
        names = [own for own in self.names if own and own.isprintable()]
        shown = ", ".join(repr(own[:60]) for own in names[:30]) + (", ..." * (len(names) > 30))
        taken = {*map(name_key, wanted)}
        hint = suggestion(name, [own for own in names if name_key(own) not in taken])
        cure = hint if hint.startswith("Did") else "Rename a column, or map it by its own name."
        if self.grid.guessed_encodings and not name.isascii():
            cure += (
                f" If the names look garbled, {setting('encoding', *self.grid.guessed_encodings)}."
            )
        return MissingColumnError(
            f"{self.grid.label}, row {self.row}: has no column {name!r}. "
            f"The columns are {shown or 'unnamed'}. {cure}",
            name,
            self,
        )


def find_header(path: Path, grids: Sequence[Grid], wanted: Collection[str]) -> Header:
    """The header with the most wanted names, among all the sheets or members of a file."""
    headers = [_header(grid, wanted) for grid in filled_grids(path, grids)]
    most = max(header.count(wanted) for header in headers)
    best = [header for header in headers if header.count(wanted) == most]
    chosen = only_table(path, [header.grid for header in best])
    return next(header for header in best if header.grid is chosen)


def filled_grids(path: Path, grids: Sequence[Grid]) -> list[Grid]:
    filled = [grid for grid in grids if any(written(cell) for row in grid.top for cell in row)]
    if not filled:
        raise InputError(f"{path}: is empty. Fetch or save it again.")
    for grid in filled:
        if max(map(len, grid.top)) > limits.COLUMNS:
            raise InputError(
                f"{grid.label}: has more than the limit of {limits.COLUMNS:,} columns. "
                "Keep only those you need."
            )
    return filled


def only_table(path: Path, grids: list[Grid]) -> Grid:
    """The one grid that holds data and not just a cover note."""
    if len(grids) > 1:
        grids = [grid for grid in grids if _rows_with_values(grid) > 1] or grids
    if len(grids) > 1:
        kind = "sheet" if isinstance(grids[0], SheetGrid) else "member"
        raise InputError(
            f"{path}: holds more than one table ({', '.join(repr(grid.part) for grid in grids)}). "
            f"To choose, {setting(kind, grids[0].part)}."
        )
    return grids[0]


def _rows_with_values(grid: Grid) -> int:
    return sum(any(map(is_value, row)) for row in grid.top[:_ROWS_TO_SCORE])


def _header(grid: Grid, wanted: Collection[str]) -> Header:
    if grid.header_is_known:
        return Header(grid, 1, [written(name) for name in grid.top[0]])
    keys = {*map(name_key, wanted)}
    counts = [len(keys.intersection(map(name_key, row))) for row in grid.top] if keys else [0]
    if keys and max(counts) == len(keys) > 1:
        return _header_at(grid, counts.index(len(keys)))
    indices = [_likeliest_row(grid.top), *(at for at, count in enumerate(counts) if count)]
    return max((_header_at(grid, at) for at in indices), key=lambda header: header.count(wanted))


def _header_at(grid: Grid, index: int) -> Header:
    """A header whose blank cells take the name above them, as when cells are merged."""
    above = dict(enumerate(grid.top[index - 1])) if index else {}
    names = [written(cell) or written(above.get(at, "")) for at, cell in enumerate(grid.top[index])]
    return Header(grid, index + 1, names)


def _likeliest_row(top: list[list[str]]) -> int:
    """The well-filled row with the most distinct names, followed by rows with fewer."""
    filled = {at: [cell for cell in row if cell.strip()] for at, row in enumerate(top)}
    widest = max(map(len, filled.values()))
    wide = [at for at, cells in filled.items() if len(cells) >= max(widest / 3, min(widest, 2))]
    wide = wide[:_ROWS_TO_SCORE]
    scores = [len({cell for cell in filled[at] if _is_name(cell)}) for at in wide]
    best = max(scores)
    for index, score in enumerate(scores):
        following = scores[index + 1 : index + 6]
        if score == best and following and max(following) < best:
            has_values = any(map(is_value, filled[wide[index]]))
            return wide[scores.index(best) if has_values else index]
    return wide[scores.index(best)]


def _is_name(cell: str) -> bool:
    return not (bare(cell) in MISSING or is_value(cell) or is_unit(cell))
