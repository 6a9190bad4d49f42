"""From recorded coverage to each season's campaign: daily doses by age."""

import datetime
from collections.abc import Callable
from typing import cast

import numpy as np
import pandas as pd
import xarray as xr

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.study import Study
from autumn_my.errors import InputError
from autumn_my.inputs.people.ages import OLDEST, age_bands, band_label, in_bands, single_years
from autumn_my.inputs.tables.age_labels import (
    finest_cover,
    is_unknown,
    starts_in_months,
    stated_bands,
)
from autumn_my.inputs.tables.cell_kinds import is_everyone

Note = Callable[[str], None]

_WEEK = 7
_NOISE = 0.1
"""The largest fall, as a share of an age's people, that a survey's error explains."""
_WIDEST_UNSTATED = 10
_WORTH_NOTING = 0.01
_EARLY = 1 / 6
"""How much of a season a campaign may begin ahead of it."""


def daily_doses(
    coverage: pd.DataFrame, study: Study, population: pd.Series, note: Note
) -> pd.DataFrame:
    """By date and age band, to the study's end. Only without `seasons` is any before its start."""
    coverage = coverage.set_axis((coverage.index - pd.Timestamp(study.start)).days)
    if coverage.empty:
        note(f"there is no record up to {study.cutoff}, so nobody is vaccinated.")
        first, rises = 0, np.zeros((study.day(study.end), OLDEST + 1))
    elif study.seasons is None:
        first, shares = _one_campaign(coverage, study, note)
        rises = np.diff(shares, axis=0)
    else:
        first, seasons = 0, _each_season(coverage, study, study.seasons.every, note)
        rises = np.concatenate([np.diff(shares, axis=0) for shares in seasons])
    dates = pd.date_range(_date(study, first + 1), study.end, name="date")
    doses = in_bands(rises[: len(dates)] * single_years(population), AGES)
    return pd.DataFrame(doses, dates, pd.Index(AGES, name="age"))


def as_record(doses: pd.DataFrame, population: pd.Series) -> xr.Dataset:
    """As first doses of no named brand, in the form that recorded doses have."""
    years = single_years(population)
    band = np.searchsorted(AGES, np.arange(OLDEST + 1), "right") - 1
    by_age = np.pad(doses.to_numpy()[:, None], ((0, 0), (0, 2), (0, 0)))
    by_year = by_age[..., band] * years / in_bands(years, AGES)[band]
    return xr.Dataset(
        {
            "doses": (("date", "dose", "age"), by_age),
            "doses_by_year": (("date", "dose", "year"), by_year),
            "brand_doses": (("date", "dose", "brand"), by_age.sum(axis=-1, keepdims=True)),
        },
        coords={"date": doses.index, "dose": [1, 2, 3], "age": list(AGES), "brand": ["other"]},
    )


def _date(study: Study, day: int) -> datetime.date:
    return study.start + datetime.timedelta(int(day))


def _error(study: Study, problem: str) -> InputError:
    return study.error("data.coverage", problem)


def _runs(coverage: pd.DataFrame) -> list[pd.DataFrame]:
    """The record, divided wherever coverage falls back to less than half of what it was."""
    before = coverage.ffill().shift().where(coverage.notna()).sum(axis=1)
    now = coverage.where(coverage.ffill().shift().notna()).sum(axis=1)
    is_new = (now < before / 2) & (before - now > _NOISE / 2 * coverage.count(axis=1))
    return [run for _, run in coverage.groupby(is_new.cumsum())]


def _one_campaign(coverage: pd.DataFrame, study: Study, note: Note) -> tuple[int, np.ndarray]:
    """The day before the first dose or the start, and shares by year of age from that day."""
    last = study.day(study.end)
    runs = [run for run in _runs(coverage) if run.index[0] <= last]
    if not runs:
        raise _error(
            study,
            f"begins on {_date(study, coverage.index[0])}, after the study's end. Give the "
            "coverage of its own dates, or remove this source.",
        )
    current = [run for run in runs if run.index[-1] > 0] or runs[-1:]
    if len(current) > 1:
        raise _error(
            study,
            f"starts again from little on {_date(study, current[1].index[0])}. For a campaign "
            "each year, give the study `seasons`. Otherwise end it before that day.",
        )
    run = current[0]
    if len(runs) > 1:
        note(f"campaigns before that of {_date(study, run.index[0])} are left out.")
    if run.index[-1] < study.day(study.cutoff):
        note(f"the record ends on {_date(study, run.index[-1])}, and no dose is given after it.")
    first = run.index[0] - _WEEK if run.index[0] <= 0 else 0
    return first, _shares(run, first, last - first, study, note)


