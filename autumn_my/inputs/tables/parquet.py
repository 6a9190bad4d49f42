"""Parquet files, read a few row groups at a time."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from autumn_my.config import limits
from autumn_my.errors import InputError
from autumn_my.inputs.tables.cell_kinds import EXACT
from autumn_my.inputs.tables.grid import Batch, Grid, Note


class ParquetGrid(Grid):
    """The header counts as row 1, so rows have the numbers they would have in a CSV file."""

    header_is_known = True

    def __init__(self, path: Path) -> None:
        self.label, self._path = str(path), path
        with pyarrow.parquet.ParquetFile(path) as file:
            self._names = file.schema_arrow.names
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            size = max(sum(group.total_byte_size for group in groups), file.metadata.num_rows * 8)
        if size > limits.TABLE_BYTES:
            raise InputError(
                f"{path}: unpacks to more than the limit of {limits.TABLE_BYTES:,} bytes. "
                "Keep only the rows and columns you need."
            )

    @property
    def top(self) -> list[list[str]]:
        return [self._names]

    def batches(self, header_row: int, positions: Sequence[int], note: Note) -> Iterator[Batch]:
        names = [self._names[position] for position in positions]
        row = header_row + 1
        with pyarrow.parquet.ParquetFile(self._path) as file:
            for batch in file.iter_batches(250_000, columns=names, use_threads=False):
                columns = [self._as_text(name, batch[name]) for name in names]
                yield Batch(np.arange(row, row + len(batch)), columns)
                row += len(batch)

    def _as_text(self, name: str, column: pa.Array) -> pa.Array:
        if pa.types.is_nested(column.type):
            raise InputError(f"{self.label}: column {name!r} holds lists or records. Flatten it.")
        # Each distinct value is spelt once, since long tables repeat theirs.
        encoded = pc.dictionary_encode(column)
        values = encoded.dictionary
        if pa.types.is_timestamp(values.type):
            values = pc.local_timestamp(values).cast(pa.date32())
        text = values.cast(pa.string())
        if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
            text = pc.replace_substring_regex(text, r"^(.*\..*)$", EXACT + r"\1")
        return text.take(encoded.indices).fill_null("")
