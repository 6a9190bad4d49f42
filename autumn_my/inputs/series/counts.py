"""Reading a series of counts."""

from dataclasses import replace

import pandas as pd

from autumn_my.inputs.series.column_sums import added_columns, total_of
from autumn_my.inputs.series.dated import (
    Dated,
    read_dated,
    refuse_percentages,
    with_rhythms_of_parts,
    written_values,
)
from autumn_my.inputs.series.reporting_periods import Measure, misfit
from autumn_my.inputs.sources.reading import Reading

_RISES_WORTH_NOTING = 4


def read_series(reading: Reading, measure: Measure) -> Dated:
    """One column, named after the source."""
    source = reading.source
    if source.columns:
        raise reading.error("a single series is named by `column`. Use that.", "columns")
    if source.values:
        if measure == "flow":
            refuse_percentages(reading)
        dated = written_values(reading)
    else:
        dated = read_dated(
            reading, source, source.column or [reading.name], may_list_people=measure == "flow"
        )
        added = added_columns(reading, dated.values, dated.values.columns)
        source, dated = reading.source, replace(dated, values=dated.values[added])
    values = total_of(dated.values)
    judged = source.model_copy(update={"cumulative": bool(source.cumulative)})
    if problem := misfit(values, judged if source.values else source, measure, dated.firsts):
        raise reading.error(problem)
    known = values.dropna()
    is_in_doubt = measure == "flow" and source.cumulative is None and not source.values
    is_in_doubt &= not source.line_list and dated.firsts is None
    if is_in_doubt and known.nunique() >= _RISES_WORTH_NOTING and known.is_monotonic_increasing:
        reading.note("its values never fall. If they are a running total, set `cumulative: true`.")
    partial = pd.DatetimeIndex(dated.values.index[values.notna() & dated.values.isna().any(axis=1)])
    oddities = dated.oddities | {"a column that has not begun counts as none": partial}
    whole = replace(dated, values=values.to_frame(reading.name), oddities=oddities)
    members = {reading.name: list(dated.values.columns)}
    return with_rhythms_of_parts(reading, whole, members) if measure == "flow" else whole
