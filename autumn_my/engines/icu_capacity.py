"""ICU beds by day: the data's, then the study's, then a scenario's."""

import datetime
from collections.abc import Mapping

import numpy as np
import pandas as pd

from autumn_my.config.changes.care import ExtraBeds
from autumn_my.config.scenario import Scenario
from autumn_my.config.study import Study


def beds_by_day(study: Study, recorded: pd.Series | float | None, scenario: Scenario) -> np.ndarray:
    """From the day after the start to the end; NaN where nothing says.

    A record is held after the cut-off. A number in its place stands for every day.
    """
    dates = pd.date_range(study.start, study.end)[1:]
    if isinstance(recorded, pd.Series):
        known = recorded.loc[: pd.Timestamp(study.cutoff)].dropna()
        recorded = known.reindex(known.index.union(dates)).ffill().bfill().loc[dates]
    beds = pd.Series(recorded, dates, dtype=float)
    beds = _replaced(beds, study.icu_capacity).bfill()
    after, change = scenario.after or study.cutoff, scenario.icu_capacity
    if not isinstance(change, ExtraBeds):
        return beds.where(dates <= pd.Timestamp(after), _replaced(beds, change)).to_numpy()
    if beds.isna().any():
        raise scenario.error(
            "icu_capacity.add",
            "the study has no ICU beds to add to. Set its `icu_capacity`, or give the total here.",
        )
    is_open = dates > pd.Timestamp(max(change.first or after, after))
    return np.maximum(beds.to_numpy() + change.add * is_open, 0)


def _replaced(beds: pd.Series, by: float | Mapping[datetime.date, float] | None) -> pd.Series:
    if not isinstance(by, Mapping):
        return beds if by is None else pd.Series(by, beds.index)
    for date, count in sorted(by.items()):
        beds = beds.where(beds.index < pd.Timestamp(date), count)
    return beds
