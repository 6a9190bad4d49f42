"""A share, such as a variant's: its log odds drift, as when one strain replaces another."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from autumn_my.analysis.forecast.distribution import STANDARD
from autumn_my.analysis.forecast.smoothing import DAYS, PAST, drift, fade, weekly_variance
from autumn_my.analysis.forecast.weeks import HORIZONS, LEVELS, RECENT_DAYS, Quantiles, by_week

_PRIOR = drift(0.09, 300) + fade(0.2, 14) + 4.0**2
_CLUSTERING = 0.2**2
_ROUNDS = 12


def share_quantiles(reports: pd.DataFrame, origin: pd.Timestamp) -> Quantiles:
    """Of the share in each week ahead, in a sample of the usual size. NaN without recent data."""
    ends, days = np.asarray((reports.index - origin).days), reports["days"].to_numpy()
    kept = ends - days >= -PAST
    if not (ends[kept] > -RECENT_DAYS).any():
        return np.full((len(HORIZONS), len(LEVELS)), np.nan)
    counts, trials = (reports[name].to_numpy()[kept] for name in ("value", "trials"))
    covers = ((ends[:, None] >= DAYS) & ((ends - days)[:, None] < DAYS))[kept] / days[kept, None]
    across = _PRIOR @ covers.T
    fitted = logit((counts + 0.5) / (trials + 1))
    for _ in range(_ROUNDS):
        information = trials * expit(fitted) * expit(-fitted)
        pseudo = fitted + np.clip((counts - trials * expit(fitted)) / information, -3, 3)
        inverse = np.linalg.inv(covers @ across + np.diag(1 / information + _CLUSTERING))
        weights = inverse @ pseudo
        fitted = covers @ across @ weights + _CLUSTERING * weights
    centre = by_week((across @ weights)[PAST:]).mean(-1)
    variance = weekly_variance(_PRIOR - across @ inverse @ across.T) + _CLUSTERING
    sample = np.median((trials * np.maximum(7 / days[kept], 1))[-4:])
    variance += 1 / (1 + sample * expit(centre) * expit(-centre))
    shares = expit(centre[:, None] + np.sqrt(variance)[:, None] * STANDARD)
    # A sample often has none, or all, of what is very rare or very common.
    return np.where(np.minimum(shares, 1 - shares) < 0.5 / sample, shares.round(), shares)
