"""A hub's files: every region's rows of one round in each, checked before any is written."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from autumn_my.config.blocks.hub import Submission
from autumn_my.config.study import Study
from autumn_my.files import atomic
from autumn_my.results.files import store
from autumn_my.results.hub.checking import problems
from autumn_my.results.hub.rounds import UNIT, RoundRows
from autumn_my.results.hub.tasks import Tasks, as_texts

FOLDER = "model-output"
_ROWS_AT_ONCE = 500_000


def path_of(round_id: str, hub: Submission) -> Path:
    """Within the results folder."""
    return Path(FOLDER, hub.model, f"{round_id}-{hub.model}.{hub.format}")


def submission(
    rounds: Iterable[RoundRows], study: Study, hub: Submission, tasks: Tasks | None
) -> dict[Path, pd.DataFrame]:
    """Each file's path within the results folder, and its table."""
    by_id: dict[str, list[RoundRows]] = {}
    for each in rounds:
        by_id.setdefault(each.id, []).append(each)
    files = {}
    for name, parts in by_id.items():
        rows, rules = _numbered(_joined([each.rows for each in parts])), parts[0].rules
        if tasks and rules:
            for problem in problems(rows, rules, tasks.derived):
                raise study.error(
                    hub.key,
                    f"{tasks.path} would refuse round {name}: {problem}. Change the regions or "
                    "this block to suit it, or remove `tasks` to write the file unchecked.",
                )
            if rules.file_format and hub.format not in rules.file_format:
                raise study.error(
                    f"{hub.key}.format", f"the hub takes {rules.file_format}. Write that here."
                )
        files[path_of(name, hub)] = _typed(rows, tasks) if hub.format == "parquet" else rows
    return files


def _typed(rows: pd.DataFrame, tasks: Tasks | None) -> pd.DataFrame:
    """A hub takes the types of a Parquet file as they are."""
    rows = rows.assign(output_type_id=pd.to_numeric(rows["output_type_id"]))
    for name, kind in tasks.types.items() if tasks else ():
        if kind == "character":
            rows[name] = as_texts(rows[name]).where(rows[name].notna())
        else:
            rows[name] = rows[name].astype("Int32" if kind == "integer" else float)
    return rows


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """`concat` alone would spell out the labels of a column whose categories differ."""
    kinds = {
        name: union_categoricals([each[name][:0] for each in tables]).dtype
        for name in tables[0].select_dtypes("category")
    }
    return pd.concat([each.astype(kinds) for each in tables], ignore_index=True)


def _numbered(rows: pd.DataFrame) -> pd.DataFrame:
    """Paths of different units get different numbers, or the hub would take them for one."""
    is_sample, ids = (
        (rows["output_type"] == "sample").to_numpy(),
        rows["output_type_id"].to_numpy(copy=True),
    )
    if is_sample.any():
        units = pd.factorize(rows[UNIT][is_sample])[0].astype(np.int32)
        ids[is_sample] += units * ids[is_sample].max()
    whole = {"horizon": rows["horizon"].astype("Int32")} if "horizon" in rows else {}
    if (rows["value"] == rows["value"].round()).all():
        whole["value"] = rows["value"].astype("int64")
    return rows.drop(columns=UNIT).assign(output_type_id=ids, **whole)


def write(rows: pd.DataFrame, path: Path) -> None:
    """A piece at a time, since a round of scenarios has millions of rows."""
    with atomic(path) as scratch:
        (_write_csv if path.suffix == ".csv" else _write_parquet)(rows, scratch)


def _pieces(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    return (rows[first : first + _ROWS_AT_ONCE] for first in range(0, len(rows), _ROWS_AT_ONCE))


def _write_csv(rows: pd.DataFrame, path: Path) -> None:
    # As text, a negative number would be guarded like a formula.
    text = {name: as_texts(rows[name]) for name in rows.select_dtypes(exclude="number")}
    with path.open("w", encoding="utf-8", newline="") as stream:
        for place, piece in enumerate(_pieces(rows.assign(**text))):
            stream.write(store.csv_text(piece, header=not place))


def _write_parquet(rows: pd.DataFrame, path: Path) -> None:
    """With plain text and dates, as R would read categories as factors, which a hub refuses."""
    import pyarrow as pa
    from pyarrow import parquet

    def plain(name: str, column: pa.ChunkedArray) -> pa.ChunkedArray:
        if pa.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        if pa.types.is_large_string(column.type):
            column = column.cast(pa.string())
        return column.cast(pa.date32()) if name.endswith("_date") else column

    def table(piece: pd.DataFrame) -> pa.Table:
        coded = pa.Table.from_pandas(piece, coded_schema, preserve_index=False)
        return pa.table({name: plain(name, coded[name]) for name in coded.column_names})

    coded_schema = pa.Schema.from_pandas(rows, preserve_index=False)
    with parquet.ParquetWriter(path, table(rows[:0]).schema) as writer:
        for piece in _pieces(rows):
            writer.write_table(table(piece))
