"""Joining the members, by how each did in the weeks before the origin."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from scipy.special import expit

from autumn_my.analysis.forecast.distribution import (
    Belief,
    ByHorizon,
    rough_log_quantiles,
    spread_of_report,
)
from autumn_my.analysis.forecast.scoring import weighted_interval_score
from autumn_my.analysis.forecast.weeks import HORIZONS, LEVELS

Record = Float[np.ndarray, "weeks_ago horizon"]
"""The first row is the origin's own, and each of the others is from a week earlier."""

_AHEAD = np.array(HORIZONS)
_ODDS = {"notifications": 1.2 + 0 * _AHEAD, "deaths": 1.45 + 0.45 * _AHEAD}
_ODDS_FOR_CARE = 0.75 + 0.45 * _AHEAD
"""The logarithm of the mechanistic member's weight over the other's, before any record."""
_LEARNING, _SCORES_IN_PRIOR, _ERRORS_IN_PRIOR, _MEMORY_WEEKS = 5.5, 3, 10, 26
_USUAL_ERROR, _LARGEST_ERROR = 0.8, 3
"""In spreads. The limit keeps a glitch in the reports from widening months of forecasts."""
_NEIGHBOURS = np.exp(-np.abs(_AHEAD[:, None] - _AHEAD))


class Joined(NamedTuple):
    belief: Belief
    weight: ByHorizon
    """Of the mechanistic member."""
    widening: ByHorizon
    """What earlier errors multiplied the spread by."""


def join(mechanistic: Belief, growth: Belief, outcomes: Record, target: str) -> Joined:
    """Each belief is a `Record`, with NaN where there was none. So are the outcomes to date."""
    logs, odds = np.log1p(outcomes), _ODDS.get(target, _ODDS_FOR_CARE)
    informed, own = (
        weighted_interval_score(rough_log_quantiles(each), logs) for each in (mechanistic, growth)
    )
    advantage = (own - informed) / (own + informed + 1e-3)
    weights = expit(
        odds + _LEARNING * _so_far(advantage) / (_so_far(np.isfinite(advantage)) + _SCORES_IN_PRIOR)
    )
    weights = np.where(np.isnan(mechanistic.centre), 0, weights)
    centre, spread = (
        np.where(weights > 0, *pair) for pair in zip(mechanistic, growth, strict=True)
    )
    joined = Belief(
        centre**weights * growth.centre ** (1 - weights),
        weights * spread + (1 - weights) * growth.spread,
    )

    whole = spread_of_report(joined)
    errors = _LARGEST_ERROR * np.tanh(abs(logs - np.log1p(joined.centre)) / whole / _LARGEST_ERROR)
    # Where counting is most of the noise, an error says little about the spread.
    telling = (joined.spread * joined.centre / (1 + joined.centre) / whole) ** 2
    seen = _so_far(telling * np.isfinite(errors))[0] + _ERRORS_IN_PRIOR
    widening = (_so_far(telling * errors / _USUAL_ERROR)[0] + _ERRORS_IN_PRIOR) / seen
    return Joined(Belief(joined.centre[0], joined.spread[0] * widening), weights[0], widening)


def _so_far(marks: Record) -> Record:
    """For each row, the sum of the marks that were in by then. Old and far ones count for less."""
    rows = np.arange(len(marks))
    age = (rows - rows[:, None])[..., None] - _AHEAD
    worth = np.where(age >= 0, np.exp(-age / _MEMORY_WEEKS), 0)
    return (worth * np.nan_to_num(marks)).sum(axis=1) @ _NEIGHBOURS


def chance_above(quantiles: Float[np.ndarray, " quantile"], threshold: float) -> float:
    """Linear between quantiles. Beyond the outermost, 0 and 1 mean under 1% and over 99%."""
    if np.isnan(threshold) or np.isnan(quantiles).any():
        return np.nan
    return float(1 - np.interp(threshold, quantiles, LEVELS, left=0, right=1))