def _each_season(coverage: pd.DataFrame, study: Study, every: int, note: Note) -> list[np.ndarray]:
    """For each of the study's seasons, shares on (day from its start, year of age)."""
    count = len(study.season_starts)
    numbers = [_seasons_of(run, every, place > 0) for place, run in enumerate(_runs(coverage))]
    rows = {int(cast(int, n)): own for n, own in coverage.groupby(np.concatenate(numbers))}
    # A season whose only rows came before its start has not been reached.
    rows = {n: own for n, own in rows.items() if own.index[-1] > n * every} or rows
    stand_ins = [max((n for n in rows if n <= k), default=min(rows)) for k in range(count)]
    shares = {n: _shares(rows[n], n * every, every, study, note) for n in sorted({*stand_ins})}

    def named(season: int) -> str:
        return f"the season from {_date(study, season * every + 1)}"

    if (latest := max(rows)) in shares and len(rows) > 1:
        earlier = sorted(rows)[-2]
        day = rows[latest].index[-1] - latest * every
        usual = _shares(rows[earlier], earlier * every, every, study, lambda _: None)
        to_come = np.maximum(usual - usual[day], 0)
        if to_come.max() > _WORTH_NOTING:
            shares[latest] = np.minimum(shares[latest] + to_come, 1)
            note(
                f"the record ends on {_date(study, rows[latest].index[-1])}. From there it rises "
                f"as in {named(earlier)}."
            )
    for season, stand_in in enumerate(stand_ins):
        if season != stand_in:
            note(
                f"{named(season)} has no record, so it repeats {named(stand_in)}. If nobody was "
                "vaccinated in it, give it a row of 0."
            )
    return [shares[stand_in] for stand_in in stand_ins]


def _seasons_of(run: pd.DataFrame, every: int, follows_a_fall: bool) -> np.ndarray:
    """Each row's season. A campaign that begins just ahead of a season belongs to it."""
    days = run.index.to_numpy()
    seasons = (days - 1) // every
    coming, level = seasons[0] + 1, run.mean(axis=1).to_numpy()
    goes_on = level[seasons < coming].max() <= level[seasons == coming].max(initial=0) / 2
    is_early = coming * every - days[0] < _EARLY * every and (follows_a_fall or goes_on)
    return np.maximum(seasons, coming) if is_early else seasons


def _shares(rows: pd.DataFrame, start: int, length: int, study: Study, note: Note) -> np.ndarray:
    """On (day, year of age), from nothing on the day `start`."""
    rows = rows.dropna(axis=1, how="all")
    bands = _bands([str(label) for label in rows.columns], study, note)
    rows = _never_falling(rows[list(bands)], study, note)
    shares = np.zeros((length + 1, OLDEST + 1))
    ages, is_covered = np.arange(OLDEST + 1), np.zeros(OLDEST + 1, bool)
    # Nothing tells the ages from 80 apart, and most of them are in the youngest such band.
    for label, band in reversed(bands.items()):
        own = rows[label].dropna()
        ahead, own = own.loc[:start], own.loc[start + 1 :]
        days, values = list(own.index - start), list(own)
        if len(ahead) and not (days and days[0] <= _WEEK):
            days, values = [_WEEK, *days], [ahead.iloc[-1], *values]
        curve = np.interp(np.arange(length + 1), [max(days[0] - _WEEK, 0), *days], [0, *values])
        inside = (ages >= min(band.start, OLDEST)) & (ages < band.stop)
        shares[:, inside], is_covered = curve[:, None], is_covered | inside
    if (early := rows.loc[:start]).max(axis=None) > 0:
        note(
            f"up to {early.max(axis=None):.1%} were vaccinated by {_date(study, early.index[-1])}. "
            f"These doses are given from the season's first day, {_date(study, start + 1)}."
        )
    if not is_covered.all():
        note(f"only the ages {', '.join(bands)} are recorded, so no others are vaccinated.")
    return shares


def _bands(labels: list[str], study: Study, note: Note) -> dict[str, range]:
    """The finest bands that hold each age once."""
    known = [label for label in labels if not is_unknown(label)]
    named = [label for label in known if not is_everyone(label)]
    if known and not named:
        return {known[0]: range(OLDEST + 1)}
    stated = stated_bands(named)
    cover = finest_cover(stated) or list(stated)
    if left_out := [label for label in stated if label not in cover]:
        note(f"the ages {', '.join(left_out)} are left out, as other bands hold the same people.")
    try:
        bands = age_bands([label for label in named if label not in left_out], is_complete=False)
    except ValueError as error:
        raise _error(study, f"{error} To choose among a file's ages, use `where`.") from None
    for label, band in bands.items():
        if (
            label.strip().isdigit()
            and len(band) > _WIDEST_UNSTATED
            and len(stated) * 2 >= len(bands)
        ):
            raise _error(
                study,
                f"the age '{label}' may be that year alone, or run on to the next band. Write it "
                f"as {band.start}-{band.start} or {band_label(band)}.",
            )
    for label in filter(starts_in_months, bands):
        note(f"'{label}' is read as the whole years {band_label(bands[label])}.")
    return bands


def _never_falling(rows: pd.DataFrame, study: Study, note: Note) -> pd.DataFrame:
    highest = rows.cummax()
    falls = (highest - rows).max(axis=1)
    if len(large := falls[falls > _NOISE]):
        day = large.index[0]
        label = (highest - rows).loc[day].idxmax()
        raise _error(
            study,
            f"falls from {highest[label][day]:.0%} to {rows[label][day]:.0%} at ages {label} on "
            f"{_date(study, day)}, within a season. Give the share vaccinated so far, not that of "
            "each week. If a new campaign begins there, choose `start` and `seasons.every` so that "
            "a season does too.",
        )
    if len(small := falls[falls > 1e-9]):
        note(
            f"is below an earlier value from {_date(study, small.index[0])}, by up to "
            f"{100 * small.max():.2g} percentage points. That is taken as noise, and the highest "
            "so far is kept."
        )
    return highest
