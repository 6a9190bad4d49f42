"""Mobility by location, as a multiple of a normal day's."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from autumn_my.config.blocks.sources import Source
from autumn_my.config.regions import resolve_region
from autumn_my.errors import suggestion
from autumn_my.inputs.series.dated import Dated, read_dated, written_values
from autumn_my.inputs.series.reporting_periods import Tell, covering, misfit, spread
from autumn_my.inputs.sources.reading import Reading
from autumn_my.inputs.sources.region_rows import PART

LOCATIONS = ("home", "work", "other_locations")


def _columns(source: Source) -> dict[str, tuple[str, ...]]:
    return source.columns or {location: (location,) for location in LOCATIONS}


def read_mobility(reading: Reading) -> Dated:
    """A union's states stay apart, in columns by (name, state), until their blanks are filled."""
    source = reading.source
    for part in source.columns.keys() - LOCATIONS:
        raise reading.error(f"unknown key. {suggestion(part, LOCATIONS)}", f"columns.{part}")
    if source.values:
        dated = written_values(reading, LOCATIONS)
    else:
        names = [name for names in _columns(source).values() for name in names]
        dated = read_dated(reading, source, names, "percent")
        if dated.by_part is not None:
            if source.sum_over or not resolve_region(reading.study.region).is_union:
                raise reading.error(
                    "mobility cannot be added up over places. Give rows for the whole region."
                )
            by_state = pd.DataFrame(dated.by_part.unstack(PART)).sort_index().rename_axis("date")
            dated = replace(dated, values=by_state, absent=None)
    values = dated.values
    if problem := misfit(values.mean(axis=1), reading.source, "stock"):
        raise reading.error(problem)
    lowest, highest = values.min(axis=None), values.max(axis=None)
    if lowest < (0 if source.baseline else -100):
        raise reading.error(f"{lowest:g} is less than no movement at all. Check `baseline`.")
    if source.baseline is None and source.scale == 1 and not source.preset and highest > lowest:
        if lowest > 0 and values.median(axis=None) > 0:
            raise reading.error(
                "every value is above 0, unlike a change in percent. Set `baseline` to the value "
                "of a normal day: 1, 100, or 0 for a change in percent."
            )
        if max(highest, -lowest) <= 2:
            raise reading.error(
                "the values are too small for changes in percent. Set `scale: 100` for fractions, "
                "`baseline: 1` for ratios, or else `baseline: 0`."
            )
    return dated


def by_location(
    values: pd.DataFrame, source: Source, tell: Tell, people_in: Callable[[str], float]
) -> pd.DataFrame:
    """Each column is filled before any is averaged, so that a blank does not shift the mean."""
    daily = pd.DataFrame(
        {name: spread(covering(values[name].dropna(), source), "stock") for name in values}
    ).dropna(axis=1, how="all")
    if daily.empty:
        return pd.DataFrame(index=pd.DatetimeIndex([], name="date"), columns=LOCATIONS, dtype=float)
    daily = daily.asfreq("D")
    tell("blanks are filled from the days around them", daily.index[daily.isna().any(axis=1)])
    daily = daily.interpolate(limit_direction="both")
    if values.columns.nlevels > 1:
        people = pd.Series({state: people_in(state) for state in values.columns.unique(PART)})
        daily = _weighted(daily, people, tell)
    relative = daily / source.baseline if source.baseline else 1 + daily / 100
    mobility = pd.DataFrame(1.0, index=daily.index, columns=LOCATIONS)
    for location in LOCATIONS:
        if names := [name for name in _columns(source).get(location, ()) if name in daily]:
            mobility[location] = relative[names].mean(axis=1)
        else:
            tell(f"there is none for {location}, which stays at normal", daily.index)
    return mobility


def _weighted(daily: pd.DataFrame, people: pd.Series, tell: Tell) -> pd.DataFrame:
    """Each column's mean over the people of the states that have it."""
    means = {}
    for name in daily.columns.unique(0):
        by_state = pd.DataFrame(daily[name])
        weights = people[by_state.columns]
        means[name] = by_state @ (weights / weights.sum())
        if len(lacking := people.index.difference(weights.index)):
            tell(f"the mean of {name} lacks {', '.join(lacking)}", daily.index)
    return pd.DataFrame(means)
