"""From dated values to reports that each cover known days, with surveillance quirks handled.

Reports are a frame indexed by the last day that each covers, with `value` and `days`.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd

from autumn_my.config.blocks.sources import Source
from autumn_my.inputs.series import rhythm

Measure = Literal["flow", "stock"]
Tell = Callable[[str, pd.Index], None]
"""Hears what was met and done, and on which dates."""

_PERIOD_DAYS = {"day": 1, "week": 7, "fortnight": 14}
_FEWEST_TO_JUDGE = 20
_SMALLEST_SPIKE = 10


def as_reports(
    values: pd.Series,
    source: Source,
    measure: Measure,
    tell: Tell,
    firsts: pd.Series | None = None,
    *,
    is_signed: bool = False,
    can_pause: bool = False,
) -> pd.DataFrame:
    """`firsts` are the first days that the dates cover. A signed flow can rightly be negative."""
    values = values.dropna()
    if measure == "stock":
        tell("a negative value is left as a gap", values.index[values < 0])
        reports = covering(values[values >= 0], source, firsts)
        return reports if source.period or firsts is not None else _weekly_levels(reports, tell)
    if firsts is not None:
        reports = covering(values, source, firsts)
    elif source.cumulative:
        reports = _since_last(covering(values, source)["value"].diff()).iloc[1:]
    elif source.gaps == "in_next_report":
        reports = _since_last(values)
    elif source.period is None and source.gaps == "unknown":
        reports = _by_spacing(values, source, tell)
    else:
        reports = covering(values, source)
    if source.gaps == "zero":
        reports = _with_zeros(reports)
    if source.period is None and firsts is None and not source.line_list:
        reports = _among_zeros(reports, tell, can_pause)
    return reports if is_signed else _without_negatives(reports, tell)


def covering(values: pd.Series, source: Source, firsts: pd.Series | None = None) -> pd.DataFrame:
    """Reports that run from `firsts`, or for the source's `period`, and otherwise for a day."""
    dates = pd.DatetimeIndex(values.index)
    if firsts is not None:
        return _frame(values, dates, (dates - pd.DatetimeIndex(firsts[dates])).days + 1)
    if source.period == "month":
        return _frame(values, dates + pd.offsets.MonthEnd(0), dates.days_in_month)
    days = _PERIOD_DAYS[source.period or "day"]
    return _frame(values, dates + pd.Timedelta(days=(days - 1) * (source.dated == "start")), days)


def _frame(values: pd.Series, ends: pd.Index, days: int | np.ndarray | pd.Index) -> pd.DataFrame:
    lengths = np.broadcast_to(np.asarray(days, int), len(values))
    index = pd.DatetimeIndex(ends, name="date")
    return pd.DataFrame({"value": values.to_numpy(float), "days": lengths}, index=index)


def _ordinals(dates: pd.Index) -> np.ndarray:
    return dates.to_numpy().astype("datetime64[D]").astype(int)


def _steps(dates: pd.Index) -> np.ndarray:
    return np.diff(_ordinals(dates))


def _since_last(values: pd.Series) -> pd.DataFrame:
    return _frame(values, values.index, np.append(1, _steps(values.index))[: len(values)])


def _by_spacing(values: pd.Series, source: Source, tell: Tell) -> pd.DataFrame:
    """Counts that come a week or a month apart are totals, not single days among gaps."""
    steps = _steps(values.index)
    usual = np.median(steps) if len(steps) else 1
    period = {7: "week", 14: "fortnight"}.get(usual, "month" if 28 <= usual <= 31 else "")
    if period and steps.min() >= min(usual, 28):
        side = "that holds" if period == "month" else f"that {source.dated or 'end'}s on"
        other = "" if period == "month" or source.dated else " (or set `dated: start`)"
        tell(f"each row is read as the total of the {period} {side} its date{other}", values.index)
        reports = covering(values, source.model_copy(update={"period": period}))
        if period == "week":
            reports["days"] = rhythm.doubled_weeks(_ordinals(reports.index), values.to_numpy(float))
            tell(
                "a row is large enough to hold the absent week before it, and is read so (or set "
                "`period: week`)",
                reports.index[reports["days"] > 7],
            )
        return reports
    days = rhythm.among_blanks(_ordinals(values.index), values.to_numpy(float))
    tell("rows a week apart are read as weekly totals", values.index[days == 7])
    tell(
        "a row is read as the total of the days since the one before (or set `period: day`)",
        values.index[(days > 1) & (days != 7)],
    )
    if (is_uneven := np.append(1, steps)[: len(values)] > days).sum() > max(len(values) / 10, 3):
        tell(
            "a row follows days without one, and counts for its own day only (if it covers them, "
            "set `gaps: in_next_report`; if they had none, `gaps: zero`)",
            values.index[is_uneven & (days == 1)],
        )
    return _frame(values, values.index, days)


def _with_zeros(reports: pd.DataFrame) -> pd.DataFrame:
    daily = spread(reports, "flow")
    silent = daily[daily.isna()].fillna(0.0)
    return pd.concat([reports, _frame(silent, silent.index, 1)]).sort_index()


