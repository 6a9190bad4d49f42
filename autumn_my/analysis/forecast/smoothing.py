"""The curve beneath a series of reports: a Gaussian process on the logarithm of the daily rate.

Weekdays and holidays scale what is reported, a report may cover several days, and one that is far
from the rest, such as a backlog, counts for little.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int
from scipy.special import softmax

from autumn_my.analysis.forecast.weeks import HORIZONS

PAST, AHEAD = 112, 7 * len(HORIZONS)
DAYS = np.arange(1 - PAST, AHEAD + 1)
"""Counted from the origin."""
NOW = PAST - 1

Daily = Float[np.ndarray, " day"]
Covariance = Float[np.ndarray, "day day"]

_LAG = np.abs(DAYS[:, None] - DAYS)
_WEEKDAYS = 0.3**2 * ((_LAG % 7 == 0) - 1 / 7) * np.exp(-_LAG / 200)
_WEEKDAYS_OF_A_STOCK = _WEEKDAYS / 100
_HOLIDAY_DIP, _HOLIDAYS_SD, _ONE_HOLIDAY_SD = -0.15, 0.15, 0.2
_ANY_LEVEL = 3.0**2
_TAIL_DEGREES = 4
_USUAL_DISPERSION, _FIRST_DISPERSION, _LEAST_DISPERSION = 0.01, 0.05, 0.002
_ROUNDS, _ROUNDS_ON_LOGS = 7, 2
_SETTLED = 0.2
_GLITCH_DAYS, _GLITCH_SD = np.array([1, 2, 3, 4, 1]), np.array([0.5, 0.5, 0.5, 0.5, 1.5])
_GLITCH_ODDS, _RISES_PER_DIP = np.array([0.3, 0.18, 0.12, 0.06, 0.1]), 0.25
"""That the reports of so many last days were all too low, by about that much on the logarithm."""


class Reports(NamedTuple):
    """In order, within `DAYS`. A stock's value is its mean over its days."""

    ends: Int[np.ndarray, " report"]
    days: Int[np.ndarray, " report"]
    values: Float[np.ndarray, " report"]
    is_stock: bool = False

    def since(self, day: int) -> "Reports":
        kept = self.ends > day
        return Reports(self.ends[kept], self.days[kept], self.values[kept], self.is_stock)


class Curve(NamedTuple):
    level: Daily
    """The logarithm of what an average day of the week would report."""
    holidays: Daily
    """What holidays add to it."""
    variance: Float[np.ndarray, " horizon"]
    """Of the level's mean in each week ahead."""
    last: int
    """The place in `DAYS` of the last report."""
    first_variance: float
    """Of the level's mean in the week after that, which tells how clear the reports are."""
    dispersion: float
    """A day's squared relative scatter, beyond that of counting."""
    is_settled: bool


def drift(sd: float, days: float) -> Covariance:
    """The running sum of a daily slope that has this sd, and forgets itself over these days."""
    summed = fade(sd, days).cumsum(0).cumsum(1)
    return summed - summed[NOW] - summed[NOW][:, None] + summed[NOW, NOW]


def fade(sd: float, days: float) -> Covariance:
    """Departures that have this sd, and pass within about these days."""
    return sd**2 * np.exp(-_LAG / days)


def weekly_variance(covariance: Covariance) -> Float[np.ndarray, " horizon"]:
    ahead = covariance[-AHEAD:, -AHEAD:].reshape(len(HORIZONS), 7, len(HORIZONS), 7)
    return np.diag(ahead.mean(axis=(1, 3)))


