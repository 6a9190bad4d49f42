"""Reading counts that are broken down by age or by vaccination status."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from autumn_my.config.blocks.targets import STATUSES
from autumn_my.config.text.spellings import folded
from autumn_my.errors import suggestion
from autumn_my.inputs.people.age_totals import without_total_ages
from autumn_my.inputs.people.ages import OLDEST, age_bands, band_label
from autumn_my.inputs.series.column_sums import added_columns, total_of
from autumn_my.inputs.series.dated import (
    Dated,
    read_dated,
    refuse_percentages,
    with_rhythms_of_parts,
    written_values,
)
from autumn_my.inputs.series.reporting_periods import misfit
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.sources.region_rows import DATE
from autumn_my.inputs.tables.age_labels import INFANTS_UNITS, is_unknown
from autumn_my.inputs.tables.cell_kinds import is_everyone

PARTIAL = "a date that lacks a group is left out (if that had none, set `gaps: zero`)"
_OLDEST_PERSON = 130
_IN_A_YEAR = {"month": 12, "mth": 12, "bulan": 12, "week": 52.2, "minggu": 52.2}
_IN_A_YEAR |= {"day": 365.25, "hari": 365.25}


def read_by_age(reading: Reading, counted: str = "cases") -> Dated:
    """A column for each age band, named as 5-11 or 80+. `counted` is the default column."""
    source = reading.source
    if source.columns or source.values:
        dated, members = _side_by_side(reading)
    else:
        columns = source.column or [counted]
        by = source.age or "age"
        dated = read_dated(reading, source, columns, by=by, is_by_age=True, may_list_people=True)
        added = added_columns(reading, dated.values.stack(future_stack=True), columns)
        counts = sum(dated.values[[name]].droplevel(0, axis=1) for name in added)
        dated = replace(dated, values=counts)
        members = {label: [(name, label) for name in added] for label in dated.values.columns}
    if reading.source.line_list:
        values = _by_year(reading, _of_known_age(reading, dated.values))
    else:
        parts = without_total_ages(reading, dated.values)
        if dated.by_part is not None and not source.columns:
            kept = dated.by_part.columns.get_level_values(-1).isin(parts)
            dated = replace(dated, by_part=dated.by_part.loc[:, kept])
        values = _of_known_age(reading, dated.values[parts])
    try:
        bands = age_bands(values.columns, is_complete=False)
    except ValueError as error:
        raise reading.error(str(error)) from None
    # Nothing tells the ages from 80 apart, so the bands that reach them are one.
    oldest = [label for label, band in bands.items() if band.stop > OLDEST]
    named = {band_label(band): [label] for label, band in bands.items()}
    named = dict(list(named.items())[: len(bands) - len(oldest)])
    if oldest:
        first = min(bands[oldest[0]].start, OLDEST)
        named[f"{first}+"] = oldest
    if any(one.stop < other.start for one, other in _neighbours([*bands.values()])):
        reading.note(f"only the ages {', '.join(named)} are recorded, so only they are compared.")
    sums = {band: values[own].sum(axis=1, skipna=False) for band, own in named.items()}
    dated = _checked(reading, replace(dated, values=pd.DataFrame(sums).rename_axis(columns="age")))
    by_band = {
        band: [each for label in own for each in members.get(label, ())]
        for band, own in named.items()
    }
    return with_rhythms_of_parts(reading, dated, by_band)


def _neighbours(bands: list[range]) -> list[tuple[range, range]]:
    return list(zip([range(0), *bands], [*bands, range(OLDEST + 1, 0)], strict=True))


def _of_known_age(reading: Reading, values: pd.DataFrame) -> pd.DataFrame:
    values = values[[label for label in values.columns if not is_everyone(label)]]
    unknown = [label for label in values.columns if is_unknown(label)]
    if len(unknown) == len(values.columns):
        raise reading.error("no row has a known age. Check `age`, or remove this source.")
    if lost := values[unknown].sum().sum():
        reading.note(f"{lost / values.sum().sum():.1%} are of unknown age, and are left out.")
    return values.drop(columns=unknown)


def _by_year(reading: Reading, values: pd.DataFrame) -> pd.DataFrame:
    """People's own ages as whole years. Bands, even if named by their first age, stay."""
    ages = values.columns.to_series().map(_years).astype(float)
    if (ages.dropna() % 5 == 0).all() and not (ages > _OLDEST_PERSON).any():
        return values
    if len(wrong := ages.index[~ages.between(0, _OLDEST_PERSON)]):
        raise reading.error(
            f"'{wrong[0]}' is among people's ages, and is not one. Write it in years, or leave it "
            "blank.",
            "age",
        )
    by_year = values.T.groupby(ages.clip(upper=OLDEST).astype(int)).sum().T
    return by_year.reindex(columns=range(OLDEST + 1), fill_value=0.0).rename(columns=str)


