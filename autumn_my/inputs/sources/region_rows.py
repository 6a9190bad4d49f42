"""The region's rows of a source's files: chosen, stacked, freed of repeats and added up."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import pandas as pd

from autumn_my.config.blocks.sources import Table
from autumn_my.config.regions import MALAYSIA, covering_parts, lacking_states, resolve_region
from autumn_my.errors import InputError
from autumn_my.inputs.sources.countries import find_country
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.tables import Kind, name_key, read_table

DATE = "<date>"
PART = "<part>"
STATE = "<state>"
PERSON = "<person>"
"""1 in each row of a line list."""


def read_rows(
    reading: Reading, table: Table, kinds: Mapping[str, Kind], optional: Collection[str] = ()
) -> pd.DataFrame:
    """Rows by (file, row number), with PART naming the piece of the region that each is for.

    `attrs["dates"]` has the dates with a value for any Malaysian state, chosen or not.
    """
    parts = [*filter(None, [table.region_column]), *table.sum_over]
    kinds = {**dict.fromkeys(parts, "text"), **kinds}
    paths = [path for file in table.file for path in reading.paths(file)]
    frames = {str(path): _read(reading, table, path, kinds, optional) for path in paths}
    rows = pd.concat(frames, names=["file", "row"])
    rows = rows.assign(**{name: _spelt_alike(rows[name]) for name in rows if kinds[name] == "text"})
    values = [name for name in rows if kinds[name] not in ("text", "date")]
    if table.line_list:
        rows, values = rows.assign(**{PERSON: 1.0}), [*values, PERSON]
    if dates := [name for name in kinds if kinds[name] == "date"]:
        rows = _dated(rows.rename(columns={dates[0]: DATE}), values)
    everywhere = rows[DATE][rows[values].notna().any(axis=1)].unique() if dates else None
    rows = _in_region(reading, table, rows)
    if rows.empty:
        chosen = [
            f"{name} '{', '.join(kept)}'" for name, kept in table.conditions.items() if any(kept)
        ]
        chosen += [f"{table.region_column} '{reading.study.region}'"] * bool(table.region_column)
        raise reading.not_there(
            f"{_listed(paths)} has no rows{' with ' * bool(chosen)}{' and '.join(chosen)}. "
            "Check the region and `where`, or give a file that covers it."
        )
    rows = _with_parts(reading, table, rows)
    rows.attrs["dates"] = None if everywhere is None else (everywhere.min(), everywhere.max())
    return rows


def _spelt_alike(labels: pd.Series) -> pd.Series:
    """Delta and DELTA are one label, under its commonest spelling."""
    usual: dict[str, str] = {}
    spellings = labels.value_counts().index
    return labels.map({each: usual.setdefault(name_key(each), each) for each in spellings})


def _listed(paths: Sequence[Path]) -> str:
    return str(paths[0]) + (f" (and {len(paths) - 1} more)" if len(paths) > 1 else "")


def _read(
    reading: Reading, table: Table, path: Path, kinds: Mapping[str, Kind], optional: Collection[str]
) -> pd.DataFrame:
    keep: dict[str, Collection[str]] = dict(table.conditions)
    if table.region_column and not resolve_region(reading.study.region).iso:
        country = find_country(reading.study.region)
        keep[table.region_column] = country.spellings if country else [reading.study.region]
    # A column that must be blank may as well have been deleted.
    blank = [name for name, kept in table.conditions.items() if not any(kept)]
    return read_table(
        path,
        kinds,
        optional=[*optional, *blank],
        keep=keep,
        format=table.format,
        note=reading.note,
    )


def _dated(rows: pd.DataFrame, values: list[str]) -> pd.DataFrame:
    is_undated = rows[DATE].isna()
    if len(lost := rows[is_undated & rows[values].notna().any(axis=1)]):
        raise row_error(lost, "has values but no date. Write the date, or delete the row.")
    return rows[~is_undated]


def row_error(rows: pd.DataFrame | pd.Series, problem: str) -> InputError:
    file, row = rows.index[0]
    return InputError(f"{file}, row {row}: {problem}")


def _in_region(reading: Reading, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    region = resolve_region(reading.study.region)
    if not (table.region_column and region.iso):
        return rows
    labels = rows[table.region_column]
    named = {label: resolve_region(label) for label in labels.unique()}
    parts = covering_parts(region, named.values())
    kept = {label: each.name for label, each in named.items() if each in parts}
    if parts <= {region}:
        return rows[labels.isin(kept)]
    others = sorted(named.keys() - kept.keys())
    if region.is_national and (strangers := [each for each in others if not named[each].is_state]):
        reading.note(f"rows for {', '.join(map(repr, strangers[:5]))} are left out: not states.")
    if inner := [each for each in others if named[each].is_state and named[each] in region.states]:
        reading.note(f"rows for {', '.join(map(repr, inner))} are left out: a union holds them.")
    if lacking := lacking_states(region, parts):
        reading.lacking += lacking
    if lacking and not (table.line_list and reading.source.preset):
        reading.note(
            f"{region.name} lacks {', '.join(lacking)}, for which {rows.index[0][0]} has no rows."
        )
    return rows.assign(**{STATE: labels.map(kept)}).dropna(subset=STATE)


def _with_parts(reading: Reading, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    part = state = rows[STATE] if STATE in rows else pd.Series("", index=rows.index)
    region = resolve_region(reading.study.region)
    is_whole = pd.Series(False, index=rows.index)
    for column in table.sum_over:
        spelt: dict[str, str] = {}
        names = {
            label: spelt.setdefault(name_key(resolve_region(label).name), label)
            for label in rows[column].unique()
        }
        # A state may have a district of its own name, but a country has no such part.
        wholes = [label for label in names if name_key(label) in ("all", "overall", "both")]
        if not region.is_state:
            wholes += [label for label in names if _is_country(label, region.name)]
        # A state that is not divided has only its total.
        is_total = rows[column].isin(wholes)
        is_total &= state.isin(state[~is_total].unique())
        if is_total.any():
            reading.note(f"rows whose {column} is '{wholes[0]}' are totals, and are left out.")
        if overlapping := _overlapping(names):
            reading.note(f"rows whose {column} is '{overlapping[0]}' overlap, and are left out.")
        is_whole |= is_total | rows[column].isin(overlapping)
        part = (part + " " + rows[column].map(names)).str.strip()
    return rows.assign(**{PART: part})[~is_whole]


def _overlapping(labels: Collection[str]) -> list[str]:
    """The states or unions, such as Klang Valley, that the other labels already hold."""
    places = {label: each for label in labels if (each := resolve_region(label)).is_subnational}
    parts = covering_parts(MALAYSIA, places.values())
    return [label for label, each in places.items() if each not in parts]


def _is_country(label: str, region: str) -> bool:
    return len(label) > 3 and name_key(label) == name_key(region) and bool(find_country(region))


def without_repeats(
    table: Table, rows: pd.DataFrame, keys: list[str], values: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The values, one row for each of the keys and PART, and the rows that were repeated."""
    keys = [*keys, PART]
    repeated = rows[rows.duplicated(keys, keep=False)]
    if repeated.empty:
        return rows.set_index(keys)[values], repeated
    if table.duplicates is None:
        _refuse_conflicts(repeated, keys, values)
    groups = rows.groupby(keys)[values]
    if table.duplicates == "sum":
        return groups.sum(min_count=1), repeated.iloc[:0]
    return groups.last() if table.duplicates == "last" else groups.first(), repeated


def _refuse_conflicts(repeated: pd.DataFrame, keys: list[str], values: list[str]) -> None:
    first = repeated.groupby(keys)[values].transform("first")
    differs = repeated[values].notna() & (repeated[values] != first)
    if not differs.any(axis=None):
        return
    at = int(differs.any(axis=1).to_numpy().argmax())
    row, column = repeated.iloc[at], differs.iloc[at].idxmax()
    same = repeated[(repeated[keys] == row[keys]).all(axis=1)].dropna(subset=column)
    file, number = same.index[0]
    what = " ".join(str(row[key].date() if key == DATE else row[key]) for key in keys).strip()
    raise row_error(
        repeated.iloc[at:],
        f"{what} is also in row {number}{f' of {file}' * (file != repeated.index[at][0])}, with "
        f"another {column} ({same[column].iloc[0]:,.10g} there, {row[column]:,.10g} here). Set "
        "`duplicates: first`, `last` or `sum` in this source. If the rows are for different "
        "places or groups, set `region_column`, `where` or `sum_over`.",
    )
