"""Telling from a series' own numbers how many days each count covers.

Publishers change from daily to working days, twice a week or weekly, and fill the days between
with zeros or with nothing. Days are given as ordinals, in order.
"""

from typing import NamedTuple

import numpy as np

WEEK = 7
_REGULAR_RUN = 3
_NEVER_BY_CHANCE = 15
"""At this many a day, days with none were not reported. Lower rates can come in clusters."""
_UNLIKELY_COUNT = 8
"""Within a rhythm, days that should have had this many in all did not have none by chance."""
_STEADY_WEEK = 20
_STRAY_SHARE, _LIKE_THE_TREND = 0.05, 0.25
_LONGEST_LAPSE = 21
_SHORTEST_LOSS = 5
_FEWEST_TO_COMPARE = 5


class AmongZeros(NamedTuple):
    days: np.ndarray
    """What each row covers. 0 for a zero that stands for no report."""
    is_lost: np.ndarray
    """The zeros that no later count makes up for."""


def among_zeros(
    ends: np.ndarray, days: np.ndarray, values: np.ndarray, *, can_pause: bool = False
) -> AmongZeros:
    """Which zeros are days without a report, and which counts hold them.

    What `can_pause`, as vaccination does on holidays, has real zeros unless it is reported weekly.
    """
    days, is_lost = days.copy(), np.zeros(len(values), bool)
    rows = np.flatnonzero(values != 0)
    if len(rows) in (0, len(values)):
        return AmongZeros(days, is_lost)
    counts, at, own = values[rows], ends[rows], days[rows]
    spans = np.diff(np.cumsum(days)[rows], prepend=0)
    is_whole = np.append(at[0] - ends[0] + days[0], np.diff(at)) == spans
    follows_zeros = is_whole & (spans > own) & (counts > 0)
    rates, is_steady = _before(spans, counts)

    is_weekly = _weekly(spans, counts, own, follows_zeros)
    follows_zeros &= is_weekly | (not can_pause)
    is_total = is_weekly | (follows_zeros & _recurring(at, spans, counts * (1 - own / spans)))
    is_blatant = follows_zeros & (np.minimum(rates[:-1], counts / 2) >= _NEVER_BY_CHANCE)
    is_blatant |= (
        follows_zeros
        & is_steady[:-1]
        & _is_long(spans - own, np.minimum(rates[:-1], counts / spans * 1.5))
    )
    is_blatant &= ~is_total & (spans - own > 1)
    is_loss = is_blatant & (spans >= _SHORTEST_LOSS) & (counts < rates[:-1] * np.sqrt(spans * own))
    expected = np.minimum(rates[:-1], counts / spans) * (spans - own)
    is_lapse = follows_zeros & (expected >= _UNLIKELY_COUNT) & (spans <= _LONGEST_LAPSE)
    is_total = _with_neighbours(is_total | is_blatant & ~is_loss, is_lapse & ~is_loss)

    covered = np.where(is_weekly & ~(is_lapse | (rates[:-1] >= _NEVER_BY_CHANCE)), WEEK, spans)
    for row, count in zip(rows[is_total], covered[is_total], strict=True):
        days[np.searchsorted(ends, ends[row] - count, "right") : row] = 0
        days[row] = count
    for index in np.flatnonzero(is_loss):
        is_lost[rows[index - 1] + 1 : rows[index]] = True

    waited, is_recent = ends[-1] - at[-1], is_total & (at > at[-1] - WEEK)
    is_abrupt = min(rates[-1], counts[-1]) >= _NEVER_BY_CHANCE
    is_abrupt |= is_steady[-1] and _is_long(waited, rates[-1])
    is_overdue = is_recent.any() and rates[-1] * waited >= _UNLIKELY_COUNT
    is_usual = (at[-1] - WEEK + spans[is_recent] == at[is_recent]).any()
    is_lost[rows[-1] + 1 :] = (
        is_weekly[-1] if can_pause else is_weekly[-1] or is_abrupt or is_overdue or is_usual
    )
    return AmongZeros(np.where(is_lost, 0, days), is_lost)


