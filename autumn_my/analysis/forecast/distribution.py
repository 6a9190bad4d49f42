"""From a belief about a week's expected value to the quantiles of what will be reported."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from scipy.special import pdtr, stdtrit

from autumn_my.analysis.forecast.weeks import LEVELS, Quantiles

ByHorizon = Float[np.ndarray, "... horizon"]

TAIL_DEGREES = 5
STANDARD = stdtrit(TAIL_DEGREES, LEVELS)
_STRATA = stdtrit(TAIL_DEGREES, (np.arange(400) + 0.5) / 400)
_MANY = 100
_WIDEST = 2.0
_CLUSTERING = 0.4
"""Rare events come in clusters, so the fewer are expected, the less sure is their rate."""


class Belief(NamedTuple):
    """The logarithm of the expected value is ln(`centre`) plus `spread` times Student's t."""

    centre: ByHorizon
    spread: ByHorizon


def spread_of_report(belief: Belief) -> ByHorizon:
    """Roughly, on ln(1 + x), with the noise of counting."""
    share = belief.centre / (1 + belief.centre)
    return np.sqrt(belief.spread**2 * share**0.6 + 1.2 * share / (1 + belief.centre))


def rough_log_quantiles(belief: Belief) -> Quantiles:
    """On ln(1 + x). Quick, and close enough to mark earlier forecasts by."""
    median = np.log1p(belief.centre) - 0.4 * belief.centre / (1 + belief.centre) ** 2
    return np.maximum(median[..., None] + spread_of_report(belief)[..., None] * STANDARD, 0)


def quantiles(belief: Belief) -> Quantiles:
    """Of a Poisson count about the expected value. Large ones are not rounded."""
    centre = belief.centre[:, None]
    spread = np.minimum(belief.spread[:, None] * (1 + 1 / centre) ** _CLUSTERING, _WIDEST)
    result = centre * np.exp(np.sqrt(spread**2 + 0.8 / np.maximum(centre, 1)) * STANDARD)
    if (is_few := belief.centre < _MANY).any():
        means = (centre * np.exp(spread * _STRATA))[is_few, None]
        below, above = np.full_like(result[is_few], -1), np.ceil(3 * result[is_few] + 20)
        while (is_open := above - below > 1).any():
            middle = np.where(is_open, (below + above) // 2, above)
            is_reached = pdtr(middle[..., None], means).mean(-1) >= LEVELS
            below, above = np.where(is_reached, below, middle), np.where(is_reached, middle, above)
        result[is_few] = above
    return result
