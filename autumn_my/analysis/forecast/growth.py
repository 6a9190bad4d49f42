"""The member that knows only a series' own reports: its growth fades, and a wave turns."""

import numpy as np

from autumn_my.analysis.forecast.distribution import Belief
from autumn_my.analysis.forecast.series import Series
from autumn_my.analysis.forecast.smoothing import (
    AHEAD,
    DAYS,
    NOW,
    Curve,
    Daily,
    drift,
    fade,
    smooth,
)

_OF_CASES = drift(0.05, 30) + drift(0.025, 5) + fade(0.07, 8)
_OF_LATER_OUTCOMES = drift(0.04, 40) + fade(0.05, 8)
"""Delays have already smoothed these."""
_KEPT_GROWTH, _TURNING = 0.82, 1.3
_WEEKS_AHEAD = np.arange(AHEAD // 7) + 0.5


def own_curve(series: Series) -> Curve:
    prior = _OF_CASES if series.reported.output == "notifications" else _OF_LATER_OUTCOMES
    return smooth(series.reports, series.is_holiday, prior)


def weekly_growth(curve: Curve, first: int, last: int) -> float:
    """Between two days counted from the origin. The floor ignores growth among next to nothing."""
    early, late = np.log(np.exp(curve.level[[NOW + first, NOW + last]]) + 0.3)
    return float(7 * (late - early) / (last - first))


def earlier_growth(curve: Curve) -> float:
    """What grew a month ago has provoked whatever will stop it."""
    return weekly_growth(curve, -42, -14)


def with_growth_kept(curve: Curve, share: float) -> Daily:
    """The curve, with this share of its change after the last report."""
    seen, ahead = np.split(curve.level, [curve.last + 1])
    return np.append(seen, seen[-1] + share * (ahead - seen[-1]))


def path(curve: Curve) -> Daily:
    turn = _TURNING * earlier_growth(curve) * (np.maximum(DAYS, 0) / AHEAD) ** 1.5
    return with_growth_kept(curve, _KEPT_GROWTH) - turn


def belief(series: Series, curve: Curve, level: Daily) -> Belief:
    """About a path from a series' own curve. The faster it moves, the less sure is its end."""
    moving = 0.31 * weekly_growth(curve, 0, 7) * _WEEKS_AHEAD
    variance = 0.56 * curve.variance + moving**2 + 0.53 * curve.dispersion
    return Belief(series.weeks(level, curve), np.sqrt(variance + series.backlog_variance(curve)))
