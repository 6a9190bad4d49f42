"""Adding up parts that report in different rhythms, such as a weekly province among daily ones."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from autumn_my.config.blocks.sources import Source
from autumn_my.inputs.series.rhythm import WEEK, among_blanks, among_zeros
from autumn_my.inputs.sources.region_rows import PART

_LARGE = 0.05
"""The share of the sum that parts must have for their rhythm to matter."""
_DAYS_FOR_A_RATE = 28
_NEAR = 3 * WEEK
_NAMED_PARTS = 3


class Evened(NamedTuple):
    values: pd.DataFrame
    oddities: dict[str, pd.DatetimeIndex]
    covered: pd.DataFrame
    """By date and part, whether a later report holds the day."""


class _Part(NamedTuple):
    counts: np.ndarray
    """On (row of the sum, column)."""
    days: np.ndarray
    """What each row covers. 0 where there is no report."""
    is_lost: np.ndarray


def evened(values: pd.DataFrame, by_part: pd.DataFrame, source: Source) -> Evened:
    """The sum `values`, with each part's reports shared among the days that they cover.

    `by_part` has the same columns, by date and PART. Only dates on which the sum has a report
    get a share, so a rhythm that all parts keep is left as it is.
    """
    known = values.dropna(how="all")
    dates = pd.DatetimeIndex(known.index)
    ends = dates.to_numpy().astype("datetime64[D]").astype(int)
    is_cumulative = bool(source.cumulative)
    covered = pd.DataFrame(index=dates)
    if len(dates) < WEEK:
        return Evened(values, {}, covered)
    summed = _increments(known, is_cumulative).sum(axis=1).to_numpy()
    is_reported = among_zeros(ends, np.ones(len(ends), int), summed).days > 0
    parts = {
        str(name): _read_part(own.droplevel(PART).reindex(dates), ends, source)
        for name, own in by_part.groupby(PART, sort=False)
    }
    held = sum(each.counts.sum(axis=1) * (1 - 1 / each.days.clip(1)) for each in parts.values())
    is_spike = held > _LARGE * np.abs(summed)
    changes, missing = np.zeros(known.shape), np.zeros(len(dates))
    shared: dict[str, list[int]] = {}
    for name, part in parts.items():
        is_covered = np.zeros(len(dates), bool)
        for row in np.flatnonzero((part.days > 1) & is_spike):
            before = ends[row] - part.days[row]
            rows = np.arange(np.searchsorted(ends, before, "right"), row + 1)
            rows = rows[is_reported[rows] | (rows == row)]
            if len(rows) > 1:
                # Whole numbers that add up, less those of any days before the sum begins.
                passed = np.append(max(ends[0] - 1 - before, 0), ends[rows] - before)
                so_far = np.round(np.outer(passed / part.days[row], part.counts[row]))
                so_far[-1] = part.counts[row]
                changes[rows] += np.diff(so_far, axis=0)
                changes[row] -= part.counts[row]
                is_covered[rows] = True
                shared.setdefault(name, []).append(int(row))
        if is_covered.any():
            covered = pd.concat([covered, pd.Series(is_covered, dates, name=name)], axis=1)
        if part.is_lost.any():
            missing += _rate(part, dates) * part.is_lost
    level = pd.Series(summed + changes.sum(axis=1), dates).clip(0).rolling(f"{WEEK}D").mean()
    is_unknown = (
        is_reported & (missing > _LARGE * (missing + level.to_numpy())) & (source.gaps != "zero")
    )
    changed = pd.DataFrame(
        changes.cumsum(axis=0) if is_cumulative else changes, dates, known.columns
    )
    values = values + changed.reindex(values.index, fill_value=0.0)
    values.loc[dates[is_unknown]] = np.nan
    late = [name for name, part in parts.items() if (part.is_lost & is_unknown).any()]
    unless = "(if its zeros are real, set `period: day`)"
    oddities = {
        f"a count of {some_of([*shared])} holds several days, and is shared among them {unless}": (
            dates[sorted({row for rows in shared.values() for row in rows})]
        ),
        f"the sum is unknown, for want of a report from {some_of(late)} {unless}": dates[
            is_unknown
        ],
    }
    return Evened(values, oddities, covered)


def _increments(values: pd.DataFrame, is_cumulative: bool) -> pd.DataFrame:
    return values.ffill().diff().where(values.notna()) if is_cumulative else values


def _read_part(values: pd.DataFrame, ends: np.ndarray, source: Source) -> _Part:
    # A running total that falls to zero for good has stopped being published.
    so_far = values.sum(axis=1).to_numpy()
    has_stopped = _at_the_end(so_far == 0) & values.eq(0).any(axis=1).to_numpy()
    has_stopped &= bool(source.cumulative and so_far.any())
    values = values[~has_stopped].reindex(values.index)
    counts = _increments(values, bool(source.cumulative))
    rows = np.flatnonzero(counts.notna().any(axis=1))
    filled = counts.fillna(0.0).to_numpy(float)
    days, is_lost = np.zeros(len(ends), int), has_stopped
    own, totals = np.ones(len(rows), int), filled[rows].sum(axis=1)
    if 0 < len(rows) < len(ends) and source.gaps != "zero":
        # A small part may only lack its rows of zero, so nothing but a weekly rhythm counts.
        own = np.where(among_blanks(ends[rows], totals) == WEEK, WEEK, 1)
        is_lost[rows[-1] + 1 :] |= own[-1] == WEEK
    found = among_zeros(ends[rows], own, totals)
    # Among many parts, some have a few days of zeros by chance. A rhythm comes back each week.
    reports = {*zip(ends[rows][found.days > 1], found.days[found.days > 1], strict=True)}
    regular = [end for end, span in reports if (end - WEEK, span) in reports]
    regular = [
        end for end in regular if end - WEEK in regular or WEEK in found.days[ends[rows] == end]
    ]
    is_near = np.abs(ends[rows, None] - np.array(regular, int)).min(axis=1, initial=_NEAR) < _NEAR
    is_at_the_end = _at_the_end(found.is_lost)
    days[rows] = np.where(is_near | is_at_the_end, found.days, own)
    is_lost[rows] = found.is_lost & (is_near | is_at_the_end)
    return _Part(filled, days, is_lost)


def _at_the_end(is_so: np.ndarray) -> np.ndarray:
    return np.logical_and.accumulate(is_so[::-1])[::-1]


def _rate(part: _Part, dates: pd.DatetimeIndex) -> np.ndarray:
    """By row, a part's daily count in the weeks up to its latest report."""
    reports = pd.DataFrame({"count": part.counts.sum(axis=1), "days": part.days}, dates)
    recent = reports[part.days > 0].rolling(f"{_DAYS_FOR_A_RATE}D").sum()
    return (recent["count"] / recent["days"]).reindex(dates).ffill().fillna(0.0).to_numpy()


def some_of(names: list[str]) -> str:
    more = f" or {len(names) - _NAMED_PARTS} more" * (len(names) > _NAMED_PARTS)
    return ", ".join(names[:_NAMED_PARTS]) + more
