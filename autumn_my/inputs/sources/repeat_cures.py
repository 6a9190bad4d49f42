"""What to advise when one date has several figures, by the columns in which their rows differ."""

import re

import pandas as pd

from autumn_my.config.blocks.sources import Table
from autumn_my.config.regions import resolve_region
from autumn_my.config.text.spellings import date_readings
from autumn_my.inputs.sources.countries import find_country
from autumn_my.inputs.sources.file_rows import DATE, further_columns, is_dating, read_further
from autumn_my.inputs.sources.parts import labels_apart
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.tables import name_key
from autumn_my.inputs.tables.cell_kinds import bare

_REPEATS = "`duplicates: first`, `last` or `sum` in this source."
_PUBLICATION = re.compile(r"asof|issue|version|vintage|publi|release|report|update|stand$")
_ROWS_TO_SEE = 500


def cure_for_repeats(
    reading: Reading | None, table: Table, rows: pd.DataFrame, keys: list[str]
) -> str:
    apart = labels_apart(reading, table, rows, keys) if reading else pd.DataFrame()
    if reading and (vintage := _vintage_column(reading, table, rows, keys, list(apart))):
        return (
            f"The rows differ in {vintage}. If that is when each was published, set "
            f"`vintage: {vintage}`. If each row holds only what was added then, set "
            "`duplicates: sum`."
        )
    if reading is None or not len(apart.columns):
        return (
            f"Set {_REPEATS} If the rows are for different places or groups, set `region_column`, "
            "`where` or `sum_over`."
        )
    if years := [name for name in apart if is_dating(name) and DATE not in keys]:
        return f"The rows differ in {years[0]}. Set `date: {years[0]}` to use the latest."
    name, label = apart.columns[0], apart.iloc[0, 0]
    parts = ", ".join(f'"{each}"' for each in (*table.sum_over, *apart.columns))
    places = [
        each for each in apart if not table.region_column and _has_region(reading, apart[each])
    ]
    by_region = f", or the region's with `region_column: {places[0]}`" if places else ""
    return (
        f"The rows differ in {' and '.join(apart.columns)}. If they are parts of the region, add "
        f"them up with `sum_over: [{parts}]`, which leaves out any totals. Or choose some with "
        f'`where: {{{name}: "{label}"}}`{by_region}. For revisions of one figure, set {_REPEATS}'
    )


def _vintage_column(
    reading: Reading, table: Table, rows: pd.DataFrame, keys: list[str], apart: list[str]
) -> str | None:
    """A column of dates that tells repeats apart, and is hardly ever before the row's own date."""
    if table.vintage or DATE not in keys:
        return None
    named = [name for name in further_columns(table, rows) if _PUBLICATION.search(name_key(name))]
    if not (names := list(dict.fromkeys([*named, *apart]))):
        return None
    every = 1 + len(rows) // _ROWS_TO_SEE
    for name, cells in read_further(reading, table, rows, names).items():
        if cells.groupby([rows[key].array for key in keys]).nunique().max() < 2:
            continue
        is_later = [
            any(day >= own.date() for day in date_readings(bare(cell)).values())
            for cell, own in zip(cells.iloc[::every], rows[DATE].iloc[::every], strict=True)
        ]
        if sum(is_later) >= 0.9 * len(is_later):
            return str(name)
    return None


def _has_region(reading: Reading, labels: pd.Series) -> bool:
    """Whether `region_column` would find rows by these labels."""
    region, found = resolve_region(reading.study.region), labels.unique()
    if region.iso:
        places = map(resolve_region, found)
        return any(each == region or (each.is_state and each in region.states) for each in places)
    names, country = {*map(name_key, reading.study.names_of_region())}, find_country(region.name)
    return any(
        name_key(label) in names or (country and find_country(label) == country) for label in found
    )
