"""The chosen rows of one of a source's files, whether the table is long or wide."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from autumn_my.config.blocks.sources import Table
from autumn_my.config.country_names import name_letters
from autumn_my.config.regions import resolve_region
from autumn_my.errors import InputError
from autumn_my.inputs.sources.countries import find_country
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.tables import Kind, name_key, read_header, read_table
from autumn_my.inputs.tables.across import FIGURE, KEY, Across, columns_across, find_across
from autumn_my.inputs.tables.formats import reading as guarded
from autumn_my.inputs.tables.header import Header, MissingColumnError
from autumn_my.inputs.tables.periods import Calendar, is_year_column
from autumn_my.inputs.tables.reader import Keep, read_columns

DATE = "<date>"
LABEL = "<label>"
"""Begins the name of each column of a wide table that the source does not name."""


def read_file(
    reading: Reading,
    table: Table,
    path: Path,
    kinds: Mapping[str, Kind],
    optional: Collection[str],
    age: str | None,
) -> pd.DataFrame:
    """The first column of dates is named DATE. `age` names the column of ages, if one is read."""
    if not table.vintage:
        return _read_file(reading, table, path, kinds, optional, age)
    if table.vintage in kinds:
        raise reading.error(
            "names a column that is read for something else. Correct it.", "vintage"
        )
    key = repr((reading.name, reading.study.names_of_region(), table, path, kinds, optional))
    if key not in reading.tables:
        alone = replace(reading, notices=[])
        wanted: dict[str, Kind] = {**kinds, table.vintage: "date"}
        rows = _read_file(alone, table, path, wanted, [*optional, table.vintage], age)
        reading.tables[key] = rows, alone.notices
    rows, notices = reading.tables[key]
    reading.notices += notices
    return rows


def _date_column(table: Table, kinds: Mapping[str, Kind]) -> str | None:
    return next((name for name in kinds if kinds[name] == "date" and name != table.vintage), None)


def _read_file(
    reading: Reading,
    table: Table,
    path: Path,
    kinds: Mapping[str, Kind],
    optional: Collection[str],
    age: str | None,
) -> pd.DataFrame:
    # A column that must be blank may as well have been deleted.
    optional = [*optional, *(name for name, kept in table.conditions.items() if not any(kept))]
    try:
        rows = read_table(path, kinds, optional=optional, **_how(reading, table))
    except MissingColumnError:
        with guarded(path):
            wide = (
                None if table.line_list else _read_wide(reading, table, path, kinds, optional, age)
            )
        if wide is None:
            raise
        return wide
    return _with_date(rows, _date_column(table, kinds))


def _with_date(rows: pd.DataFrame, name: str | None) -> pd.DataFrame:
    periods = rows.attrs["periods"]
    rows = rows.rename(columns={name: DATE})
    rows.attrs["periods"] = {DATE if own == name else own: each for own, each in periods.items()}
    return rows


def _how(reading: Reading, table: Table) -> dict[str, Any]:
    keep: dict[str, Keep] = dict(table.conditions)
    region = resolve_region(reading.study.region)
    if table.region_column and reading.study.places:
        names = {*map(name_letters, reading.study.names_of_region())}
        keep[table.region_column] = lambda label: name_letters(label) in names
    elif table.region_column and not region.iso:
        country, key = find_country(region.name), name_key(region.name)
        keep[table.region_column] = (
            (lambda label: name_key(label) == key or find_country(label) == country)
            if country
            else [region.name]
        )
    return {
        "keep": keep,
        "format": table.format,
        "note": reading.note,
        "calendar": Calendar(
            getattr(table, "period", None), table.weeks, True, getattr(table, "dated", None)
        ),
        "lists_people": table.line_list,
        "with_totals": () if table.line_list else table.sum_over,
    }


def _read_wide(
    reading: Reading,
    table: Table,
    path: Path,
    kinds: Mapping[str, Kind],
    optional: Collection[str],
    age: str | None,
) -> pd.DataFrame | None:
    date = _date_column(table, kinds)
    labels = [name for name in kinds if kinds[name] == "text" and name != age]
    values = [name for name in kinds if kinds[name] not in ("text", "date")]
    shapes: dict[Across, str | None] = {"ages": age} if age else {}
    shapes |= {"dates": date or DATE} if date or age else {}
    for across, key in shapes.items() if values else ():
        wanted = [*labels, *(name for name in table.conditions if name not in optional)]
        header = find_across(path, table.format, across, wanted, reading.name)
        if header and key and header.position(key) is None:
            break
    else:
        return None
    asked = {name: kind for name, kind in kinds.items() if name not in (key, *values)}
    if across == "ages" and not date:
        date = _year_column(header, table)
        asked |= {date: "date"} if date else {}
    taken = {*map(name_key, [*asked, KEY, FIGURE])}
    spare = [
        name
        for name in header.names
        if name_key(name) not in taken and header.names.count(name) == 1
    ]
    asked |= {KEY: "date" if across == "dates" else "text", FIGURE: kinds[values[0]]}
    rows = read_columns(
        header, asked | dict.fromkeys(spare, "text"), optional=optional, **_how(reading, table)
    )
    rows = _with_date(rows, KEY if across == "dates" else date)
    rows = rows.rename(columns={KEY: age} | {name: LABEL + name for name in spare})
    used = f", from {columns_across(header)}" * (across == "ages")
    reading.note(f"{header.grid.label} is read as a table with {across} across{used}.")
    periods = rows.attrs["periods"]
    rows = _by_measure(reading, rows, values, optional, header)
    rows.attrs["periods"] = periods
    return rows


def _year_column(header: Header, table: Table) -> str | None:
    """The UN's tables of ages across have a row for each year."""
    chosen = {*map(name_key, [*table.conditions, *table.sum_over])}
    found = (name for name in header.names if is_dating(name) and name_key(name) not in chosen)
    return next(found, None)