def smooth(
    reports: Reports,
    is_holiday: Bool[np.ndarray, " day"],
    prior: Covariance,
    shape: Daily | float = 0.0,
) -> Curve:
    """The most likely curve, by reweighted least squares. It is `shape`, give or take `prior`."""
    values, days = reports.values, reports.days
    covers = (reports.ends[:, None] >= DAYS) & ((reports.ends - days)[:, None] < DAYS)
    covers = covers / (days[:, None] if reports.is_stock else 1)
    weekdays = _WEEKDAYS_OF_A_STOCK if reports.is_stock else _WEEKDAYS
    dip, holidays = _holidays(is_holiday & (not reports.is_stock))
    prior = prior + _ANY_LEVEL
    whole = prior + weekdays + holidays
    mean = shape + dip
    mean += np.log((values.sum() + 0.5) / (covers @ np.exp(mean)).sum())

    log_rate, dispersion, trust = mean, _FIRST_DISPERSION, np.ones(len(values))
    for step in range(_ROUNDS):
        expected = covers @ np.exp(log_rate)
        slopes = covers * np.exp(log_rate) / expected[:, None]
        counting = 1 / (expected if step else values + 1)
        scatter = counting + dispersion / days
        # Logarithms find the way from a poor start, and ratios then keep the totals unbiased.
        gap = np.log((values + 0.5) / (expected + 0.5))
        if step >= _ROUNDS_ON_LOGS:
            trust = _trust(values, expected, np.maximum(abs(gap), values / expected - 1), scatter)
            gap = np.minimum(values / expected - 1, 20)
        noise, across = scatter / trust, whole @ slopes.T
        inverse = np.linalg.inv(slopes @ across + np.diag(noise))
        weights = inverse @ (gap + slopes @ (log_rate - mean))
        before, log_rate = log_rate, np.clip(mean + across @ weights, -12, 25)
        if step:
            freedom = noise * np.diag(inverse)
            excess = (noise * weights) ** 2 - freedom * counting
            dispersion = _dispersion(excess, freedom / days, trust / scatter**2 / days, dispersion)

    own, last = prior @ slopes.T, NOW + int(reports.ends[-1])
    covariance = prior - own @ inverse @ own.T
    first_variance = covariance[last + 1 : last + 8, last + 1 : last + 8].mean()
    shift, doubt = _glitch_at_the_end(reports.ends, inverse, weights)
    pull, covariance = slopes.T @ (weights - shift), covariance + own @ doubt @ own.T
    average_weekday = np.log(np.exp(weekdays[PAST : PAST + 7] @ pull).mean())
    last_week = slice(PAST - 7, PAST)
    moved = np.log1p(np.exp(log_rate[last_week]).sum()) - np.log1p(np.exp(before[last_week]).sum())
    return Curve(
        mean - dip + prior @ pull + average_weekday,
        dip + holidays @ pull,
        weekly_variance(covariance),
        last,
        first_variance,
        dispersion,
        bool(abs(moved) < _SETTLED),
    )


def _holidays(is_holiday: np.ndarray) -> tuple[Daily, Covariance]:
    """A holiday shows in the reports of its own day or the next, depending on the place."""
    on = is_holiday.astype(float)
    after = np.append(0, on[:-1])
    shared = _HOLIDAYS_SD**2 * (np.outer(on, on) + np.outer(after, after))
    return _HOLIDAY_DIP * (on + after), shared + np.diag(_ONE_HOLIDAY_SD**2 * np.maximum(on, after))


def _glitch_at_the_end(
    ends: np.ndarray, inverse: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and covariance of what the weights owe to the last few days being off together.

    With no later report to contradict them, the curve would take a long weekend for a collapse.
    """
    spans = ends > ends[-1] - _GLITCH_DAYS[:, None]
    directions, pulls = spans @ inverse, spans @ weights
    variances = 1 / (1 / _GLITCH_SD**2 + (directions * spans).sum(axis=1))
    sizes = variances * pulls
    odds = np.log(_GLITCH_ODDS * np.where(sizes < 0, 1, _RISES_PER_DIP))
    odds += (sizes * pulls + np.log(variances / _GLITCH_SD**2)) / 2
    chances = softmax(np.append(odds, 0))[:-1]
    shift = (chances * sizes) @ directions
    doubt = (directions.T * chances * (sizes**2 + variances)) @ directions
    return shift, doubt - np.outer(shift, shift)


def _trust(
    values: np.ndarray, expected: np.ndarray, gap: np.ndarray, scatter: np.ndarray
) -> np.ndarray:
    """Student's t weights. A handful where hardly any were expected is news, not an outlier."""
    trust = np.minimum((_TAIL_DEGREES + 3) / (_TAIL_DEGREES + gap**2 / scatter), 1)
    return np.where(expected < 3, np.maximum(trust, np.minimum(6 / (values + 1), 1)), trust)


def _dispersion(excess: np.ndarray, freedom: np.ndarray, weights: np.ndarray, now: float) -> float:
    """A weighted moment estimate, with the usual value counting as one more report."""
    usual = 1 / (now + _USUAL_DISPERSION) ** 2
    estimate = (weights @ excess + usual * _USUAL_DISPERSION) / (weights @ freedom + usual)
    return max(float(estimate), _LEAST_DISPERSION)
