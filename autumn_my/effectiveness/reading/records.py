"""Rows under analysis, with an account of every row that is set aside."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from autumn_my.config.regions import Region, covering_parts, lacking_states, resolve_region
from autumn_my.effectiveness.options import Options
from autumn_my.errors import InputError
from autumn_my.progress import log

SIZE = "_size"
"""The column of people or person-days that a row stands for."""
EVENTS = "_events"
OLDEST = 130
REPORT_COLUMNS = ["file", "first_row", "last_row", "rows", "action", "reason"]


class Records:
    """The rows of several files as one table, whose index leads back to the file and the row."""

    def __init__(self, tables: Mapping[Path, pd.DataFrame]) -> None:
        self.paths = list(tables)
        self.label = ", ".join(map(str, self.paths))
        self._starts = np.cumsum([0, *map(len, tables.values())])
        self._rows = np.concatenate([table.index.to_numpy() for table in tables.values()])
        self._marks: list[tuple[np.ndarray, str, str]] = []
        self.table = _stacked(list(tables.values()))

    def files(self) -> np.ndarray:
        """For each remaining row, the position of its file in `paths`."""
        return self._file_of(self.table.index.to_numpy())

    def origins(self) -> pd.MultiIndex:
        """For each remaining row, its file's position and its number there."""
        return pd.MultiIndex.from_arrays([self.files(), self._rows[self.table.index]])

    def drop(self, unwanted: pd.Series | np.ndarray, reason: str) -> None:
        unwanted = np.asarray(unwanted, bool)
        if not unwanted.any():
            return
        if unwanted.all():
            raise InputError(
                f"{self.label}: no row is left to analyse. The last {len(unwanted):,} were "
                f"dropped as: {reason}. Check the files and the options."
            )
        self.mark(self.table.index[unwanted], "dropped", reason)
        self.table = self.table[~unwanted]

    def drop_blank(self, columns: Sequence[str]) -> None:
        for name in columns:
            self.drop(self.table[name].isna(), f"{name.lstrip('_')} is missing")

    def mark(self, index: pd.Index, action: str, reason: str) -> None:
        if len(index):
            self._marks.append((np.sort(index.to_numpy()), action, reason))

    def refuse(self, wrong: pd.Series | np.ndarray, problem: str) -> None:
        """Raise at the first wrong row, if there is one."""
        if (wrong := np.asarray(wrong, bool)).any():
            at = self.table.index[wrong.argmax()]
            raise InputError(f"{self.paths[self._file_of(at)]}, row {self._rows[at]}: {problem}")

    def require(self, column: str, needed_by: str) -> None:
        if column not in self.table:
            raise InputError(
                f"{self.label}: has no column {column!r}, which {needed_by} needs. "
                "Add the column, or leave the option out."
            )

    def report(self) -> pd.DataFrame:
        """Every marked row, in runs of consecutive rows. Each reason also gives a notice."""
        parts = []
        for index, action, reason in self._marks:
            log.warning(f"{len(index):,} row{'s' * (len(index) > 1)} {action}: {reason}.")
            files, rows = self._file_of(index), self._rows[index]
            starts = np.flatnonzero(np.r_[True, (np.diff(rows) != 1) | (np.diff(files) != 0)])
            lengths = np.diff(np.r_[starts, len(rows)])
            names = np.array(list(map(str, self.paths)), object)[files[starts]]
            runs = (names, rows[starts], rows[starts] + lengths - 1, lengths, action, reason)
            parts.append(pd.DataFrame(dict(zip(REPORT_COLUMNS, runs, strict=True))))
        if not parts:
            return pd.DataFrame(columns=REPORT_COLUMNS)
        return pd.concat(parts).sort_values(["file", "first_row"], ignore_index=True)

    def _file_of(self, index: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._starts, index, side="right") - 1


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Categories are united first: pandas would fall back to one string per row."""
    for name in dict.fromkeys(name for table in tables for name in table):
        having = [table for table in tables if name in table]
        if any(table[name].dtype == "category" for table in having):
            columns = [table[name].astype("category") for table in having]
            united = dict.fromkeys(label for column in columns for label in column.cat.categories)
            kind = pd.CategoricalDtype(list(united))
            for table in tables:
                blank = pd.Categorical.from_codes(np.full(len(table), -1), dtype=kind)
                table[name] = table[name].astype(kind) if name in table else blank
    return pd.concat(tables, ignore_index=True)


def keep_chosen(records: Records, options: Options) -> None:
    """The people within --from, --to, --region and --min-age."""
    keep_dates(records, options)
    keep_region(records, options, are_people=True)
    keep_ages(records, options.min_age)


def keep_dates(records: Records, options: Options) -> None:
    if options.from_ or options.to:
        records.require("date", "--from or --to")
        records.drop_blank(["date"])
    if options.from_:
        records.drop(records.table["date"] < pd.Timestamp(options.from_), f"before {options.from_}")
    if options.to:
        records.drop(records.table["date"] > pd.Timestamp(options.to), f"after {options.to}")


def keep_region(records: Records, options: Options, *, are_people: bool = False) -> None:
    """Totals for a union and for its states count the same people. Rows for people never do."""
    if options.region is None or (region := resolve_region(options.region)).is_national:
        return
    records.require("state", "--region")
    states = records.table["state"]
    named = places_of(states)
    inside = [name for name, each in named.items() if _lies_in(each, region)]
    records.drop(~states.isin(inside), f"not in {region.name}")
    if not are_people:
        is_counted = is_in_region(records.table["state"], region)
        records.drop(~is_counted, f"counted in other rows for {region.name}")
    kept = places_of(records.table["state"]).values()
    if region.is_union and (lacking := lacking_states(region, kept)):
        log.warning(f"{region.name} lacks {', '.join(lacking)}, for which there are no rows.")


def places_of(states: pd.Series) -> dict[str, Region]:
    return {name: resolve_region(str(name)) for name in states.dropna().unique()}


def _lies_in(place: Region, region: Region) -> bool:
    return place.slug == region.slug or (place.is_subnational and place.states <= region.states)


def is_in_region(states: pd.Series, region: Region) -> pd.Series:
    """Which rows name this region, under any of its spellings, or else make it up."""
    named = places_of(states)
    own = [name for name, each in named.items() if each.slug == region.slug]
    parts = covering_parts(region, named.values())
    return states.isin(own or [name for name, each in named.items() if each in parts])


def keep_ages(records: Records, youngest: int | None) -> None:
    """A negative age is a publisher's code for a missing one."""
    table = records.table
    is_numeric = "age" in table and table["age"].dtype.kind == "f"
    if is_numeric:
        table["age"] = table["age"].where(table["age"].between(0, OLDEST))
    if not youngest:
        return
    if not is_numeric:
        raise InputError(
            f"{records.label}: has no column 'age' in years, which --min-age needs. "
            "Add the column, or leave the option out."
        )
    records.drop_blank(["age"])
    records.drop(records.table["age"] < youngest, f"aged under {youngest}")
