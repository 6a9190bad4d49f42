"""The days on which a region's offices and laboratories close, beyond its weekends."""

import datetime
from functools import cache

import pandas as pd

from autumn_my.config.regions import resolve_region
from autumn_my.config.study import Study
from autumn_my.inputs.sources.countries import country_around


def holidays_around(study: Study, origin: datetime.date) -> pd.DatetimeIndex | None:
    """From the year before the origin to the year after. None if the place is not known."""
    if study.forecast.holidays is not None:
        return pd.DatetimeIndex(study.forecast.holidays)
    if (country := country_around(study)) is None:
        return None
    prefix = f"{country.iso2}-"
    codes = [resolve_region(study.region).iso, *map(str.upper, study.names_of_region())]
    code = next((each for each in codes if each.startswith(prefix)), study.region.upper())
    return _public(country.iso2, code.removeprefix(prefix), origin.year)


@cache
def _public(country: str, part: str, year: int) -> pd.DatetimeIndex | None:
    import holidays

    try:
        parts = holidays.country_holidays(country).subdivisions
    except NotImplementedError:
        return None
    calendar = holidays.country_holidays(
        country, part if part in parts and part != country else None, range(year - 1, year + 2)
    )
    return pd.DatetimeIndex(
        sorted(day for day in calendar if day.weekday() not in calendar.weekend)
    )