def _is_long(zeros: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """For a steady series."""
    return (zeros >= WEEK) | ((zeros > 1) & (zeros * rates >= 2 * _NEVER_BY_CHANCE))


def _before(spans: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Before each count's span, and then after the last: the last week's median day, and whether
    the last three weeks each had too many for a week of none to follow.
    """
    daily = np.concatenate([np.zeros(_REGULAR_RUN * WEEK), np.repeat(counts / spans, spans)])
    windows = np.lib.stride_tricks.sliding_window_view(daily, _REGULAR_RUN * WEEK)
    weeks = windows[np.append(0, np.cumsum(spans))].reshape(-1, _REGULAR_RUN, WEEK)
    rates = np.median(weeks[:, -1], axis=1)
    return rates, (weeks.sum(axis=2).min(axis=1) >= _STEADY_WEEK) & (rates >= 1)


def _weekly(
    spans: np.ndarray, counts: np.ndarray, own: np.ndarray, follows_zeros: np.ndarray
) -> np.ndarray:
    """Counts that keep to one day of the week, and the one that begins each run of them."""
    after_zeros = follows_zeros & (own == 1)
    is_week = after_zeros & (spans == WEEK)
    is_large = is_week & (counts >= _NEVER_BY_CHANCE)
    is_run = _in_runs(is_week) | _in_runs(is_large, 2)
    is_run = _with_neighbours(is_run, after_zeros & (spans % WEEK == 0))
    is_opening = (own == 1) & (counts > 0) & ((spans >= WEEK) | (np.arange(len(spans)) == 0))
    return is_run | (np.append(is_run[1:], False) & is_opening)


def _recurring(at: np.ndarray, spans: np.ndarray, hidden: np.ndarray | None = None) -> np.ndarray:
    """Whether a span comes three weeks running, and would then have held too many to show none."""
    offsets = WEEK * np.arange(_REGULAR_RUN)
    twins = np.minimum(np.searchsorted(at, at[:, None] + offsets), len(at) - 1)
    is_run = ((at[twins] == at[:, None] + offsets) & (spans[twins] == spans[:, None])).all(axis=1)
    if hidden is not None:
        is_run &= hidden[twins].mean(axis=1) >= _NEVER_BY_CHANCE
    return np.isin(np.arange(len(at)), twins[is_run])


def _in_runs(is_so: np.ndarray, length: int = _REGULAR_RUN) -> np.ndarray:
    runs = np.cumsum(~is_so)
    return is_so & (np.bincount(runs, is_so)[runs] >= length)


def _with_neighbours(is_sure: np.ndarray, is_likely: np.ndarray) -> np.ndarray:
    """The sure ones, and the likely ones in an unbroken run with one."""
    either = is_sure | is_likely
    runs = np.cumsum(~either)
    return either & (np.bincount(runs, is_sure)[runs] > 0)


def among_blanks(ends: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The days that each row covers, where some days have no row. 1 unless the numbers say more."""
    steps = np.diff(ends, prepend=ends[:1] - 1)
    is_regular = _in_runs(steps == WEEK) | _in_runs(steps == 2 * WEEK)
    is_regular |= _in_runs((steps >= 28) & (steps <= 31))
    is_daily = (steps == 1) & (np.arange(len(steps)) > 0)
    near = np.abs(ends[steps > 1, None] - ends[is_daily]) <= 2 * WEEK
    usual = np.full(len(steps), np.nan)
    usual[steps > 1] = [np.median(values[is_daily][row]) if row.any() else np.nan for row in near]
    is_recurring = _recurring(ends, steps) & (steps > 1)

    # Among daily rows, a count's size tells: 0 here is one day's worth, and 1 the whole step's.
    with np.errstate(divide="ignore", invalid="ignore"):
        size = np.log(np.maximum(values, 0.5) / usual) / np.log(steps)
    size[usual < _FEWEST_TO_COMPARE] = np.nan
    is_total = (size >= 0.75) & (steps >= 3) & (usual >= _NEVER_BY_CHANCE)
    for kind in {*zip(ends[is_recurring] % WEEK, steps[is_recurring], strict=True)}:
        alike = is_recurring & (ends % WEEK == kind[0]) & (steps == kind[1]) & np.isfinite(size)
        is_total[alike] = alike.any() and np.median(size[alike]) >= 0.6

    is_apart = (steps > 1) & np.isnan(usual)
    is_total |= is_regular | (is_recurring & is_apart)
    is_total = _with_neighbours(is_total, is_apart & (steps <= _LONGEST_LAPSE))
    days = np.where(is_total, steps, 1)

    # Beside weekly rows, one that follows a longer pause holds its own week or the whole pause.
    is_week = is_regular & (steps == WEEK)
    for row in np.flatnonzero((steps > WEEK) & ~is_regular):
        beside = [each for each in (row - 1, row + 1) if each < len(steps) and is_week[each]]
        if beside:
            lengths = np.array([1, WEEK, steps[row]])
            expected = values[beside].mean() / WEEK * lengths
            days[row] = lengths[np.abs(np.log1p(expected) - np.log1p(abs(values[row]))).argmin()]
    if len(days) > 1 and days[1] > 1 and values[0] > values[1] / np.sqrt(days[1]):
        days[0] = days[1] if is_regular[1] else max(WEEK - days[1], 1)
    return days


def strays(ends: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Small counts alone between two large ones that are a week apart, as a late correction is."""
    rows = np.flatnonzero(values != 0)
    at, counts = ends[rows], values[rows]
    is_within_a_week = at[2:] - at[:-2] == WEEK
    is_small = np.abs(counts[1:-1]) < _STRAY_SHARE * np.minimum(counts[:-2], counts[2:])
    return rows[1:-1][is_within_a_week & is_small]


def doubled_weeks(ends: np.ndarray, values: np.ndarray) -> np.ndarray:
    """In weekly rows, the days that each covers: more if it holds the weeks that have no row."""
    days, steps = np.full(len(ends), WEEK), np.diff(ends, prepend=ends[:1])
    for row in np.flatnonzero((steps > WEEK) & (steps <= _LONGEST_LAPSE)):
        beside = [each for each in (row - 2, row - 1, row + 1) if 0 <= each < len(ends)]
        if len(beside) > 1 and values[[*beside, row]].min() >= 2 * _NEVER_BY_CHANCE:
            trend = np.polyfit(ends[beside] - ends[row], np.log(values[beside]), 1)[1]
            if abs(np.log(values[row] * WEEK / steps[row]) - trend) < _LIKE_THE_TREND:
                days[row] = steps[row]
    return days
