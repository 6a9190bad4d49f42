"""The parts that a source adds up, such as districts or sexes, without the totals among them."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from autumn_my.config.blocks.sources import Table
from autumn_my.config.regions import resolve_region
from autumn_my.inputs.sources.countries import find_country, has_part
from autumn_my.inputs.sources.file_rows import DATE, LABEL, further_columns, read_further
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.tables import name_key
from autumn_my.inputs.tables.labels import renamed
from autumn_my.inputs.totals.judge import Judge
from autumn_my.inputs.totals.rows import telling_apart, total_rows, with_positions

PART = "<part>"
STATE = "<state>"

_PLACES = re.compile(r"province|state|admin\d|county|district|region|negeri|daerah")


def judge_for(reading: Reading, table: Table | None = None) -> Judge:
    table, region = table or reading.source, reading.study.region

    def is_whole(label: str) -> bool:
        # A state may have a district of its own name, and a code may be a state's or a country's.
        return (
            len(label) > 3
            and (country := find_country(label)) is not None
            and country == find_country(region)
        )

    def setting(key: str, label: str) -> str:
        labels = ", ".join(f'"{each}"' for each in (*getattr(table, key), label))
        return f"set `{key}: [{labels}]` in this source"

    return Judge(
        table.totals,
        table.not_totals,
        setting,
        reading.note,
        reading.error,
        is_whole,
        is_also_part=_is_also_a_province,
    )


def _is_also_a_province(label: str) -> bool:
    country = find_country(label)
    return country is not None and has_part(country, (label,))


def with_parts(
    reading: Reading, table: Table, rows: pd.DataFrame, keys: list[str], values: list[str]
) -> pd.DataFrame:
    """The rows that are no totals, with PART. Each part has a row for each of the `keys`."""
    columns, places = list(table.sum_over), [STATE] * (STATE in rows)
    rows = rows.assign(**{name: _one_name_each(rows[name]) for name in columns})
    if table.duplicates is None and values and (table.region_column or table.conditions):
        rows, provinces = _with_provinces(reading, rows, [*keys, *places, *columns], values[0])
        columns += provinces
    labels = rows[[*keys, *places, *columns, *values]]
    if table.duplicates == "sum" and values and not rows[values].fillna(1).eq(1).all(axis=None):
        known = [*keys, *places, *columns]
        further = with_positions(rows[known], labels_apart(reading, table, rows, known))
        labels = labels.assign(**{name: further[name].array for name in further})
    judged = [name for name in labels if name not in (*keys, *places, *values)]
    # A person is no total, whatever their place or age is called.
    if judged and len(rows) and (table.totals or not table.line_list):
        is_total = total_rows(
            judge_for(reading, table),
            labels,
            judged,
            values,
            places=places,
            # The last key changes fastest, so that a level which stays the same counts once.
            keys=sorted(keys, key=lambda key: key == DATE),
            # A running total that stood in for its parts would be held, and added to them later.
            for_all=[DATE] if table.cumulative or table.line_list else [],
        )
        rows = rows[~is_total] if is_total.any() else rows
    return rows.assign(**{PART: _named(rows, places, columns)})


def labels_apart(
    reading: Reading, table: Table, rows: pd.DataFrame, keys: Sequence[str]
) -> pd.DataFrame:
    """The file's columns that are not read, but tell apart the rows with the same keys."""
    read = partial(read_further, reading, table, rows)
    return telling_apart(rows[list(keys)], further_columns(table, rows), read)


def _one_name_each(labels: pd.Series) -> pd.Series:
    """Penang and Pulau Pinang are one part."""
    spelt: dict[str, str] = {}
    return renamed(
        labels, lambda label: spelt.setdefault(name_key(resolve_region(label).name), label)
    )


def _with_provinces(
    reading: Reading, rows: pd.DataFrame, keys: list[str], value: str
) -> tuple[pd.DataFrame, list[str]]:
    """A wide table may have a row for each of a country's provinces, which are then its parts."""
    spare = [name for name in rows if name.startswith(LABEL) and rows[name].nunique() > 1]
    places = [name for name in spare if _PLACES.search(name_key(name))]
    if not places or not rows.duplicated(keys).any() or rows.duplicated([*keys, *places]).any():
        return rows, []
    names = [name.removeprefix(LABEL) for name in places]
    rows = rows.rename(columns=dict(zip(places, names, strict=True)))
    is_main = (rows[names] == "").all(axis=1)
    # JHU's row without a province is the mainland, and the others are overseas.
    if is_main.any() and rows[value][is_main].sum() >= 0.98 * rows[value][~is_main].sum():
        reading.note(
            f"only the row without a {names[0]} is read. To add the others, set "
            f"`sum_over: {names[0]}`."
        )
        return rows[is_main], []
    count = len(rows[names].drop_duplicates())
    reading.note(f"the {count} rows by {' and '.join(names)} are added up.")
    return rows, names


def _named(rows: pd.DataFrame, places: list[str], columns: list[str]) -> pd.Series | str:
    if not (names := [*places, *columns]):
        return ""
    group = rows.groupby(names, sort=False).ngroup().to_numpy()
    parts = rows[names].iloc[np.unique(group, return_index=True)[1]].to_dict("records")
    spelt = [" ".join(label or f"(no {name})" for name, label in part.items()) for part in parts]
    return pd.Series(pd.array(spelt, dtype="str").take(group), rows.index)
