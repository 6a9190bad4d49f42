"""The member that knows epidemics: cases slow their own growth, and the other outcomes follow."""

from functools import cache
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from autumn_my.analysis.forecast.distribution import Belief
from autumn_my.analysis.forecast.growth import earlier_growth, weekly_growth, with_growth_kept
from autumn_my.analysis.forecast.series import Series
from autumn_my.analysis.forecast.smoothing import (
    AHEAD,
    DAYS,
    NOW,
    PAST,
    Curve,
    Daily,
    drift,
    fade,
    smooth,
)
from autumn_my.analysis.forecast.weeks import RECENT_DAYS

DELAY_DAYS = {
    "notifications": 0,
    "admissions": 3,
    "icu_admissions": 5,
    "hospital_occupancy": 6,
    "icu_occupancy": 7,
    "deaths": 19,
}
"""The mean time from a case's report to each outcome's, before the data adjust it."""

_TRUSTED_VARIANCE = 0.043
"""A curve that is this unsure of next week keeps its growth. Others keep it in inverse ratio."""
_DEPLETION, _CAUTION, _TURNING, _DRIFT = 0.019, 0.0018, 0.0043, -0.0006
_KEPT_PUSH = np.exp(-1 / 2.9)
_LEAST_INCIDENCE, _STEADY_GROWTH = 0.002, 0.04

_OF_DEATHS = 0.95, drift(0.006, 60) + drift(0.028, 2) + fade(0.05, 8), 0.55
_OF_CARE = 0.8, drift(0.006, 20) + drift(0.035, 2) + fade(0.05, 8), 0.4
"""The power of the lead that an outcome follows, how its ratio to that wanders, and the share of
the variance that Student's t needs as its squared scale."""
_POWER_SD, _DELAY_SD, _DELAY_SHAPE = 0.12, 0.35, 2.5


class Lead(NamedTuple):
    """The earliest outcome, which the others follow."""

    output: str
    level: Daily
    spread: Float[np.ndarray, " horizon"]


def path_of_cases(curve: Curve, people: float) -> Daily:
    """The curve's own growth, pushed down each day by the share of people who are cases."""
    level = with_growth_kept(curve, _TRUSTED_VARIANCE / curve.first_variance)
    ahead = level[PAST:]
    moving = np.mean([weekly_growth(curve, -day - 7, -day) ** 2 for day in range(0, 84, 7)])
    # A series that has stood still for months is at its own balance, wherever that is.
    is_moving = moving / (moving + _STEADY_GROWTH**2)
    constant = _DRIFT - _TURNING * earlier_growth(curve)
    push = pushed = 0.0
    for day in range(AHEAD):
        weekly_percent = min(700 * np.exp(ahead[day] + pushed) / people, 100)
        feedback = _DEPLETION * weekly_percent + _CAUTION * np.log(
            weekly_percent + _LEAST_INCIDENCE
        )
        push = _KEPT_PUSH * push + is_moving * (constant - feedback)
        pushed += push
        ahead[day] += pushed
    return level


def follow(series: Series, lead: Lead) -> tuple[Belief, Curve]:
    """A wandering ratio to the lead, delayed. The delay and the lead's power are fitted with it."""
    mean = max(DELAY_DAYS[series.reported.output] - DELAY_DAYS[lead.output], 1)
    usual, sooner, later = (
        np.log(_delays(share * mean) @ np.exp(lead.level) + 0.02) for share in (1, 0.5, 1.5)
    )
    usual, slower = usual - usual[NOW], later - sooner
    power, ratio, share = _OF_DEATHS if series.reported.output == "deaths" else _OF_CARE
    if series.reported.output == lead.output:
        power = 1.0
    prior = ratio + _POWER_SD**2 * np.outer(usual, usual) + _DELAY_SD**2 * np.outer(slower, slower)
    curve = smooth(series.reports.since(-RECENT_DAYS), series.is_holiday, prior, power * usual)

    midweek = np.arange(3, AHEAD, 7)
    yet_to_come = _delays(mean)[PAST + midweek, PAST:] @ DAYS[PAST:] / (midweek + 0.5)
    variance = curve.variance * np.sqrt(midweek // 7 + 1) + (lead.spread * yet_to_come) ** 2
    variance = share * variance + series.backlog_variance(curve)
    return Belief(series.weeks(curve.level, curve), np.sqrt(variance)), curve


@cache
def _delays(mean: float) -> Float[np.ndarray, "day day"]:
    """A gamma distribution of delays, as a matrix. Days before the first count as the first."""
    lags = np.arange(70)
    chances = (lags + 0.5) ** (_DELAY_SHAPE - 1) * np.exp(-(lags + 0.5) * _DELAY_SHAPE / mean)
    matrix, days = np.zeros((len(DAYS), len(DAYS))), np.arange(len(DAYS))[:, None]
    np.add.at(matrix, (days, np.maximum(days - lags, 0)), chances / chances.sum())
    return matrix
