"""What every file format is reduced to: numbered rows of text cells."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from autumn_my.errors import InputError
from autumn_my.progress import Advance, task, unshown

TOP_ROWS = 200
"""The rows in which the header is sought."""

Note = Callable[[str], None]


class Batch(NamedTuple):
    rows: np.ndarray
    """Row numbers as a spreadsheet shows them, from 1."""
    columns: list[pa.Array]


class Grid(ABC):
    """One table: a text file, a sheet of a workbook or a file in an archive."""

    label: str
    """How messages name the table."""
    part: str = ""
    """The name of the sheet or archive member."""
    separator: str = ""
    guessed_encodings: tuple[str, ...] = ()
    header_is_known: bool = False

    @property
    @abstractmethod
    def top(self) -> list[list[str]]:
        """The first rows, blank ones included."""

    @abstractmethod
    def batches(self, header_row: int, positions: Sequence[int], note: Note) -> Iterator[Batch]:
        """The chosen columns of every row below the header, a bounded number of rows at a time."""

    def error(self, row: int, column: str, problem: str) -> InputError:
        return InputError(f"{self.label}, row {row}, column {column!r}: {problem}")


def batched(rows: Iterable[list[str]], first_row: int, positions: Sequence[int]) -> Iterator[Batch]:
    """Batches from rows of any width."""
    chosen = ([row[at] if at < len(row) else "" for at in positions] for row in rows)
    while some := list(islice(chosen, 50_000)):
        columns = [pa.array(column, pa.string()) for column in zip(*some, strict=True)]
        yield Batch(np.arange(first_row, first_row + len(some)), columns)
        first_row += len(some)


def reading_bar(label: str, total: int | None, is_slow: bool) -> AbstractContextManager[Advance]:
    """Progress for a file that takes more than a moment."""
    return task(f"Reading {label}", total) if is_slow else nullcontext(unshown)


def setting(name: str, *values: str) -> str:
    """How to give a setting of `TableFormat`, for the end of a message."""
    choices = " or ".join(f"`{name}: {value}`" for value in values)
    flag = name.replace("_", "-")
    return f"set {choices} in this file's `format` (for `ve`, the option --{flag})"
