"""The region's rows of a source's files: chosen, stacked, freed of repeats and added up."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import pandas as pd

from autumn_my.config.blocks.sources import Table
from autumn_my.config.regions import MALAYSIA, covering_parts, lacking_states, resolve_region
from autumn_my.errors import InputError
from autumn_my.inputs.sources.countries import candidates, did_you_mean, find_country
from autumn_my.inputs.sources.file_rows import DATE, read_file, region_labels
from autumn_my.inputs.sources.parts import PART, STATE, with_parts
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.sources.repeat_cures import cure_for_repeats
from autumn_my.inputs.sources.vintages import as_published, refuse_without_vintages
from autumn_my.inputs.tables import Kind, name_key
from autumn_my.inputs.tables.cell_kinds import is_everyone
from autumn_my.inputs.tables.labels import renamed, spelt_alike

__all__ = ["DATE", "PART", "STATE", "read_rows", "row_error", "without_repeats"]

_LABELS_SHOWN = 8


def read_rows(
    reading: Reading,
    table: Table,
    kinds: Mapping[str, Kind],
    optional: Collection[str] = (),
    age: str | None = None,
) -> pd.DataFrame:
    """Rows by (file, row number), with PART naming the piece of the region that each is for.

    `age` names the column of ages, which may lie across the top instead. `attrs["dates"]` spans
    the dates with a value for any Malaysian state, chosen or not. `attrs["periods"]` says which
    columns of dates name weeks, months or years.
    """
    parts = [*filter(None, [table.region_column]), *table.sum_over]
    keys = [name for name, kind in kinds.items() if kind == "text" and name not in parts]
    kinds = {**dict.fromkeys(parts, "text"), **kinds}
    paths = [path for file in table.file for path in reading.paths(file)]
    frames = {str(path): read_file(reading, table, path, kinds, optional, age) for path in paths}
    if table.vintage:
        refuse_without_vintages(reading, table, frames)
    named = [frame.attrs["periods"].items() for frame in frames.values() if len(frame)]
    periods = dict(set.intersection(*map(set, named))) if named else {}
    rows = pd.concat(frames, names=["file", "row"])
    del frames
    keys = [name for name in keys if name in rows]
    rows = rows.assign(**{name: spelt_alike(rows[name]) for name in (*parts, *keys)})
    values = [name for name in kinds if name in rows and kinds[name] not in ("text", "date")]
    extent = None
    if DATE in rows:
        rows, keys = rows if table.line_list else _dated(table, rows, values), [DATE, *keys]
    if table.vintage and len(rows):
        rows = as_published(reading, table, rows, [*keys, *parts], values)
    if DATE in rows:
        dates = rows[DATE][rows[values].notna().any(axis=1)] if values else rows[DATE]
        extent = dates.min(), dates.max()
    everyone, rows = rows, _in_region(reading, table, rows)
    if rows.empty and _lists_the_nation(reading, table, everyone):
        reading.note(f"the list covers the nation and has nobody in {reading.study.region}.")
    elif rows.empty:
        raise reading.not_there(_no_rows(reading, table, paths))
    counts = [name for name in values if kinds[name] != "percent"]
    rows = with_parts(reading, table, rows, keys, counts)
    rows.attrs = {"dates": extent, "periods": periods}
    return rows


def _lists_the_nation(reading: Reading, table: Table, rows: pd.DataFrame) -> bool:
    """Whether a line list has most states, and no label that could be another misspelt."""
    region = resolve_region(reading.study.region)
    if reading.study.places or not (table.line_list and table.region_column and region.iso):
        return False
    named = {resolve_region(label) for label in rows[table.region_column].unique() if label}
    return all(each.is_state for each in named) and 2 * len(named) > len(MALAYSIA.states)


def _no_rows(reading: Reading, table: Table, paths: Sequence[Path]) -> str:
    chosen = [f"{name} '{', '.join(kept)}'" for name, kept in table.conditions.items() if any(kept)]
    hint = ""
    if table.region_column:
        names = " or ".join(f"'{name}'" for name in reading.study.names_of_region())
        chosen.append(f"{table.region_column} {names}")
        labels = [] if reading.source.optional else region_labels(table, paths[0])
        shown = ", ".join(f"'{label[:40]}'" for label in labels[:_LABELS_SHOWN])
        others = f"It has {shown}{' and more' * (len(labels) > _LABELS_SHOWN)}. " * bool(labels)
        near = candidates(reading.study.region, labels)
        if name_key(reading.study.region) not in map(name_key, near):
            hint = did_you_mean(near) or others
    files = str(paths[0]) + (f" (and {len(paths) - 1} more)" if len(paths) > 1 else "")
    cure = f"put `where: {{{table.region_column}: LABEL}}` in place of `region_column`"
    if reading.study.places:
        cure = f"add it to `places.{reading.study.region}`"
    return (
        f"{files} has no rows{' with ' * bool(chosen)}{' and '.join(chosen)}. {hint}"
        "Check the region and `where`, or give a file that covers it."
        + f" To name its label, {cure}."
        * bool(hint)
    )


def _dated(table: Table, rows: pd.DataFrame, values: list[str]) -> pd.DataFrame:
    is_undated = rows[DATE].isna()
    if not is_undated.any():
        return rows
    lost = rows[is_undated & rows[values].notna().any(axis=1)]
    for name in table.sum_over:
        lost = lost[~lost[name].map(is_everyone).astype(bool)]
    if len(lost):
        may_be_people = len(values) == 1 and rows[values[0]].dropna().isin([0, 1]).all()
        cure = " If each row is one person, set `line_list: true`." * bool(may_be_people)
        raise row_error(lost, f"has values but no date. Write the date, or delete the row.{cure}")
    return rows[~is_undated]


def row_error(rows: pd.DataFrame | pd.Series, problem: str) -> InputError:
    file, row = rows.index[0]
    return InputError(f"{file}, row {row}: {problem}")


def _in_region(reading: Reading, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    region = resolve_region(reading.study.region)
    if reading.study.places or not table.region_column:
        return rows
    if not region.iso:
        return _under_one_name(reading, table.region_column, rows)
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
    if lacking and parts and not (table.line_list and reading.source.preset):
        reading.note(
            f"{region.name} lacks {', '.join(lacking)}, for which {rows.index[0][0]} has no rows."
        )
    return rows.assign(**{STATE: renamed(labels, kept.get)}).dropna(subset=STATE)


def _under_one_name(reading: Reading, column: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Great Britain beside the United Kingdom is another place. A name that follows it is not."""
    labels = {name_key(label): label for label in rows[column].unique()}
    if len(labels) < 2 or not (country := find_country(reading.study.region)):
        return rows
    own = labels.get(name_key(reading.study.region)) or labels.get(name_key(country.name))
    is_own = rows[column] == own
    if not own or (DATE in rows and not rows[DATE][~is_own].isin(rows[DATE][is_own]).any()):
        return rows
    others = ", ".join(repr(label) for label in labels.values() if label != own)
    reading.note(f"only the rows for {own!r} are read, and not those for {others}.")
    return rows[is_own]


