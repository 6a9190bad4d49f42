"""A column held as its distinct cells, so that each spelling is examined only once."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from autumn_my.errors import InputError
from autumn_my.inputs.tables.cell_kinds import written
from autumn_my.inputs.tables.grid import Grid


@dataclass(frozen=True)
class Column:
    grid: Grid
    name: str
    rows: np.ndarray
    cells: pa.Array
    """The distinct cells, in the order of their first appearance."""
    codes: np.ndarray
    """For each row, its place in `cells`."""

    def matching(self, pattern: str) -> np.ndarray:
        """Which distinct cells match a regular expression."""
        return pc.match_substring_regex(self.cells, pattern).to_numpy(zero_copy_only=False)

    def rows_matching(self, pattern: str) -> np.ndarray:
        return self.matching(pattern)[self.codes]

    def cell(self, code: int) -> str:
        return self.cells[int(code)].as_py()

    def only(self, kept: np.ndarray, rows: np.ndarray) -> "Column":
        """The kept rows, forgetting the cells that only the others had."""
        used = pc.dictionary_encode(pa.array(self.codes[kept]))
        cells = self.cells.take(used.dictionary)
        return replace(self, rows=rows, cells=cells, codes=used.indices.to_numpy())

    def without(self, pattern: str) -> "Column":
        """With a regular expression deleted from every cell."""
        shorter = pc.replace_substring_regex(self.cells, pattern, "").dictionary_encode()
        return replace(self, cells=shorter.dictionary, codes=shorter.indices.to_numpy()[self.codes])

    def row_of(self, code: int) -> int:
        return int(self.rows[np.argmax(self.codes == code)])

    def quoted(self, code: int) -> str:
        text = written(self.cell(code))
        return repr(text if len(text) <= 60 else f"{text[:57]}...")

    def error(self, code: int, problem: str) -> InputError:
        """An error about a distinct cell, at its first row."""
        return self.grid.error(self.row_of(code), self.name, f"{self.quoted(code)} {problem}")

    def unreadable(self, code: int, expected: str) -> InputError:
        text = written(self.cell(code))
        if text.startswith("="):
            cure = "It is a formula with no saved result: open the file in a spreadsheet, save it"
        elif text.startswith("###"):
            cure = "The spreadsheet's column was too narrow: widen it and save again"
        else:
            cure = "Correct it, or leave the cell blank if the value is unknown"
        return self.error(code, f"is not {expected}. {cure}.")
