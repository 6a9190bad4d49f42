"""A study's own keys laid over a preset's."""

import re
from collections.abc import Mapping
from typing import Any

from autumn_my.config.blocks.sources import Source, Table
from autumn_my.config.study import Study
from autumn_my.errors import suggestion
from autumn_my.inputs.publishers.presets import current_name
from autumn_my.inputs.tables import name_key

PARTS_OF_DOSES = ("ages", "brands", "by_age")
_RUNNING_TOTAL = re.compile(r"^total_|^people_|cumul", re.IGNORECASE)
_DAILY = re.compile(r"(^|_)(new|daily)(_|$)", re.IGNORECASE)


def overridden(study: Study, name: str, preset: Source, *, is_level: bool) -> Source:
    """Other columns take with them those of the preset's keys that described its own."""
    given = study.data[name]
    own = _own_keys(study, f"data.{name}", preset, given)
    if name == "doses" and given.columns and "1" not in given.columns and not given.removed:
        own["columns"] = preset.columns | given.columns  # A later dose alone changes only that.
    if not (given.column or given.columns):
        return preset.model_copy(update=own)
    source = preset.model_copy(update={"column": (), "columns": {}} | own)
    unfit: dict[str, Any] = {"line_list": False}
    if preset.cumulative is not None and not is_level:
        unfit["cumulative"] = _is_cumulative(source, preset)
    if name == "doses" and not _has_same_doses(source, preset):
        lost = [key for key in PARTS_OF_DOSES if getattr(preset, key) and key not in own]
        unfit |= {key: None if key == "by_age" else {} for key in lost}
        source = source.model_copy(update={"removed": (*source.removed, *lost)})
    return source.model_copy(update={key: unfit[key] for key in unfit.keys() - own.keys()})


def _own_keys(study: Study, place: str, preset: Table, given: Table) -> dict[str, Any]:
    """A block replaces the preset's, unless it removes an entry: then it changes only its own."""
    own = {key: getattr(given, key) for key in given.model_fields_set}
    if not given.file:
        own.pop("file", None)
    if "where" not in given.removed:
        own["where"] = _conditions(preset.where, given.where)
    for key, _, entry in (dotted.partition(".") for dotted in given.removed if "." in dotted):
        entries = getattr(preset, key)
        if name_key(entry) not in map(name_key, entries):
            raise study.error(
                f"{place}.{key}.{entry}",
                f"is null, but the preset has no such entry. {suggestion(entry, entries)}",
            )
        written = {name_key(dotted) for dotted in given.removed}
        written |= {name_key(f"{key}.{each}") for each in getattr(given, key)}
        kept = {each: v for each, v in entries.items() if name_key(f"{key}.{each}") not in written}
        own[key] = kept | getattr(given, key)
    theirs, ours = getattr(preset, "by_age", None), own.get("by_age")
    if theirs and ours and (ours.removed or not (ours.file and ours.ages)):
        own["by_age"] = theirs.model_copy(update=_own_keys(study, f"{place}.by_age", theirs, ours))
    return own


def _conditions(preset: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    written = {*map(current_name, given)}
    kept = {column: each for column, each in preset.items() if current_name(column) not in written}
    return kept | {column: each for column, each in given.items() if each is not None}


def _by_part(source: Source) -> Mapping[str, set[str]]:
    parts = source.columns or {"1": source.column}
    return {part: {*map(current_name, names)} for part, names in parts.items()}


def _is_cumulative(source: Source, preset: Source) -> bool | None:
    """By the publishers' way of naming columns. Where that does not say, the numbers are judged."""
    if set().union(*_by_part(source).values()) <= set().union(*_by_part(preset).values()):
        return preset.cumulative
    names = source.column or next(iter(source.columns.values()))
    if _DAILY.search(names[0]):
        return False
    return True if _RUNNING_TOTAL.search(names[0]) else preset.cumulative or None


def _has_same_doses(source: Source, preset: Source) -> bool:
    theirs = _by_part(preset)
    is_alike = all(names & theirs.get(dose, names) for dose, names in _by_part(source).items())
    return is_alike and not source.age
