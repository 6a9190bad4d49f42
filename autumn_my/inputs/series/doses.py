"""The recorded roll-out: doses by day, dose number, age and brand."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.blocks.sources import Source, Table
from autumn_my.inputs.people.age_totals import without_total_ages
from autumn_my.inputs.people.ages import (
    OLDEST,
    age_bands,
    in_bands,
    shares_within,
    single_years,
)
from autumn_my.inputs.series.column_sums import added_columns
from autumn_my.inputs.series.dated import Dated, read_dated, written_values
from autumn_my.inputs.series.dose_ages import share_out
from autumn_my.inputs.series.reporting_periods import Tell, as_reports, covering, misfit, spread
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.tables.age_labels import Bands

_MOST_DOSES = 9
_WORTH_NOTING = 0.005

ByDose = Sequence[Sequence[str]]
"""For each dose, the columns that add up to it."""


@dataclass(frozen=True)
class Rollout:
    """A roll-out as it was read, and which of its columns hold what."""

    main: Dated
    totals: ByDose
    ages: Mapping[range, ByDose]
    detail: Dated | None
    detail_ages: Mapping[range, ByDose]


def read_rollout(reading: Reading) -> Rollout:
    source = reading.source
    totals = _totals(reading)
    ages: dict[range, ByDose] = {}
    if source.values:
        is_plain = not isinstance(next(iter(source.values.values())), dict)
        main = written_values(reading, None if is_plain else ["1", "2", "3"])
        totals = [[reading.name]] if is_plain else [["1"], ["2"], ["3"]]
    elif source.age:
        main, totals, ages = _by_age_in_rows(reading, totals)
    else:
        names = _names([totals, *source.ages.values(), *source.brands.values()])
        # Older copies of a publisher's file were made before there were boosters.
        main = read_dated(
            reading, source, names, optional=["total_boosters"] if source.preset else []
        )
        ages = _by_band(reading, source.ages, main)
        if source.ages and not (source.column or source.columns):
            totals = _across_ages(ages.values())
        totals = [added_columns(reading, main.values, names) for names in totals]
    if problem := misfit(_added(main.values, totals[0]), reading.source, "flow"):
        raise reading.error(problem)
    if source.by_age is None:
        return Rollout(main, totals, ages, None, {})
    if not source.by_age.ages or not source.by_age.file:
        raise reading.error("needs a `file` and its `ages`.", "by_age")
    detail = read_dated(reading, source.by_age, _names(source.by_age.ages.values()))
    return Rollout(main, totals, ages, detail, _by_band(reading, source.by_age.ages, detail))


def _totals(reading: Reading) -> ByDose:
    source = reading.source
    if source.columns:
        numbers = [str(dose) for dose in range(1, min(len(source.columns), _MOST_DOSES) + 1)]
        if {*source.columns} != {*numbers}:
            raise reading.error("number the doses from 1, as in {1: first, 2: second}.", "columns")
        return [source.columns[number] for number in numbers]
    if source.ages and not source.column:
        return _across_ages(source.ages.values())
    return [source.column or [reading.name]]


def _across_ages(bands: Collection[ByDose]) -> ByDose:
    return [_names([own[at : at + 1] for own in bands]) for at in range(max(map(len, bands)))]


def _names(groups: Iterable[ByDose]) -> list[str]:
    return [name for by_dose in groups for names in by_dose for name in names]


def _bands(reading: Reading, labels: Iterable[str]) -> Bands:
    try:
        return age_bands(labels, is_complete=False)
    except ValueError as error:
        raise reading.error(str(error), "ages") from None


def _by_band(reading: Reading, ages: Mapping[str, ByDose], dated: Dated) -> dict[range, ByDose]:
    if not ages:
        return {}
    given = pd.DataFrame(
        {label: _added(dated.values, _names([own])) for label, own in ages.items()}
    )
    labels = without_total_ages(reading, given)
    return {band: ages[label] for label, band in _bands(reading, labels).items()}


def _by_age_in_rows(reading: Reading, totals: ByDose) -> tuple[Dated, ByDose, dict[range, ByDose]]:
    source = reading.source
    dated = read_dated(reading, source, _names([totals]), by=source.age, is_by_age=True)
    labels = without_total_ages(reading, dated.values.stack(0, future_stack=True))
    by_name = dated.values.stack(future_stack=True)
    totals = [added_columns(reading, by_name, names) for names in totals]
    dated.values.columns = [f"{name} {label}" for name, label in dated.values.columns]

    def columns(chosen: list[str]) -> ByDose:
        return [[f"{name} {label}" for name in names for label in chosen] for names in totals]

    ages = {band: columns([label]) for label, band in _bands(reading, labels).items()}
    return dated, columns(labels), ages


def _added(values: pd.DataFrame, names: Sequence[str]) -> pd.Series:
    return values[[name for name in names if name in values]].sum(axis=1, min_count=1)


def _daily(values: pd.Series, source: Source, tell: Tell) -> pd.Series:
    """Doses on each day. Corrections come off the latest doses, so that the total is kept."""
    values = values.dropna()
    if source.cumulative:
        so_far = covering(values, source)["value"]
    else:
        reports = as_reports(values.abs(), source, "flow", tell, can_pause=True)
        signs = np.ones(len(reports))
        signs[reports.index.searchsorted(values.index[values < 0])] = -1
        daily = spread(reports.assign(value=reports["value"] * signs), "flow")
        tell("days without a record count as none", daily.index[daily.isna()])
        so_far = daily.fillna(0).cumsum()
    if so_far.empty:
        return so_far
    tell("a negative correction is taken off earlier doses", so_far.index[so_far.diff() < 0])
    so_far = so_far[::-1].cummin()[::-1].clip(lower=0).asfreq("D").interpolate()
    return so_far.diff().fillna(so_far.iloc[0])


class _Columns:
    """A table's columns as daily doses up to a date."""

    def __init__(self, dated: Dated, table: Table, last: pd.Timestamp) -> None:
        self.values = dated.values.loc[:last]
        self.source = Source.model_construct(**dict(table))

    def daily(self, names: Iterable[str], tell: Tell = lambda what, dates: None) -> pd.DataFrame:
        present = [name for name in names if name in self.values]
        return pd.DataFrame(
            {name: _daily(self.values[name], self.source, tell) for name in present}
        )

    def by_dose(self, columns: ByDose, like: pd.DataFrame) -> np.ndarray:
        daily = self.daily(_names([columns])).reindex(like.index)
        padded = [*columns, *[[]] * len(like.columns)][: len(like.columns)]
        return np.column_stack([_added(daily, names).fillna(0) for names in padded])