def _among_zeros(reports: pd.DataFrame, tell: Tell, can_pause: bool) -> pd.DataFrame:
    """Some publishers keep a row for every day, whether or not there was a report."""
    dates, own = reports.index, reports["days"].to_numpy()
    values = reports["value"].to_numpy(copy=True)
    strays = rhythm.strays(_ordinals(dates), values)
    apart = np.where(np.isin(np.arange(len(values)), strays), 0, values)
    days, is_lost = rhythm.among_zeros(_ordinals(dates), own, apart, can_pause=can_pause)
    for row in strays[days[strays] == 0]:
        values[row + np.flatnonzero(days[row:])[0]] += values[row]
    unless = "(if the zeros are real, set `period: day`)" * bool((own == 1).all())
    is_week = (days == 7) & (own == 1)
    tell("a count after six zeros is read as the week's total", dates[is_week])
    tell(
        f"a count after zeros is read as the total of those days {unless}".strip(),
        dates[(days > own) & ~is_week],
    )
    tell(f"zeros that no report follows up are unknown {unless}".strip(), dates[is_lost])
    return reports.assign(value=values, days=days)[days > 0]


def _weekly_levels(reports: pd.DataFrame, tell: Tell) -> pd.DataFrame:
    """A level may really fall to nothing, but not for six days of every week."""
    dates, values = reports.index, reports["value"].to_numpy()
    found = rhythm.among_zeros(_ordinals(dates), reports["days"].to_numpy(), values, can_pause=True)
    tell("zeros between weekly levels are unknown (or set `period: day`)", dates[found.days == 0])
    return reports[found.days > 0]


def _without_negatives(reports: pd.DataFrame, tell: Tell) -> pd.DataFrame:
    """A correction that undoes a neighbour's spike cancels it. Any other hides its own day."""
    value, days = reports["value"].to_numpy(copy=True), reports["days"].to_numpy(copy=True)
    follows = np.append(False, _steps(reports.index) == days[1:])
    joined, dropped = [], []
    for at in np.flatnonzero(value < 0):
        usual = np.nanmedian(np.abs(value[max(at - 7, 0) : at + 8]))
        pairs = [
            end
            for end in (at, at + 1)
            if end < len(value)
            and follows[end]
            and 0 <= value[end - 1 : end + 1].sum() <= -value[at]
        ]
        if pairs and -value[at] > max(3 * usual, _SMALLEST_SPIKE):
            end = pairs[0]
            value[end], days[end] = value[end - 1 : end + 1].sum(), days[end - 1 : end + 1].sum()
            value[end - 1] = np.nan
            joined.append(at)
        elif value[at] < 0:
            value[at] = np.nan
            dropped.append(at)
    tell("a negative correction is added to the spike that it undoes", reports.index[joined])
    tell("a negative correction is left as a gap", reports.index[dropped])
    return pd.DataFrame({"value": value, "days": days}, index=reports.index).dropna()


def misfit(
    values: pd.Series, source: Source, measure: Measure, firsts: pd.Series | None = None
) -> str:
    """Why the values cannot be what the source says they are, or nothing."""
    values = values.dropna()
    if firsts is not None and (source.period or source.cumulative or source.dated):
        return "its rows name their own days. Remove `period`, `dated` and `cumulative`."
    reports = covering(values, source, firsts)
    if (overlaps := _steps(reports.index) < reports["days"].to_numpy()[1:]).any():
        first, second = values.index[overlaps.argmax() :][:2]
        if firsts is not None:
            return f"the rows that end on {first.date()} and {second.date()} overlap. Keep one."
        return (
            f"the rows of {first.date()} and {second.date()} are less than a {source.period} "
            "apart, so they overlap. Correct the dates, or `period`."
        )
    if measure == "stock":
        is_counted = source.cumulative or source.gaps == "in_next_report"
        return "a level is neither cumulative nor carried over. Remove that key." * is_counted
    if source.line_list or firsts is not None:
        return ""
    if len(changes := np.diff(values.to_numpy())) < _FEWEST_TO_JUDGE:
        return ""
    rises, falls = np.mean(changes > 0), np.mean(changes < 0)
    if source.cumulative and falls > max(rises / 2, 0.1):
        return f"{falls:.0%} of its rows fall, so it is no running total. Set `cumulative: false`."
    if source.cumulative is None and rises > 0.2 and falls <= rises / 20:
        return (
            "its values hardly ever fall, as in a running total. Set `cumulative: true` if it is "
            "one, and otherwise `cumulative: false`."
        )
    return ""


def spread(reports: pd.DataFrame, measure: Measure) -> pd.Series:
    """A value for each day, blank in gaps. A total is shared evenly among its days."""
    days = reports["days"].to_numpy()
    before = np.repeat(np.cumsum(days), days) - np.arange(days.sum()) - 1
    dates = reports.index.repeat(days) - pd.to_timedelta(before, unit="D")
    each = reports["value"].to_numpy() / (days if measure == "flow" else 1)
    daily = pd.Series(np.repeat(each, days), index=pd.DatetimeIndex(dates, name="date"))
    return daily.asfreq("D") if len(daily) else daily
