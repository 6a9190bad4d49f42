"""Sheets of xlsx workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import islice, repeat
from pathlib import Path
from typing import Any

from autumn_my.config import limits
from autumn_my.errors import InputError
from autumn_my.inputs.tables.cell_kinds import EXACT
from autumn_my.inputs.tables.grid import TOP_ROWS, Batch, Grid, Note, batched, reading_bar

_LAST_ROW = 1_048_576
_MERGE = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    # openpyxl reports a damaged part with whatever exception its parser happens to meet.
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{path}: is a damaged workbook ({error}). Save it again as xlsx or CSV."
        ) from error


class _Workbook:
    def __init__(self, path: Path) -> None:
        self.path, self.content = path, path.read_bytes()

    @cached_property
    def values(self) -> Any:
        return self._load(data_only=True)

    @cached_property
    def formulas(self) -> Any:
        return self._load(data_only=False)

    def _load(self, data_only: bool) -> Any:
        import openpyxl

        with warnings.catch_warnings(action="ignore"):  # About styles, which are not data.
            return openpyxl.load_workbook(
                io.BytesIO(self.content), read_only=True, data_only=data_only, keep_links=False
            )


class SheetGrid(Grid):
    def __init__(self, book: _Workbook, name: str) -> None:
        self._book, self.part, self.label = book, name, f"{book.path} (sheet {name!r})"
        self.is_hidden = book.values[name].sheet_state != "visible"

    @cached_property
    def top(self) -> list[list[str]]:
        return list(islice(self._rows(), TOP_ROWS))

    def batches(self, header_row: int, positions: Sequence[int], note: Note) -> Iterator[Batch]:
        rows = islice(self._rows(), header_row, None)
        with reading_bar(self.label, None, len(self._book.content) > limits.MEGABYTE) as advance:
            for batch in batched(rows, header_row + 1, positions):
                advance(len(batch.rows))
                yield batch

    @cached_property
    def _layout(self) -> tuple[bool, dict[tuple[int, int], int]]:
        """Whether there are formulas, and the last row of each merged cell by (row, column).

        openpyxl's streaming mode shows neither, and its other mode holds every cell in memory.
        """
        from openpyxl.utils import column_index_from_string

        with zipfile.ZipFile(io.BytesIO(self._book.content)) as archive:
            xml = archive.read(self._book.values[self.part]._worksheet_path)
        merged = {
            (int(first), column_index_from_string(column.decode()) - 1): int(last)
            for column, first, last in _MERGE.findall(xml)
        }
        return bool(_FORMULA.search(xml)), merged

    def _rows(self) -> Iterator[list[str]]:
        with _reading(self._book.path):
            has_formulas, merged = self._layout
            values = _cells(self._book.values[self.part])
            formulas = _cells(self._book.formulas[self.part]) if has_formulas else repeat(())
            spanning: dict[int, tuple[int, str]] = {}
            for row, (cells, sources) in enumerate(zip(values, formulas, strict=False), 1):
                if row > _LAST_ROW:
                    raise ValueError(f"more than {_LAST_ROW:,} rows")
                texts = [_text(cell) for cell in cells]
                for column, (cell, source) in enumerate(zip(cells, sources, strict=False)):
                    if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                        texts[column] = "=formula"
                for column, (last, text) in spanning.items():
                    if row <= last:
                        texts += [""] * (column + 1 - len(texts))
                        texts[column] = text
                for column, cell in enumerate(cells if merged else ()):
                    # A merged label belongs to each of its rows; a merged count to only one.
                    if (row, column) in merged and not isinstance(cell.value, int | float):
                        spanning[column] = (merged[row, column], texts[column])
                yield texts


def sheets(path: Path) -> list[SheetGrid]:
    with _reading(path):
        book = _Workbook(path)
        return [SheetGrid(book, sheet.title) for sheet in book.values.worksheets]


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some writers understate them, which would drop rows.
    return sheet.iter_rows()


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{EXACT}{value * 100:.15g}%"
    return f"{value:.0f}" if float(value).is_integer() else f"{EXACT}{value!r}"