def by_age_and_brand(
    rollout: Rollout,
    source: Source,
    population: pd.Series,
    last: pd.Timestamp,
    tell: Tell,
    note: Callable[[str], None],
) -> xr.Dataset:
    """Every recorded dose up to `last` has an age and a brand, so sums equal the record's."""
    main, years = _Columns(rollout.main, source, last), single_years(population)
    found = main.daily(_names([rollout.totals]), tell).index
    dates = pd.date_range(found.min() if len(found) else last, last, name="date")
    dates = dates[dates <= found.max()] if len(found) else dates
    like = pd.DataFrame(index=dates, columns=range(1, max(len(rollout.totals), 3) + 1))
    totals = main.by_dose(rollout.totals, like)
    aged = _within(_aged(main, rollout.ages, like, years), totals)
    if rollout.detail is not None and source.by_age is not None:
        detail = _Columns(rollout.detail, source.by_age, last)
        aged += _within(_aged(detail, rollout.detail_ages, like, years), totals - aged.sum(axis=-1))
    ageless = np.maximum(totals - aged.sum(axis=-1), 0)
    is_eligible = np.arange(OLDEST + 1) >= source.min_age
    by_year = share_out(aged, ageless, years, is_eligible, source.order == "oldest_first")
    if ageless.sum() > _WORTH_NOTING * totals.sum():
        note(_ageless_notice(rollout, source, ageless.sum() / totals.sum(), last))
    doses = in_bands(by_year, AGES)
    surplus = np.maximum(doses[:, 0].sum(axis=0) - in_bands(years, AGES), 0).sum()
    if surplus > _WORTH_NOTING * totals[:, 0].sum():
        note(
            f"{surplus / totals[:, 0].sum():.1%} of first doses are beyond the people of their age "
            "band, as when visitors are vaccinated. They stay in the record and protect nobody."
        )
    if source.cumulative and totals[0].sum() > _WORTH_NOTING * totals.sum():
        tell(f"the first running total, {totals[0].sum():,.0f}, is all given", dates[:1])
    if len(found) and dates[-1] < last:
        note(f"the record ends on {dates[-1].date()}, and none is given after it.")
    named = np.zeros((*totals.shape, len(source.brands)))
    for at, columns in enumerate(source.brands.values()):
        named[..., at] = main.by_dose(columns, like)
    named = _within(named, totals)
    other = np.maximum(totals - named.sum(axis=-1), 0)
    brands = [*source.brands, "other"]
    return xr.Dataset(
        {
            "doses": (("date", "dose", "age"), doses),
            "doses_by_year": (("date", "dose", "year"), by_year),
            "brand_doses": (("date", "dose", "brand"), np.dstack([named, other])),
        },
        coords={"date": dates, "dose": list(like.columns), "age": list(AGES), "brand": brands},
    )


def _aged(
    table: _Columns, ages: Mapping[range, ByDose], like: pd.DataFrame, years: np.ndarray
) -> np.ndarray:
    doses = np.zeros((*like.shape, len(years)))
    for band, columns in ages.items():
        doses += table.by_dose(columns, like)[..., None] * shares_within(band, years)
    return doses


def _within(parts: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Parts scaled down on the days when they come to more than their total."""
    summed = np.maximum(parts.sum(axis=-1), 1e-300)
    return parts * (np.clip(totals, 0, summed) / summed)[..., None]


def _ageless_notice(rollout: Rollout, source: Source, share: float, last: pd.Timestamp) -> str:
    ends = rollout.detail.values.index[-1] if rollout.detail else last
    return (
        f"{share:.0%} have no recorded age"
        + f" (the file by age ends on {ends.date()})" * (ends < last)
        + f", and go to those still eligible from age {source.min_age}"
        + (", oldest first." if source.order == "oldest_first" else ".")
    )
