"""What is forecast: weekly values, as quantiles."""

import datetime
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from jaxtyping import Float

from autumn_my.inputs.data import kind_of

TARGETS = ("notifications", "icu_occupancy", "deaths")
"""Those that hindcasts mark, and that scenarios give to a hub."""
HORIZONS = (1, 2, 3, 4)
RECENT_DAYS = 84
"""A target with no report in this many days is not forecast."""
EARLIER_FORECASTS = 16
"""The members are marked on their forecasts from this many weeks before the origin."""
LEVELS = np.round([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99], 3)

Quantiles = Float[np.ndarray, "... quantile"]


def by_week(daily: Any) -> Any:
    """From (..., day) to (..., week, 7)."""
    return daily.reshape(*daily.shape[:-1], -1, 7)


def weekly(
    daily: Float[np.ndarray, "... day"], target: str, *, estimate: bool = False
) -> Float[np.ndarray, "... week"]:
    """Each seven days' total, or a stock's mean over the days reported.

    A total that lacks a day is unknown, unless `estimate` scales up the days that it has.
    """
    days = by_week(daily)
    reported = np.isfinite(days).sum(-1)
    total = np.where(reported > 0, np.nansum(days, -1), np.nan)
    if kind_of(target) != "flow":
        return total / np.maximum(reported, 1)
    if estimate:
        return total * 7 / np.maximum(reported, 1)
    return np.where(reported == 7, total, np.nan)


def weeks_ahead(
    daily: pd.DataFrame, origins: Iterable[datetime.date], weeks: int = len(HORIZONS)
) -> Float[np.ndarray, "origin target horizon"]:
    """The weekly values that followed each origin, from a table by date and target."""
    ahead = [pd.date_range(origin, periods=7 * weeks + 1)[1:] for origin in origins]
    return np.array(
        [
            [weekly(daily[target].reindex(days).to_numpy(), target) for target in daily.columns]
            for days in ahead
        ]
    )


def at_level(quantiles: Quantiles, level: float) -> Float[np.ndarray, "..."]:
    return quantiles[..., LEVELS.tolist().index(level)]