def _years(label: str) -> float | None:
    found = re.fullmatch(
        rf"(-?\d+(?:[.,]\d+)?(?:e[+-]\d\d?)?) *(?:{INFANTS_UNITS}s?|years?|yrs?|tahun)?",
        folded(label).strip(),
    )
    return found and float(found[1].replace(",", ".")) / _IN_A_YEAR.get(found[2], 1)


def read_by_status(reading: Reading) -> Dated:
    dated, members = _side_by_side(reading)
    for part in {*dated.values.columns} - {*STATUSES}:
        raise reading.error(f"'{part}' is not a status. {suggestion(part, STATUSES)}")
    return with_rhythms_of_parts(reading, _checked(reading, dated), members)


def _side_by_side(reading: Reading) -> tuple[Dated, Mapping[str, Sequence[Hashable]]]:
    """With the file's columns that make up each group."""
    source = reading.source
    if source.values:
        return written_values(reading, ()), {}
    if source.line_list:
        raise reading.error("a line list has a column of ages, named by `age`, and no `columns`.")
    columns = source.columns or {status: (status,) for status in STATUSES}
    dated = read_dated(reading, source, [name for own in columns.values() for name in own])
    members = {part: added_columns(reading, dated.values, own) for part, own in columns.items()}
    sums = pd.DataFrame({part: total_of(dated.values[own]) for part, own in members.items()})
    return replace(dated, values=sums), members


def _checked(reading: Reading, dated: Dated) -> Dated:
    source, values = reading.source, dated.values
    if problem := misfit(total_of(values), source, "flow", dated.firsts):
        raise reading.error(problem)
    refuse_percentages(reading)
    sums = values.sum(axis=1)
    if (
        (values.fillna(0) % 1 != 0).any(axis=None)
        and source.scale == 1
        and any((sums[sums > 0] / whole).between(0.98, 1.02).all() for whole in (1, 100))
    ):
        raise reading.error(
            "these are shares, and a fit must know how many people they are of. Give the counts, "
            "or multiply them out with `scale`."
        )
    if source.gaps == "zero":
        return replace(dated, values=(values.ffill() if source.cumulative else values).fillna(0.0))
    partial = pd.DatetimeIndex(values.index[values.isna().any(axis=1) & values.notna().any(axis=1)])
    partial = pd.DatetimeIndex(partial.union(_partial_in_a_part(dated)))
    values = values.mask(pd.Series(values.index.isin(partial), values.index), axis=0)
    return replace(dated, values=values, oddities=dated.oddities | {PARTIAL: partial})


def _partial_in_a_part(dated: Dated) -> pd.Index:
    """The dates on which a state or district has some groups and not others."""
    if dated.by_part is None:
        return pd.DatetimeIndex([])
    labels = dated.by_part.columns.get_level_values(-1)
    is_known = dated.by_part.loc[
        :, [not (is_everyone(each) or is_unknown(each)) for each in labels]
    ].notna()
    is_known = is_known.loc[:, is_known.any()]
    return is_known.index[is_known.any(axis=1) & ~is_known.all(axis=1)].unique(DATE)
