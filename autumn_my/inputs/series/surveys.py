"""Reading serosurveys: who was tested and found positive, at which ages and on which days."""

from dataclasses import replace

import pandas as pd

from autumn_my.inputs.people.age_totals import without_total_ages
from autumn_my.inputs.people.ages import age_bands, band_label
from autumn_my.inputs.series.column_sums import added_columns, total_of
from autumn_my.inputs.series.dated import Dated, read_dated, refuse_percentages, written_values
from autumn_my.inputs.series.shares import COUNT, TOTAL
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.tables.age_labels import is_unknown
from autumn_my.inputs.tables.cell_kinds import is_everyone

ALL_AGES = "0+"


def read_surveys(reading: Reading) -> Dated:
    """Columns of (COUNT or TOTAL, ages). Surveys may overlap in time."""
    source = reading.source
    columns = source.columns or {part: (part,) for part in (COUNT, TOTAL)}
    if {*columns} != {COUNT, TOTAL}:
        raise reading.error("a survey has the `columns` count and total. Name both.", "columns")
    if source.cumulative or source.line_list:
        raise reading.error("a survey's row is a count out of a total. Remove that key.")
    if source.values:
        refuse_percentages(reading)
        dated = written_values(reading, (COUNT, TOTAL))
        found = {(part, ALL_AGES): dated.values.reindex(columns=[part])[part] for part in columns}
    else:
        names = [name for own in columns.values() for name in own]
        dated = read_dated(reading, source, names, by=source.age)
        found = {
            (part, ages): total_of(table[added_columns(reading, table, own)])
            for ages, table in _by_ages(reading, dated.values).items()
            for part, own in columns.items()
        }
    values = pd.DataFrame(found)
    count, total = values[COUNT], values[TOTAL]
    is_wrong = ((count > total) | (count < 0) | (count.isna() != total.isna())).any(axis=1)
    if is_wrong.any():
        raise reading.error(
            f"on {is_wrong.idxmax().date()} a count or its total is missing, or the count is "
            "negative or above the total. Correct it."
        )
    if ((count > 0) & (count < 1)).any(axis=None) and count.max(axis=None) <= 1:
        raise reading.error("`count` is the number who tested positive, not their share.")
    if (count.fillna(0) % 1 != 0).any(axis=None):
        reading.note("`count` is not always whole. It is taken as people, not as a percentage.")
    return replace(dated, values=values)


def _by_ages(reading: Reading, values: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A total over the ages counts only on the dates that have no figure by age."""
    if reading.source.age is None:
        return {ALL_AGES: values}
    tables = {ages: values.xs(ages, axis=1, level=1) for ages in values.columns.unique(1)}
    has_rows = pd.DataFrame({ages: table.notna().any(axis=1) for ages, table in tables.items()})
    found: dict[str, list[pd.DataFrame]] = {}
    for date, row in has_rows.iterrows():
        labels = [label for label in row.index[row] if not is_unknown(label)]
        try:
            figures = pd.DataFrame({label: tables[label].loc[date] for label in labels})
            named = [each for each in without_total_ages(reading, figures) if not is_everyone(each)]
            bands = age_bands(named, is_complete=False) if named else {}
        except ValueError as error:
            raise reading.error(f"on {date:%Y-%m-%d}, {error}") from None
        ages = {label: band_label(band) for label, band in bands.items()}
        for label, name in (ages or dict.fromkeys(labels[:1], ALL_AGES)).items():
            found.setdefault(name, []).append(tables[label].loc[[date]])
    return {name: pd.concat(rows).groupby(level=0).sum(min_count=1) for name, rows in found.items()}
