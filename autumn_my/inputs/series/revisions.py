"""How much of a series' last days is still to come, judging by how its earlier vintages grew."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from autumn_my.inputs.series.reporting_periods import Tell

EARLIER_VINTAGES = 8
_MOST_TO_COME, _NEARLY_WHOLE = 4, 1.05
_LONGEST_DELAY, _FEWEST_RISES = 42, 3
_WORTH_CORRECTING, _MANY, _KEPT = 1.01, 20, 0.75


def to_compare(vintages: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The last and some before it: from its own weekday if there are enough, as delays vary."""
    alike = vintages[vintages.day_of_week == vintages[-1].weekday()]
    recent = alike[alike >= vintages[-1] - pd.Timedelta(weeks=2 * EARLIER_VINTAGES)]
    return (recent if len(recent) > _FEWEST_RISES else vintages)[-1 - EARLIER_VINTAGES :]


def growth_to_come(snapshots: Mapping[pd.Timestamp, pd.Series]) -> pd.Series:
    """By date, what the last vintage's figure will be multiplied by. Only dates that will rise.

    It is a chain ladder: each vintage is set against the next, which has itself been completed.
    So one revision of the whole record is not taken for a habit.
    """
    dates, lags = sorted(snapshots), pd.to_timedelta(np.arange(_LONGEST_DELAY), unit="D")
    pairs = list(pairwise(dates))
    early, late = (
        np.reshape(
            [snapshots[pair[side]].reindex(pair[0] - lags) for pair in pairs], (-1, len(lags))
        )
        for side in (0, 1)
    )
    apart = np.array([(later - earlier).days for earlier, later in pairs], int)
    factors = np.ones(len(lags) + apart.max(initial=0))
    for lag in reversed(range(len(lags))):
        is_known = (early[:, lag] >= 0) & (late[:, lag] > 0)
        first, whole = early[is_known, lag], (late[:, lag] * factors[lag + apart])[is_known]
        if _is_a_habit(first, whole):
            # The latest vintages count most, since delays change.
            recency = _KEPT ** np.arange(len(first))[::-1]
            first, whole = recency * first, recency * whole
            with np.errstate(divide="ignore"):
                factor = whole.sum() / first.sum()
            factors[lag] = factor if factor > _WORTH_CORRECTING else 1
    found = pd.Series(factors[: len(lags)], dates[-1] - lags)
    return found[found > 1].sort_index()


def _is_a_habit(first: np.ndarray, whole: np.ndarray) -> bool:
    """Whether most vintages' figures rose, and the latest still did. They are in order of date."""
    rises, falls, added = (whole > first).sum(), (whole < first).sum(), (whole - first).sum()
    if rises < max(_FEWEST_RISES - (added >= _MANY), len(first) / 2 + 1, 4 * falls):
        return False
    due = whole[-1] * added / whole.sum()
    return not (due >= _MANY / 4 and whole[-1] - first[-1] < due / 4)


def completed(
    values: pd.DataFrame,
    snapshots: Mapping[pd.Timestamp, pd.DataFrame],
    is_cumulative: bool,
    is_at_an_origin: bool,
    tell: Tell,
) -> pd.DataFrame:
    """With the last days raised, or blank: an outcome must be nearly whole. Counts stay whole."""
    totals = {date: each.sum(axis=1, min_count=1).dropna() for date, each in snapshots.items()}
    factors = growth_to_come(
        {date: each.diff() if is_cumulative else each for date, each in totals.items()}
    )
    factors = factors[factors.index.isin(values.dropna(how="all").index)]
    factors = factors.where(factors <= (_MOST_TO_COME if is_at_an_origin else _NEARLY_WHOLE))
    tell(
        "the last days are always revised upwards, so they are raised by up to "
        f"{factors.max() - 1:.0%}, as earlier vintages' were",
        factors.dropna().index,
    )
    tell("the last days are still far from whole, and are left out", factors.index[factors.isna()])
    own = factors.reindex(values.index, fill_value=1.0)
    added = (values.ffill().diff().fillna(0) if is_cumulative else values).mul(own - 1, axis=0)
    if (values.fillna(0) % 1 == 0).all(axis=None):
        added = added.round()
    return values + (added.cumsum(skipna=False) if is_cumulative else added)
