"""The one reader behind every input: CSV, TSV, xlsx, Parquet and zipped or gzipped text."""

from autumn_my.inputs.tables.cell_kinds import name_key
from autumn_my.inputs.tables.matrix import read_matrix
from autumn_my.inputs.tables.reader import Kind, read_header, read_table

__all__ = ["Kind", "name_key", "read_header", "read_matrix", "read_table"]