def is_dating(name: str) -> bool:
    return is_year_column(name) or bool(re.match(r"(date|time)$|referencedate", name_key(name)))


def _by_measure(
    reading: Reading,
    rows: pd.DataFrame,
    values: Sequence[str],
    optional: Collection[str],
    header: Header,
) -> pd.DataFrame:
    """A wide table's figures under the wanted names, which may be the labels of its rows."""
    keys = {name_key(name): name for name in values}
    spare = [name for name in rows if str(name).startswith(LABEL)]
    offered = {
        name: {label: keys.get(name_key(label)) for label in rows[name].unique()} for name in spare
    }
    column = next((name for name in spare if any(offered[name].values())), None)
    if rows.empty or (column is None and len(values) == 1):
        return rows.assign(**dict.fromkeys(values, rows[FIGURE])).drop(columns=FIGURE)
    found = {*offered[column].values()} if column else set()
    for name in (name for name in values if name not in (*found, *optional)):
        words = [label for own in spare for label in offered[own] if len(offered[own]) > 1]
        raise MissingColumnError(
            f"{header.grid.label}: has no row labelled {name!r} for this region. In `column` or "
            f"`columns`, name rows by their labels{': ' * bool(words)}{', '.join(words[:12])}.",
            name,
            header,
        )
    measure = rows[column].map(offered[column])
    rows = rows.assign(
        **{name: rows[FIGURE].where(measure == name) for name in values if name in found}
    )
    rows = rows[measure.notna()].drop(columns=FIGURE)
    # Rows for different measures become one, unless a measure is repeated.
    by = [name for name in rows if name not in (*values, column)]
    rows = rows.assign(**{KEY: rows.groupby([*by, column], dropna=False).cumcount()}).reset_index()
    merged = rows.groupby([*by, KEY], dropna=False, sort=False, as_index=False).first()
    return merged.drop(columns=[KEY, column]).set_index("row")


def further_columns(table: Table, rows: pd.DataFrame) -> list[str]:
    """The names of the columns that were not asked for."""
    if spare := [name.removeprefix(LABEL) for name in rows if name.startswith(LABEL)]:
        return spare
    if rows.index.has_duplicates:
        return []
    asked = [*rows.columns, table.date or "date", *filter(None, [table.vintage]), *table.conditions]
    names = read_header(Path(rows.index[0][0]), table.format, asked)
    taken = {*map(name_key, asked)}
    return [name for name in names if name_key(name) not in taken and names.count(name) == 1]


def read_further(
    reading: Reading, table: Table, rows: pd.DataFrame, names: Sequence[str]
) -> pd.DataFrame:
    """Some of `further_columns` as text, for the same rows."""
    if all(LABEL + name in rows for name in names):
        return rows[[LABEL + name for name in names]].set_axis(list(names), axis=1).fillna("")
    how: dict[str, Any] = _how(reading, table) | {"note": lambda _: None, "with_totals": names}
    kinds: dict[str, Kind] = dict.fromkeys(names, "text")
    # Nothing else needs these columns, so a fault in them must not stop the reading.
    with suppress(InputError):
        optional = [*names, *table.conditions]
        files = rows.index.unique("file")
        frames = {file: read_table(Path(file), kinds, optional=optional, **how) for file in files}
        return pd.concat(frames).reindex(rows.index).fillna("")
    return pd.DataFrame(index=rows.index)


def region_labels(table: Table, path: Path) -> list[str]:
    """Every label in the column of regions."""
    column = table.region_column or ""
    with suppress(InputError):
        rows = read_table(path, {column: "text"}, format=table.format, note=lambda _: None)
        return [label for label in rows[column].unique() if label]
    return []
