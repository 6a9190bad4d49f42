"""What to adjust for and what to split by, including columns made from the age or the date."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from autumn_my.effectiveness.options import Options
from autumn_my.effectiveness.reading.columns import Source
from autumn_my.effectiveness.reading.exposure import banded
from autumn_my.errors import InputError
from autumn_my.progress import log

EXPOSURES = ("brand", "booster", "since")
"""Ways to divide the vaccinated. All other splits divide the unvaccinated too."""
CALENDAR = ("day", "week", "month", "period")
USUAL = ("sex", "nationality", "comorbidity", "state")
_MADE_FROM = {"age_group": "age", **dict.fromkeys(CALENDAR, "date")}
_ALWAYS_LEVELS = ("state", "district", "age_group", *CALENDAR)


def usual_covariates(source: Source, calendar: Sequence[str]) -> list[str]:
    """The well-known confounders that a file has: one for age, and the first of `calendar`."""
    age = source.among(["age", "age_group"])[:1]
    return [*age, *source.among(USUAL), *source.among(calendar)[:1]]


def columns_behind(source: Source, names: Iterable[str]) -> list[str]:
    """The file's columns that these names are, or are made from."""
    return list(
        dict.fromkeys(
            _MADE_FROM[name]
            if name not in source and _MADE_FROM.get(name, name) in source
            else name
            for name in names
        )
    )


def filter_columns(source: Source, options: Options) -> list[str]:
    """The file's columns that --region and --min-age need."""
    return source.among(["state"] * bool(options.region) + ["age"] * bool(options.min_age))


def check_roles(adjust: Sequence[str], by: Sequence[str], outcomes: Sequence[str]) -> None:
    if wrong := [name for name in adjust if name in ("status", *EXPOSURES)]:
        raise InputError(f"--adjust {wrong[0]}: that is part of the exposure. Use --by instead.")
    if wrong := [name for name in (*adjust, *by) if name in outcomes]:
        raise InputError(f"{wrong[0]} is the outcome, so --adjust and --by cannot name it.")


def mention_unused(source: Source, used: Iterable[str]) -> None:
    if others := source.others(used):
        log.warning(
            f"{source.path}: not used: {', '.join(others[:20])}. "
            "To use a column, name it in --adjust, --by or --outcome."
        )


def derive(table: pd.DataFrame, names: Iterable[str], options: Options) -> None:
    """Add those of the columns that are made from others, and mark codes as levels."""
    for name in names:
        if name == "age_group" and name not in table:
            age = table["age"]
            is_banded = age.dtype == "category"
            table[name] = age if is_banded else banded(age.to_numpy(), options.age_bands)
        elif name in CALENDAR and name not in table:
            table[name] = _calendar(table["date"], name, options)
        elif name in _ALWAYS_LEVELS and table[name].dtype != "category":
            table[name] = table[name].astype("category")


def _calendar(dates: pd.Series, unit: str, options: Options) -> pd.Categorical:
    codes, days = pd.factorize(dates, sort=True)
    if unit == "period" and options.periods:
        names = [f"before {options.periods[0]}", *(f"from {start}" for start in options.periods)]
        labels = np.array(names)[pd.DatetimeIndex(options.periods).searchsorted(days, "right")]
    elif unit in ("day", "week"):
        starts = days - pd.to_timedelta(days.day_of_week * (unit == "week"), "D")
        labels = starts.strftime("%Y-%m-%d").to_numpy()
    else:
        labels = days.strftime("%Y-%m").to_numpy()
    merged, distinct = pd.factorize(labels)
    return pd.Categorical.from_codes(np.r_[merged, -1][codes], distinct)


def level_name(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    return f"{value:g}" if isinstance(value, float | np.floating) else str(value)
