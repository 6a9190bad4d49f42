"""Reading a square matrix, with or without labels along its top and side."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from autumn_my.config import limits
from autumn_my.config.text.spellings import number_readings
from autumn_my.config.yaml.fields import TableFormat
from autumn_my.errors import InputError
from autumn_my.inputs.tables.cell_kinds import bare, is_note, is_total, name_key, written
from autumn_my.inputs.tables.column import Column
from autumn_my.inputs.tables.formats import open_grids, reading
from autumn_my.inputs.tables.grid import TOP_ROWS, Grid, Note
from autumn_my.inputs.tables.header import filled_grids, only_table
from autumn_my.inputs.tables.numbers import read_numbers
from autumn_my.inputs.tables.reader import DETECTED
from autumn_my.progress import log

Rows = dict[int, list[str]]
_PANDAS_INDEX = "__index_level_0__"


def read_matrix(
    path: Path, format: TableFormat = DETECTED, note: Note = log.warning
) -> pd.DataFrame:
    """A square of finite numbers. An axis has the file's labels as text, or else a RangeIndex.

    Labels that start with numbers, such as ages, are put in rising order.
    """
    with reading(path):
        grid = only_table(path, filled_grids(path, open_grids(path, format)))
        rows = _block(grid)
    has_side = _has_side_labels(list(rows.values()))
    size = len(next(iter(rows.values()))) - has_side
    above, body = _split_heading(grid, rows, has_side, size)
    side = [written(cells[0]) for cells in body.values()] if has_side else None
    values = _numbers(grid, body, has_side, format, note)
    return _in_order(grid, pd.DataFrame(values, index=side, columns=above))


def _is_number(cell: str) -> bool:
    return bool(number_readings(bare(cell)))


def _block(grid: Grid) -> Rows:
    """The rectangle of cells by row number, without titles, notes, totals and empty margins."""
    top = _parquet_rows(grid) if grid.header_is_known else grid.top
    counts = [sum(bool(written(cell)) for cell in cells) for cells in top]
    widest = max(counts)
    if widest > limits.MATRIX_SIZE + 2 or any(counts[TOP_ROWS - 10 :]):
        raise InputError(
            f"{grid.label}: is beyond the limit of {limits.MATRIX_SIZE} rows and columns for a "
            "matrix. Give one square table, with a row and a column for each age band."
        )
    rows = {
        row: cells
        for row, (cells, count) in enumerate(zip(top, counts, strict=True), 1)
        if count >= max(widest / 2, min(widest, 2)) and not is_note(cells[0])
        if not any(map(is_total, [cell for cell in cells if cell.strip()][:1]))
    } or {1: [""]}
    width = max(map(len, rows.values()))
    first, *others = rows
    if others and len(rows[first]) == width - 1 and all(len(rows[at]) == width for at in others):
        rows[first] = ["", *rows[first]]  # R leaves out the corner cell.
    columns = zip(*(cells + [""] * (width - len(cells)) for cells in rows.values()), strict=True)
    kept = [cells for cells in columns if any(map(written, cells)) and not is_total(cells[0])]
    if not kept:
        raise InputError(f"{grid.label}: holds no matrix. Give one square table of numbers.")
    first_column, last_column = list(kept[0][1:]), list(kept[-1][1:])
    if kept[-1][0] == _PANDAS_INDEX or (_are_labels(last_column) and not _are_labels(first_column)):
        kept.insert(0, kept.pop())
    ages = [cells for cells in kept[1:] if re.search(r"\d", cells[0])]
    if len(ages) == len(rows) - 1 > 1 and _are_labels([cells[0] for cells in ages]):
        kept = [kept[0], *ages]  # A column of remarks beside a full set of age bands.
    return dict(zip(rows, map(list, zip(*kept, strict=True)), strict=True))


def _parquet_rows(grid: Grid) -> list[list[str]]:
    names = grid.top[0]
    for batch in grid.batches(1, range(len(names)), log.warning):
        columns = (cells[:TOP_ROWS].to_pylist() for cells in batch.columns)
        return [names, *map(list, zip(*columns, strict=True))]
    return [names]


def _counts_up(cells: list[str]) -> bool:
    """Whether cells are whole numbers in rising order, as ages and row numbers are."""
    texts = [bare(cell) for cell in cells]
    if len(texts) < 2 or not all(re.fullmatch(r"[0-9]{1,3}", text) for text in texts):
        return False
    return all(int(first) < int(second) for first, second in pairwise(texts))


def _are_labels(cells: list[str]) -> bool:
    return 2 * sum(map(_is_number, cells)) <= len(cells) or (
        # The last age band is often open, as in 0, 5, ..., 75+.
        len(cells) > 2 and _counts_up(cells[:-1]) and not _is_number(cells[-1])
    )


def _has_side_labels(rows: list[list[str]]) -> bool:
    side = [cells[0] for cells in rows]
    if _are_labels(side[1:] or side):
        return len(rows[0]) > 1
    if len(rows[0]) == len(rows) + 1:
        return _counts_up(side)
    is_mirrored = len(side) > 3 and side[1:] == rows[0][1:]
    is_square = len(rows[0]) == len(rows)
    return is_square and _counts_up(side[1:]) and (is_mirrored or not _is_number(side[0]))


def _split_heading(
    grid: Grid, rows: Rows, has_side: bool, size: int
) -> tuple[list[str] | None, Rows]:
    """The labels above the matrix, if any, and its rows of numbers."""
    numbered = [(row, cells[has_side:]) for row, cells in rows.items()]
    heading = []
    while numbered and _are_labels(numbered[0][1]):
        heading.append(numbered.pop(0)[1])
    if len(numbered) == size + 1 and _counts_up(numbered[0][1]):
        heading.append(numbered.pop(0)[1])
    if len(numbered) != size:
        raise InputError(
            f"{grid.label}: has {len(numbered)} rows and {size} columns of numbers, but a matrix "
            "is square. Give a row and a column for each age band."
        )
    above = max(heading, key=lambda cells: len(set(cells)), default=None)
    labels = [written(cell) for cell in above] if above else None
    return labels, {row: rows[row] for row, _ in numbered}


def _numbers(grid: Grid, body: Rows, has_side: bool, format: TableFormat, note: Note) -> np.ndarray:
    rows = np.array(list(body))
    columns = {}
    for at in range(has_side, len(body) + has_side):
        cells = pa.array([cells[at] for cells in body.values()], pa.string())
        columns[str(at + 1)] = Column(grid, str(at + 1), rows, cells, np.arange(len(rows)))
    numbers = read_numbers(columns, dict.fromkeys(columns, "number"), format.decimal, note)
    for name, values in numbers.items():
        if np.isnan(values).any():
            row = rows[np.isnan(values).argmax()]
            raise grid.error(row, name, "is blank, but a matrix has no gaps. Write 0 for none.")
    return np.column_stack(list(numbers.values()))


def _rising_order(labels: pd.Index) -> list[int] | None:
    if isinstance(labels, pd.RangeIndex):
        return None
    starts = [re.match(r"[\[(]?(\d{1,3})(?!\d)", bare(label)) for label in labels]
    numbers = [int(start[1]) for start in starts if start]
    return np.argsort(numbers).tolist() if len(set(numbers)) == len(labels) else None


def _in_order(grid: Grid, matrix: pd.DataFrame) -> pd.DataFrame:
    down, across = _rising_order(matrix.index), _rising_order(matrix.columns)
    if down and across:
        return matrix.iloc[down, across]
    if (order := down or across) and order != sorted(order):
        raise InputError(
            f"{grid.label}: the age bands of one side are out of order, and the other side does "
            "not say its order. Label both sides, or sort both from youngest to oldest."
        )
    side, above = ([name_key(str(label)) for label in axis] for axis in matrix.axes)
    if sorted(side) == sorted(above) and len(set(side)) == len(side):
        return matrix.iloc[:, [above.index(label) for label in side]]
    return matrix
