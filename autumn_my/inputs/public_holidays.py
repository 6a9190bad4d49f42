"""The days on which a region's offices and laboratories close, beyond its weekends."""

import datetime
from functools import cache

import pandas as pd

from autumn_my.config.regions import resolve_region
from autumn_my.config.study import Study
from autumn_my.inputs.sources.countries import country_of, find_country


def holidays_around(study: Study, origin: datetime.date) -> pd.DatetimeIndex | None:
    """From the year before the origin to the year after. None if the place is not known."""
    if study.forecast.holidays is not None:
        return pd.DatetimeIndex(study.forecast.holidays)
    named = [find_country(each.country) for each in study.data.values() if each.country]
    country = country_of(study.region) or next(filter(None, named), None)
    if country is None:
        return None
    code = resolve_region(study.region).iso or study.region.upper()
    return _public(country.iso2, code.removeprefix(f"{country.iso2}-"), origin.year)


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
