"""A hub's files: every region's rows of one round in each, checked before any is written."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from autumn_my.config.blocks.forecast import Hub
from autumn_my.config.study import Study
from autumn_my.errors import InputError
from autumn_my.files import atomic
from autumn_my.results.files import store
from autumn_my.results.hub.checking import problems
from autumn_my.results.hub.forecast_rows import UNIT, RoundRows
from autumn_my.results.hub.tasks import Tasks, as_text

FOLDER = "model-output"


def submission(
    rounds: Iterable[RoundRows], study: Study, hub: Hub, tasks: Tasks | None
) -> dict[Path, pd.DataFrame]:
    """Each file's path within the results folder, and its table."""
    by_id: dict[str, list[RoundRows]] = {}
    for each in rounds:
        by_id.setdefault(each.id, []).append(each)
    files = {}
    for name, parts in by_id.items():
        rows, rules = (
            _numbered(pd.concat([each.rows for each in parts], ignore_index=True)),
            parts[0].rules,
        )
        if tasks and rules:
            if not re.fullmatch(r"[\w-]+", name):
                raise InputError(f"{tasks.path}: round_id '{name}' cannot name a file. Correct it.")
            for problem in problems(rows, rules, tasks.derived):
                raise study.error(
                    "forecast.hub",
                    f"{tasks.path} would refuse round {name}: {problem}. Change the regions or "
                    "this block to suit it, or remove `tasks` to write the file unchecked.",
                )
            if rules.file_format and hub.format not in rules.file_format:
                raise study.error(
                    "forecast.hub.format", f"the hub takes {rules.file_format}. Write that here."
                )
        files[Path(FOLDER, hub.model, f"{name}-{hub.model}.{hub.format}")] = rows
    return files


def _numbered(rows: pd.DataFrame) -> pd.DataFrame:
    """Paths of different units get different numbers, or the hub would take them for one."""
    is_sample, ids = rows["output_type"] == "sample", rows["output_type_id"].copy()
    if is_sample.any():
        units = pd.factorize(rows[UNIT][is_sample])[0]
        ids[is_sample] = ids[is_sample] + units * ids[is_sample].max()
    whole = {"horizon": rows["horizon"].astype("Int64")} if "horizon" in rows else {}
    if (rows["value"] == rows["value"].round()).all():
        whole["value"] = rows["value"].astype("int64")
    return rows.drop(columns=UNIT).assign(output_type_id=ids, **whole)


def write(rows: pd.DataFrame, path: Path) -> None:
    if path.suffix == ".csv":
        # As text, a negative number would be guarded like a formula.
        text = {name: rows[name].map(as_text) for name in rows.select_dtypes(exclude="number")}
        store.write_csv(rows.assign(**text), path)
        return
    dates = {name: pd.to_datetime(rows[name]).dt.date for name in rows if name.endswith("_date")}
    with atomic(path) as scratch:
        typed = rows.assign(output_type_id=pd.to_numeric(rows["output_type_id"]), **dates)
        typed.to_parquet(scratch, index=False)