def without_repeats(
    table: Table,
    rows: pd.DataFrame,
    keys: list[str],
    values: list[str],
    reading: Reading | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The values, one row for each of the keys and PART, and the rows that were repeated.

    With `reading`, an error can name the column in which repeated rows differ.
    """
    keys = [*keys, PART]
    repeated = rows[rows.duplicated(keys, keep=False)]
    if repeated.empty:
        return rows.set_index(keys)[values], repeated
    if table.duplicates is None and (conflict := _conflict(repeated, keys, values)):
        raise row_error(
            conflict[0], f"{conflict[1]} {cure_for_repeats(reading, table, rows, keys)}"
        )
    groups = rows.groupby(keys)[values]
    if table.duplicates == "sum":
        return groups.sum(min_count=1), repeated.iloc[:0]
    return groups.last() if table.duplicates == "last" else groups.first(), repeated


def _conflict(
    repeated: pd.DataFrame, keys: list[str], values: list[str]
) -> tuple[pd.DataFrame, str] | None:
    first = repeated.groupby(keys)[values].transform("first")
    differs = repeated[values].notna() & (repeated[values] != first)
    if not differs.any(axis=None):
        return None
    at = int(differs.any(axis=1).to_numpy().argmax())
    row, column = repeated.iloc[at], differs.iloc[at].idxmax()
    same = repeated[(repeated[keys] == row[keys]).all(axis=1)].dropna(subset=column)
    file, number = same.index[0]
    what = " ".join(str(row[key].date() if key == DATE else row[key]) for key in keys).strip()
    elsewhere = f" of {file}" * (file != repeated.index[at][0])
    return repeated.iloc[at:], (
        f"{what or 'this'} is also in row {number}{elsewhere}, with "
        f"another {column} ({same[column].iloc[0]:,.10g} there, {row[column]:,.10g} here)."
    )
