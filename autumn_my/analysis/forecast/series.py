"""One target's reports as they stood some days before an origin, as the members take them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from jaxtyping import Bool, Float

from autumn_my.analysis.forecast.smoothing import AHEAD, DAYS, NOW, PAST, Curve, Daily, Reports
from autumn_my.analysis.forecast.weeks import RECENT_DAYS, by_week
from autumn_my.inputs.data import Reported

_RATE_AS_COUNT = 300
"""A series of fractions is a rate. It is scaled to this many a day, so counting adds no noise."""
_NEVER_BY_CHANCE, _QUIET_DAYS, _OUTBREAK = 15, 21, 30
_HOLIDAYS_AHEAD = 1.7
"""A week loses more than its holiday's own dip, as tests and deaths stay late for days."""


@dataclass(frozen=True)
class Series:
    reported: Reported
    reports: Reports
    is_holiday: Bool[np.ndarray, " day"]
    unit: float
    """What a count of 1 here is in the source."""
    usual_wait: int
    """The last days of a week that are, as a rule, only reported in the next."""

    @property
    def silent_days(self) -> int:
        return -int(self.reports.ends[-1])

    def weeks(self, level: Daily, curve: Curve) -> Float[np.ndarray, " horizon"]:
        """What each week ahead is expected to report."""
        first = PAST - self.usual_wait
        daily = np.exp(level + _HOLIDAYS_AHEAD * curve.holidays)[first : first + AHEAD]
        return by_week(daily).sum(-1) / (7 if self.reports.is_stock else 1)

    def backlog_variance(self, curve: Curve) -> Float[np.ndarray, " horizon"]:
        """Overdue days may come with the next report, or may be filled in where they belong."""
        overdue = max(self.silent_days - self.usual_wait, 0) * self.reported.is_by_date_of_report
        weeks = self.weeks(curve.level, curve)
        late = np.log1p(min(overdue, 14) * np.exp(curve.level[NOW]) / weeks[0]) / 3
        return np.append(late**2, np.zeros(len(weeks) - 1))


def unit_of(reported: Reported) -> float:
    values, days = reported.reports["value"], reported.reports["days"]
    if np.allclose(values, values.round(), rtol=0, atol=1e-6):
        return 1.0
    daily = values.mean() if reported.kind == "stock" else values.sum() / days.sum()
    return min(float(daily) / _RATE_AS_COUNT, 0.5)


def series_at(reported: Reported, origin: pd.Timestamp, holidays: pd.Index) -> Series | None:
    """None if nothing was reported in the recent weeks."""
    ends, days = _days_after(reported.reports.index, origin), reported.reports["days"].to_numpy()
    kept = (ends <= 0) & (ends - days >= -PAST)
    if not (ends[kept] > -RECENT_DAYS).any():
        return None
    unit, values = unit_of(reported), reported.reports["value"].to_numpy()[kept]
    reports = Reports(ends[kept], days[kept], values / unit, reported.kind == "stock")
    if reported.is_by_date_of_report:
        reports = _with_missed_days_joined(reports)
    reports = _since_the_onset(reports)
    ends = reports.ends
    waits = [min(end - ends[ends <= end].max(initial=-PAST), 6) for end in (0, -7, -14)]
    return Series(
        reported,
        reports,
        # A weekly total has mostly caught up with its holiday.
        np.isin(DAYS, _days_after(holidays, origin)) & (np.median(reports.days[-8:]) < 7),
        unit,
        int(np.median(waits)) * reported.is_by_date_of_report,
    )


def _with_missed_days_joined(reports: Reports) -> Reports:
    """A lone zero between large counts is a day whose report came with the next."""
    ends, days, values, _ = reports
    is_large, is_missed = values >= _NEVER_BY_CHANCE, np.zeros(len(values), bool)
    is_missed[1:-1] = (values[1:-1] == 0) & is_large[:-2] & is_large[2:]
    is_missed[:-1] &= np.diff(ends) == days[1:]
    days = days + np.roll(days * is_missed, 1)
    return Reports(ends[~is_missed], days[~is_missed], values[~is_missed])


def _since_the_onset(reports: Reports) -> Reports:
    """Weeks of nothing say no more about an outbreak that has since begun than their last days."""
    counted = np.flatnonzero(reports.values)
    quiet_days = np.diff(reports.ends[counted] - reports.days[counted], prepend=reports.ends[0])
    quiet_days -= np.append(0, reports.days[counted[:-1]])[: len(counted)]
    for first in counted[quiet_days >= _QUIET_DAYS][-1:]:
        since = reports.values[first:]
        is_outbreak = since.sum() >= _OUTBREAK and np.count_nonzero(since) > max(len(since) / 2, 1)
        if is_outbreak and first > 2 and reports.values[first - 1] == 0:
            return reports.since(int(reports.ends[first - 3]))
    return reports


def _days_after(dates: pd.Index, origin: pd.Timestamp) -> np.ndarray:
    return (dates.to_numpy() - origin.to_datetime64()).astype("timedelta64[D]").astype(int)
