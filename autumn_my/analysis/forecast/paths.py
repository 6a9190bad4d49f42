"""Other quantiles, and whole paths, from a forecast's stored quantiles."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float
from scipy.special import ndtr, stdtrit

from autumn_my.analysis.forecast.distribution import STANDARD, TAIL_DEGREES
from autumn_my.analysis.forecast.weeks import HORIZONS

_AHEAD = np.array(HORIZONS)
_WEEKS_ALIKE = np.minimum(_AHEAD[:, None], _AHEAD) / np.maximum(_AHEAD[:, None], _AHEAD)
_WEEKS_OF_CASES, _WEEKS_OF_OTHERS = _WEEKS_ALIKE**0.4, _WEEKS_ALIKE**0.75
_SHARED_WITH_CASES = np.array([0.15, 0.2, 0.35, 0.5])
"""These follow the rank correlations of errors in cases and deaths in the European backtest."""
_RAREST = 0.001


def at_levels(
    quantiles: Float[np.ndarray, " quantile"], levels: Float[np.ndarray, " level"]
) -> Float[np.ndarray, " level"]:
    """Straight between the quantiles on the scale that made them, and onwards past the last."""
    logs = np.log1p(quantiles)
    at = stdtrit(TAIL_DEGREES, np.clip(levels, _RAREST, 1 - _RAREST))
    slope = (logs[-2] - logs[1]) / (STANDARD[-2] - STANDARD[1])
    beyond = at - np.clip(at, STANDARD[0], STANDARD[-1])
    return np.maximum(np.expm1(np.interp(at, STANDARD, logs) + slope * beyond), 0)


def path_levels(
    targets: Sequence[str], count: int, random: np.random.Generator
) -> Float[np.ndarray, "target horizon path"]:
    """Each path's place in each week's distribution. A high week tends to follow a high one."""
    cases = random.multivariate_normal(0 * _AHEAD, _WEEKS_OF_CASES, count, method="cholesky")
    own = random.multivariate_normal(
        0 * _AHEAD, _WEEKS_OF_OTHERS, (len(targets), count), method="cholesky"
    )
    scores = _SHARED_WITH_CASES * cases + np.sqrt(1 - _SHARED_WITH_CASES**2) * own
    scores[np.array(targets) == "notifications"] = cases
    return ndtr(scores).swapaxes(1, 2)
