"""Text tables. Regular blocks of lines go through Arrow, and untidy ones through `csv`."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cached_property
from itertools import islice
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from autumn_my.config import limits
from autumn_my.config.text.encoding import detect_encoding
from autumn_my.errors import InputError
from autumn_my.inputs.tables.cell_kinds import is_note
from autumn_my.inputs.tables.grid import TOP_ROWS, Batch, Grid, Note, batched, reading_bar, setting

BLOCK_CHARACTERS = 4 * limits.MEGABYTE
_LINES_IN_A_CELL = 100
_WORTH_A_PROGRESS_BAR = 50 * limits.MEGABYTE

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class DelimitedGrid(Grid):
    def __init__(
        self, label: str, opener: Opener, encoding: str | None, size: int | None, most_bytes: int
    ) -> None:
        self.label, self._opener, self._size, self._most_bytes = label, opener, size, most_bytes
        with opener() as stream:
            self._encoding = detect_encoding(stream.read(2 * limits.MEGABYTE), encoding)
        self.guessed_encodings = self._encoding.guesses
        with self._text() as text:
            self._top_lines = list(islice(self._lines(text), 2 * TOP_ROWS))
        self.separator = _separator(self._top_lines)

    @cached_property
    def top(self) -> list[list[str]]:
        return _leniently(self._top_lines, self.separator)[:TOP_ROWS]

    def batches(self, header_row: int, positions: Sequence[int], note: Note) -> Iterator[Batch]:
        width = len(self.top[header_row - 1])
        is_large = self._size is None or self._size > _WORTH_A_PROGRESS_BAR
        short_rows: list[int] = []
        with self._text() as text, reading_bar(self.label, self._size, is_large) as advance:
            above = csv.reader(self._lines(text), delimiter=self.separator, skipinitialspace=True)
            next(islice(above, header_row - 1, None))
            row = header_row + 1
            for block in self._blocks(text):
                if columns := self._split_regular(block, width, positions):
                    split = [Batch(np.arange(row, row + len(columns[0])), columns)]
                else:
                    untidy = self._split_untidy(block, row, width, short_rows)
                    split = list(batched(untidy, row, positions))
                yield from split
                row += sum(len(batch.rows) for batch in split)
                advance(len(block))
        if short_rows:
            note(
                f"{self.label}: row {short_rows[0]} has fewer cells than the header. "
                "In such rows the last columns were read as blank."
            )

    @contextmanager
    def _text(self) -> Iterator[IO[str]]:
        codec, errors, _ = self._encoding
        try:
            with self._opener() as stream:
                yield io.TextIOWrapper(stream, codec, errors)
        except UnicodeError as error:
            raise InputError(
                f"{self.label}: is not valid {codec} text. Save it as CSV UTF-8, or "
                f"{setting('encoding', 'NAME')}."
            ) from error

    def _lines(self, text: IO[str]) -> Iterator[str]:
        while line := text.readline(limits.LINE_CHARACTERS):
            if len(line) == limits.LINE_CHARACTERS:
                raise InputError(
                    f"{self.label}: has a line beyond the limit of {limits.LINE_CHARACTERS:,} "
                    "characters. Check that it is a table, with one row on each line."
                )
            yield line

    def _blocks(self, text: IO[str]) -> Iterator[str]:
        """Runs of whole rows, never cut inside a quoted cell."""
        total = 0
        while block := text.read(BLOCK_CHARACTERS):
            block += next(self._lines(text), "")
            is_open = block.count('"') % 2
            rest: list[str] = []
            while is_open and len(rest) < _LINES_IN_A_CELL:
                rest.append(next(self._lines(text), ""))
                is_open ^= rest[-1].count('"') % 2
            total += len(block)
            if total > self._most_bytes:
                raise InputError(
                    f"{self.label}: unpacks to more than its limit of {self._most_bytes:,} bytes. "
                    "If it is really a table, unpack it and keep the rows you need."
                )
            yield block + "".join(rest)

    def _split_regular(self, block: str, width: int, positions: Sequence[int]) -> list[pa.Array]:
        """The columns, if each line is one row of the header's width; else none."""
        last_line = block[block.rfind("\n", 0, -1) + 1 :]
        if self.separator == " " or f'{self.separator} "' in block or last_line.count('"') % 2:
            return []
        names = [str(position) for position in range(width)]
        chosen = {names[position]: pa.string() for position in positions}
        encoded = block.encode(errors="replace")
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(encoded),
                pyarrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(encoded) + 1
                ),
                pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(include_columns=list(chosen), column_types=chosen),
            )
        except pa.ArrowInvalid:
            return []
        if table.num_rows != encoded.count(b"\n") + (not block.endswith("\n")):
            return []
        return [table[names[position]].combine_chunks() for position in positions]

    def _split_untidy(
        self, block: str, row: int, width: int, short_rows: list[int]
    ) -> Iterator[list[str]]:
        rows = csv.reader(
            io.StringIO(block), delimiter=self.separator, skipinitialspace=True, strict=True
        )
        last_line = 0 if block.endswith("\n") else block.count("\n") + 1
        try:
            for cells in rows:
                if len(cells) != width and cells and is_note(cells[0]):
                    cells = []
                elif "".join(cells[width:]).strip():
                    raise InputError(
                        f"{self.label}, row {row}: has {len(cells)} cells, but the header has "
                        f"{width}. Put double quotes round any value that contains "
                        f"{self.separator!r}, or name every column."
                    )
                elif 1 < len(cells) < width and not short_rows:
                    if rows.line_num == last_line:
                        raise InputError(
                            f"{self.label}, row {row}: stops after {len(cells)} of {width} cells, "
                            "so the file looks cut off. Fetch or save it again, or finish the row."
                        )
                    short_rows.append(row)
                yield cells
                row += 1
        except csv.Error as error:
            raise InputError(
                f"{self.label}, row {row}: a double quote is not closed at the end of its cell "
                f"({error}). Close it or remove it."
            ) from error


def _leniently(lines: list[str], separator: str) -> list[list[str]]:
    rows = []
    with suppress(csv.Error):  # The full reading reports the fault, with its row.
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            rows.append(row)
    return rows


def _separator(lines: list[str]) -> str:
    """The separator that splits the rows. Commas come last, because numbers contain them too."""
    if lines and (declared := re.fullmatch(r'"?sep=([,;|:\t])"?\s*', lines[0], re.IGNORECASE)):
        return declared[1]
    lines = [re.sub(r'"[^"]*"', "x", line) for line in lines if line.strip()]
    commas = [line.count(",") for line in lines]
    for separator in "\t;|":
        split = [index for index, line in enumerate(lines) if separator in line]
        if split and 2 * len(split) > np.count_nonzero(commas):
            first = split[0]
            follows_comma_header = first > 0 and 0 < commas[first - 1] == commas[first]
            if not follows_comma_header:
                return separator
    words = {len(line.split()) for line in lines[1:]}
    return " " if not any(commas) and len(words) == 1 and words != {1} else ","
