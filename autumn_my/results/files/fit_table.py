"""How close the model is to its targets, from the rows of `fit.csv`."""

import pandas as pd


def closeness(fit: pd.DataFrame) -> pd.DataFrame:
    """By target: the median absolute error as a share, and the share inside the 90% band.

    An observation of zero has no relative error, and counts only in the second.
    """
    error = (fit["q50"] / fit["observed"].where(fit["observed"] > 0) - 1).abs()
    inside = fit["observed"].between(fit["q05"], fit["q95"])
    by_target = pd.DataFrame({"error": error, "inside": inside}).groupby(fit["target"], sort=False)
    return by_target.agg({"error": "median", "inside": "mean"})
