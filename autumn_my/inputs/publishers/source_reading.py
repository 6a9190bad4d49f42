"""Reading a source whose file may be of another edition, or may lack a column."""

from collections.abc import Callable
from typing import Any

from autumn_my.config.blocks.targets import BREAKDOWNS
from autumn_my.config.study import Study
from autumn_my.errors import InputError
from autumn_my.inputs.publishers.editions import named_columns, suited
from autumn_my.inputs.sources.reading import NotThereError, Reading
from autumn_my.inputs.tables.header import MissingColumnError

_PUBLISHED_LATER = (*BREAKDOWNS, "recoveries", "active")
_WITH_PARTS = ("mobility", "contacts", "variants", "cases_by_status", "deaths_by_status")


def read_source(reading: Reading, reader: Callable[[Reading], Any]) -> Any:
    """The content. `reading.source` becomes the source as it was read."""
    reading.source = suited(reading)
    try:
        return reader(reading)
    except MissingColumnError as error:
        raise MissingColumnError(str(reading.error(_with_cure(reading, error)))) from None


def may_be_left_out(study: Study, name: str) -> bool:
    """If it is optional, or is one that the ministry's older files lack and no fit must have."""
    source = study.data[name]
    is_needed = any(each.data == name and not each.optional for each in study.targets.values())
    is_as_published = source.preset == "moh" and not (source.column or source.columns)
    return source.optional or (is_as_published and name in _PUBLISHED_LATER and not is_needed)


def is_excused(study: Study, name: str, error: InputError) -> bool:
    """Of a source that may be left out. In a user's own file, a missing column is a slip."""
    source = study.data[name]
    return source.optional if isinstance(error, NotThereError) else source.preset is not None


def _with_cure(reading: Reading, error: MissingColumnError) -> str:
    """A table knows nothing of a source's keys, so the key that names the column is added here."""
    problem = str(error).replace(" Rename a column, or map it by its own name.", "")
    if "`column`" in problem:
        return problem
    key, name = _key_behind(reading, error.name), reading.name
    block = key.removeprefix("by_age.").partition(".")[0]
    if block in ("where", "sum_over", "region_column", "ages", "brands"):
        return f"{problem} Correct `{key}`, or go without it: --set data.{name}.{key}=null."
    if name.endswith("_by_age") and block in ("column", "age"):
        problem += (
            " If each age band has its own columns, list them: `columns: {0-39: [NAME], ...}`."
        )
        return f"{problem} Otherwise give the file's own name: --set data.{name}.{key}=NAME."
    if block != "columns":
        return f"{problem} Give the file's own name as `{key}`: --set data.{name}.{key}=NAME."
    if reading.study.data[name].columns:
        return f"{problem} Correct `{key}`."
    # The nearest name is no guide to one part of several that the user never named.
    return (
        f"{problem.partition(' Did you mean')[0]} Give the file's own names under `columns`, or "
        f"remove this input (`{name}: null` under `data`) and any target on it."
    )


def _key_behind(reading: Reading, column: str) -> str:
    source = reading.source
    named = [*named_columns(source)]
    if source.by_age:
        named += [(f"by_age.{key}", name) for key, name in named_columns(source.by_age)]
    named += [("date", "date"), *[("age", "age")] * (reading.name != "contacts")]
    default = "columns" if reading.name in _WITH_PARTS else "column"
    return next((key for key, name in named if name == column), default)
