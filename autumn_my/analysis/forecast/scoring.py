"""Marking quantile forecasts against what happened."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from jaxtyping import Float

from autumn_my.analysis.forecast.weeks import LEVELS, Quantiles, at_level

Values = Float[np.ndarray, "..."]
Levels = Float[np.ndarray, " quantile"]

ALL = "all"
MEMBERS = ("mechanistic", "growth")
SCORES = (
    "wis_log",
    "wis_natural",
    "relative_wis_log",
    "relative_wis_natural",
    "coverage_50",
    "coverage_90",
    "bias",
)


def weighted_interval_score(quantiles: Quantiles, truth: Values, levels: Levels = LEVELS) -> Values:
    """Twice the mean pinball loss. Lower is better."""
    error = np.asarray(truth)[..., None] - quantiles
    return 2 * np.maximum(levels * error, (levels - 1) * error).mean(-1)


def bias(quantiles: Quantiles, truth: Values) -> Values:
    """From −1 (every quantile too low) to 1 (every one too high); 0 if the median is right.

    It is 1 − 2q, where q is the first level, going out from the median, to reach the truth.
    """
    column, median = np.asarray(truth)[..., None], at_level(quantiles, 0.5)
    below = np.where(quantiles <= column, LEVELS, 0).max(-1)
    above = np.where(quantiles >= column, LEVELS, 1).min(-1)
    return 1 - 2 * np.select([truth < median, truth > median], [below, above], 0.5)


def covered(quantiles: Quantiles, truth: Values, lower: float, upper: float) -> np.ndarray:
    return (at_level(quantiles, lower) <= truth) & (truth <= at_level(quantiles, upper))


def score_table(
    backtest: xr.Dataset,
    spans: Mapping[str, list[int]] | None = None,
    pooled: Mapping[str, list[str]] | None = None,
) -> pd.DataFrame:
    """Mean scores by model, target and horizon, with the horizon `all` for them together.

    `spans` of horizons and `pooled` targets get rows of their own, under their names.
    A week counts if it was observed and every model forecast it, so all are marked on the same.
    The exception is a member of the ensemble, which is marked on those of them that it forecast.
    """
    is_made = backtest["quantiles"].notnull().all("quantile")
    is_member = is_made["model"].isin(MEMBERS)
    complete = (is_made | is_member).all("model")
    marked = backtest.assign(observed=backtest["observed"].where(complete))
    horizons = {str(each): [each] for each in backtest["horizon"].values}
    horizons |= {**(spans or {}), ALL: list(backtest["horizon"].values)}
    targets = {each: [each] for each in backtest["target"].values.tolist()} | dict(pooled or {})
    return pd.DataFrame(
        {"model": model, "target": target, "horizon": name}
        | _mean_scores(marked.sel(target=together, horizon=chosen), model)
        for model in backtest["model"].values.tolist()
        for target, together in targets.items()
        for name, chosen in horizons.items()
    )


def score_array(table: pd.DataFrame) -> xr.DataArray:
    """A table of scores on its first three columns, with the horizon as `weeks`, and `score`."""
    indexed = table.set_index(list(table.columns[:3]))
    return xr.DataArray.from_series(
        indexed.rename_axis(index={"horizon": "weeks"}, columns="score").stack()
    )


def _mean_scores(backtest: xr.Dataset, model: str) -> dict[str, Any]:
    is_made = backtest["quantiles"].sel(model=model).notnull().all("quantile")
    known = (backtest["observed"].notnull() & is_made).values
    if not known.any():
        return {"forecasts": 0} | dict.fromkeys(SCORES, np.nan)
    truth = backtest["observed"].values[known]
    own, flat = (backtest["quantiles"].sel(model=name).values[known] for name in (model, "flat"))
    natural, flat_natural = (weighted_interval_score(each, truth).mean() for each in (own, flat))
    log, flat_log = (
        weighted_interval_score(np.log1p(each), np.log1p(truth)).mean() for each in (own, flat)
    )
    return {
        "forecasts": len(truth),
        "wis_log": log,
        "wis_natural": natural,
        "relative_wis_log": log / flat_log if flat_log else np.nan,
        "relative_wis_natural": natural / flat_natural if flat_natural else np.nan,
        "coverage_50": covered(own, truth, 0.25, 0.75).mean(),
        "coverage_90": covered(own, truth, 0.05, 0.95).mean(),
        "bias": bias(own, truth).mean(),
    }
