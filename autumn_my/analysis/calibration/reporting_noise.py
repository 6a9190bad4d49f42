"""Weeks as they would be reported, with the same luck in every scenario.

Each value is its distribution's quantile at a level that the scenarios share. Drawn apart, their
noise would swamp the differences between them.
"""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from jaxtyping import Float
from scipy import stats

from autumn_my.analysis.calibration.posterior_predictive import target_labels
from autumn_my.config.study import Study
from autumn_my.engines.interface import Draws
from autumn_my.inference.density.likelihoods import COUNTS, FLOOR, with_clusters

Weeks = Float[np.ndarray, "scenario draw week"]
_EDGE = 1e-12


class Noise(NamedTuple):
    likelihood: str
    dispersion: Float[np.ndarray, " draw"]
    cluster_size: float | None = None
    is_daily: bool = False
    """Whether the dispersion is that of a day's report, and not of a week's."""


def fitted_noise(study: Study, output: str, values: Draws, fit: xr.DataTree) -> Noise | None:
    """That of the output's most recent target, among those fitted by day or by week."""
    count, labels = len(next(iter(values.values()))), target_labels(study)
    latest_first = sorted(study.targets.items(), key=lambda each: each[1].last or study.cutoff)
    for key, target in latest_first[::-1]:
        if study.output_of(key) != output or target.likelihood in ("binomial", "pseudo"):
            continue
        written = f"{key}_dispersion" if target.dispersion is None else target.dispersion
        written = 0.0 if target.likelihood == "poisson" else written
        days = {"week": 7, "day": _days_per_report(fit, labels[key]) / target.every}
        if days.get(target.period, np.inf) > 7 or (
            isinstance(written, str) and written not in values
        ):
            continue
        dispersion = values[written] if isinstance(written, str) else np.full(count, written)
        return Noise(target.likelihood, dispersion, target.cluster_size, days[target.period] < 7)
    return None


def _days_per_report(fit: xr.DataTree, label: str) -> float:
    """A daily target takes weekly reports as they are."""
    if "fit" not in fit.children:
        return 1.0
    table = fit.children["fit"].to_dataset()
    dates = table["date"].values[table["target"].values == label]
    return float(np.median(np.diff(dates) / np.timedelta64(1, "D"))) if len(dates) > 1 else 1.0


def reported_weeks(
    daily: Float[np.ndarray, "scenario draw day"],
    is_flow: bool,
    noise: Noise | None,
    random: np.random.Generator,
) -> Weeks:
    """Totals of a flow, and means of anything else. The draws are the first of the noise's."""
    if noise and noise.is_daily:
        daily = _observed(daily, noise, random)
    days = daily.reshape(*daily.shape[:2], -1, 7)
    weeks = days.sum(-1) if is_flow else days.mean(-1)
    return _observed(weeks, noise, random) if noise and not noise.is_daily else weeks


def divided(
    totals: Weeks,
    expected: Float[np.ndarray, "scenario draw week group"],
    noise: Noise | None,
    random: np.random.Generator,
) -> Float[np.ndarray, "scenario draw week group"]:
    """Each total shared among the groups: multinomially if it is a count, else in proportion."""
    weights = np.maximum(expected, FLOOR)
    if noise is None or noise.likelihood not in COUNTS:
        return totals[..., None] * weights / weights.sum(-1, keepdims=True)
    parts, left = [], totals
    for group in range(weights.shape[-1] - 1):
        share = weights[..., group] / weights[..., group:].sum(-1)
        parts.append(stats.binom.ppf(_levels(totals, random), left, share))
        left = left - parts[-1]
    return np.stack([*parts, left], axis=-1)


def _levels(like: np.ndarray, random: np.random.Generator) -> np.ndarray:
    return random.uniform(_EDGE, 1 - _EDGE, like.shape[1:])


def _observed(expected: np.ndarray, noise: Noise, random: np.random.Generator) -> Any:
    levels, mean = _levels(expected, random), np.maximum(expected, FLOOR)
    dispersion = noise.dispersion[: expected.shape[1], None]
    if noise.likelihood == "normal":
        return np.maximum(mean + dispersion * stats.norm.ppf(levels), 0)
    if noise.likelihood == "log_normal":
        return mean * np.exp(dispersion * stats.norm.ppf(levels))
    if noise.likelihood == "poisson":
        return stats.poisson.ppf(levels, mean)
    size = 1 / np.maximum(with_clusters(dispersion, noise.cluster_size, mean), FLOOR)
    return stats.nbinom.ppf(levels, size, size / (size + mean))
