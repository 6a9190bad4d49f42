"""A preset suited to the edition of its publisher's file that is at hand."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from autumn_my.config.blocks.sources import Source, Table
from autumn_my.config.regions import resolve_region
from autumn_my.inputs.publishers import presets
from autumn_my.inputs.publishers.overrides import PARTS_OF_DOSES
from autumn_my.inputs.sources.folders import search_order
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.tables import name_key, read_header

_WITH_EDITIONS = ("moh", "dosm", "owid")
_DATES_OF_DEATH = {"deaths_new": "date_announced", "deaths_new_dod": "date"}
_ADDED_LATER = {"cansino": "", "daily_booster": "boosters"}

Has = Callable[[str], bool]
Changes = dict[str, Any]
ByDose = Mapping[str, Sequence[Sequence[str]]]


def suited(reading: Reading) -> Source:
    """What the study says itself is never left out: only a column's name may change."""
    source, given = reading.source, reading.study.data[reading.name]
    if source.preset not in _WITH_EDITIONS:
        return source
    if lost := [key for key in PARTS_OF_DOSES if key in {*source.removed} - {*given.removed}]:
        reading.note(
            f"the preset's {', '.join(f'`{key}`' for key in lost)} describe other columns, and "
            "are left out."
        )
    if not given.file:
        source = source.model_copy(update={"file": (_at_hand(reading),)})
    if (has := _columns_of(reading, source)) is None:
        return source
    for step in (_renamed, _places, _deaths_listed, _doses, _doses_by_age):
        source = source.model_copy(update=step(reading, source, given, has))
    return source


def named_columns(table: Table) -> Iterator[tuple[str, str]]:
    """Each column that a table names, after the dotted key that names it."""
    for key in ("date", "first_date", "region_column", "age"):
        yield from [(key, name) for name in [getattr(table, key, None)] if name]
    for key in ("sum_over", "column"):
        yield from ((key, name) for name in getattr(table, key, ()))
    yield from ((f"where.{name}", name) for name in table.conditions)
    for part, names in getattr(table, "columns", {}).items():
        yield from ((f"columns.{part}", name) for name in names)
    for key in ("ages", "brands"):
        for part, by_dose in getattr(table, key, {}).items():
            yield from ((f"{key}.{part}", name) for names in by_dose for name in names)


def _at_hand(reading: Reading) -> Path:
    """The preset's file or another with the same figures, from the best folder that has one."""
    (usual,) = reading.source.file
    others = presets.other_files(usual, reading.name, resolve_region(reading.study.region))
    found = {file: reading.found(file) for file in (usual, *others)}
    folders = search_order(reading.study, reading.folder)
    return next((file for folder in folders for file in found if folder in found[file]), usual)


def _columns_of(reading: Reading, table: Table) -> Has | None:
    """None if a file is missing, which its reader will say."""
    found = [next(iter(reading.found(file).values()), []) for file in table.file]
    paths = [path for own in found for path in own]
    if not (paths and all(found) and all(path.is_file() for path in paths)):
        return None
    wanted = [table.date or "date", *(name for _, name in named_columns(table))]
    wanted += [other for name in wanted for other in presets.other_names(name)]
    keys = {name_key(name) for path in paths for name in read_header(path, table.format, wanted)}
    return lambda name: name_key(name) in keys


def _renamed(reading: Reading, source: Source, given: Source, has: Has) -> Changes:
    def as_there(name: str) -> str:
        return next(filter(has, (name, *presets.other_names(name))), name)

    values = [*source.column, *(name for names in source.columns.values() for name in names)]
    if pairs := [f"{as_there(name)} for {name}" for name in values if as_there(name) != name]:
        reading.note(f"the file is of another edition, which has {', '.join(pairs)}.")
    return {
        "where": {as_there(name): kept for name, kept in source.where.items()},
        "column": tuple(map(as_there, source.column)),
        "columns": {part: tuple(map(as_there, own)) for part, own in source.columns.items()},
    }


def _places(reading: Reading, source: Source, given: Source, has: Has) -> Changes:
    """A national file may have the states too, and a file by country may lack the codes."""
    chosen = {name_key(name) for name in (*given.conditions, *given.sum_over)}
    if "region_column" in given.model_fields_set:
        return {}
    if source.preset == "owid":
        names = [name for name in ("country", "location", "entity") if has(name)]
        if has("code") or "code" not in source.where or "code" in chosen or not names:
            return {}
        where = {name: kept for name, kept in source.where.items() if name != "code"}
        return {"where": where, "region_column": None if chosen & {*names} else names[0]}
    if resolve_region(reading.study.region).is_national and "state" not in chosen:
        return {"region_column": "state" if has("state") else None}
    return {}


def _deaths_listed(reading: Reading, source: Source, given: Source, has: Has) -> Changes:
    """data.gov.my has the deaths only as a line list."""
    date = _DATES_OF_DEATH.get(",".join(source.column))
    if date is None or has(source.column[0]) or not has("date_announced"):
        return {}
    date = given.date or date
    reading.note(f"the file is a line list, so its rows are counted by their {date}.")
    return {"line_list": True, "date": date, "column": ()}


def _doses(reading: Reading, source: Source, given: Source, has: Has) -> Changes:
    """The ministry's file gained brands, ages and boosters one by one."""
    if (source.preset, reading.name) != ("moh", "doses"):
        return {}
    columns = {}
    lacking: list[str] = []
    for dose, names in source.columns.items():
        absent = [name for name in names if name in _ADDED_LATER and not has(name)]
        absent = [] if dose in given.columns else absent
        lacking += filter(None, map(_ADDED_LATER.get, absent))
        if kept := tuple(name for name in names if name not in absent):
            columns[dose] = kept
    ages = source.ages
    if has("daily_partial_child") and not has("daily_partial_adol") and not given.ages:
        # The columns for adolescents came in February 2022, when the younger ones' doses began.
        ages = {"12-17": ages["5-11"]} if "5-11" in ages else {}
        reading.note("the file has no columns for adolescents, so its children are aged 12-17.")
    changes: Changes = {"columns": columns}
    for key, parts in {"ages": ages, "brands": source.brands}.items():
        changes[key] = _present(parts, has, getattr(given, key))
        if gone := [part for part in parts if part not in changes[key]]:
            lacking.append(f"the {key} {', '.join(gone)}")
    if lacking:
        reading.note(f"the file has no columns for {'; '.join(lacking)}. These are left out.")
    return changes


def _doses_by_age(reading: Reading, source: Source, given: Source, has: Has) -> Changes:
    table, own = source.by_age, given.by_age or Table()
    if table is None or (own.file and own.ages):
        return {}
    if (has_detail := _columns_of(reading, table)) is None:
        if own.file:
            return {}
        reading.note(
            f"the doses by age are left out (`by_age: null` says so without this notice), because "
            f"{reading.missing(table.file[0])}"
        )
        return {"by_age": None}
    ages = _present(table.ages, has_detail, own.ages)
    if gone := [band for band in table.ages if band not in ages]:
        reading.note(f"the file by age has no columns for {', '.join(gone)}. These are left out.")
    return {"by_age": table.model_copy(update={"ages": ages}) if ages else None}


def _present(parts: ByDose, has: Has, required: Collection[str]) -> ByDose:
    """Each part, up to the first dose that the file lacks."""
    kept = {}
    for part, by_dose in parts.items():
        is_there = [part in required or all(map(has, names)) for names in by_dose]
        if count := [*is_there, False].index(False):
            kept[part] = by_dose[:count]
    return kept
