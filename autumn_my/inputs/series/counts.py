"""Reading a series of counts, or one that is broken down by age or by vaccination status."""

from dataclasses import replace

import pandas as pd

from autumn_my.errors import suggestion
from autumn_my.inputs.people.ages import age_bands
from autumn_my.inputs.series.dated import Dated, read_dated, total_of, written_values
from autumn_my.inputs.series.reporting_periods import Measure, misfit
from autumn_my.inputs.sources.reading import Reading

STATUSES = ("unvaccinated", "one_dose", "full", "boosted")
_RISES_WORTH_NOTING = 4


def read_series(reading: Reading, measure: Measure) -> Dated:
    """One column, named after the source."""
    source = reading.source
    if source.columns:
        raise reading.error("a single series is named by `column`. Use that.", "columns")
    if source.values:
        dated = written_values(reading)
    else:
        dated = read_dated(reading, source, source.column or [reading.name])
    values = total_of(dated.values)
    judged = source.model_copy(update={"cumulative": bool(source.cumulative)})
    if problem := misfit(values, judged if source.values else source, measure):
        raise reading.error(problem)
    known = values.dropna()
    is_in_doubt = measure == "flow" and source.cumulative is None and not source.values
    if is_in_doubt and known.nunique() >= _RISES_WORTH_NOTING and known.is_monotonic_increasing:
        reading.note("its values never fall. If they are a running total, set `cumulative: true`.")
    partial = pd.DatetimeIndex(dated.values.index[values.notna() & dated.values.isna().any(axis=1)])
    oddities = dated.oddities | {"a column that has not begun counts as none": partial}
    return replace(dated, values=values.to_frame(reading.name), oddities=oddities)


def read_by_age(reading: Reading) -> Dated:
    """A column for each age band, named by its first age."""
    source = reading.source
    if source.columns or source.values:
        dated = _side_by_side(reading)
    else:
        column = (source.column or ["cases"])[0]
        dated = read_dated(reading, source, [column], by=source.age or "age")
        dated = replace(dated, values=dated.values[column])
    try:
        bands = age_bands(dated.values.columns)
    except ValueError as error:
        raise reading.error(str(error)) from None
    firsts = pd.Index([band.start for band in bands.values()], name="age")
    return _checked(reading, replace(dated, values=dated.values[[*bands]].set_axis(firsts, axis=1)))


def read_by_status(reading: Reading) -> Dated:
    dated = _side_by_side(reading)
    for part in {*dated.values.columns} - {*STATUSES}:
        raise reading.error(f"'{part}' is not a status. {suggestion(part, STATUSES)}")
    return _checked(reading, dated)


def _side_by_side(reading: Reading) -> Dated:
    source = reading.source
    if source.values:
        return written_values(reading, ())
    columns = source.columns or {status: (status,) for status in STATUSES}
    dated = read_dated(reading, source, [name for own in columns.values() for name in own])
    parts = {part: total_of(dated.values[list(own)]) for part, own in columns.items()}
    return replace(dated, values=pd.DataFrame(parts))


def _checked(reading: Reading, dated: Dated) -> Dated:
    if problem := misfit(total_of(dated.values), reading.source, "flow"):
        raise reading.error(problem)
    return dated
