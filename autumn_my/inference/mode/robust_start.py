"""A robust loss in place of the likelihood, from which the search for the mode sets out.

A start whose epidemic explodes or dies misses the data by orders of magnitude, where a real
likelihood is a cliff or a plain. Here residuals are logarithmic, large ones count only linearly,
and the observations can be brought in from first to last.
"""

import numpy as np
from scipy.special import expit

from autumn_my.inference.density.likelihoods import COUNTS
from autumn_my.inference.density.problem import Problem, Term
from autumn_my.inference.mode.gauss_newton import Point

_LOG_SCATTER = 0.25
_LINEAR_BEYOND = 2.0
LAST_STAGE = 12
_TOLERABLE_RESIDUAL = 3.0


def _share_residuals(term: Term, logit: np.ndarray) -> tuple[np.ndarray, ...]:
    hits, misses = term.values, term.trials - term.values
    some_hits, some_misses = np.maximum(hits, 0.5), np.maximum(misses, 0.5)
    gap = logit - np.log(some_hits / some_misses)
    variance = _LOG_SCATTER**2 + 1 / some_hits + 1 / some_misses
    return *_one_sided(gap, (hits == 0) * 1.0 - (misses == 0)), variance / (term.trials > 0)


def _one_sided(gap: np.ndarray, side: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An observed zero objects only to predictions above it (side 1), and a full count to below."""
    softened = side * np.logaddexp(0, side * gap)
    return np.where(side, softened, gap), np.where(side, expit(side * gap), 1.0)


def _term_residuals(term: Term, linked: np.ndarray) -> tuple[np.ndarray, ...]:
    """Residuals, their slopes in the linked prediction, and their variances."""
    ones = np.ones_like(linked)
    if term.likelihood == "binomial":
        return _share_residuals(term, linked)
    if term.likelihood in COUNTS:
        counts = np.maximum(term.values, 0.5)
        gap = linked - np.log(counts)
        return *_one_sided(gap, ones * (term.values == 0)), _LOG_SCATTER**2 + 1 / counts
    if term.likelihood == "log_normal":
        return linked - np.log(term.values), ones, ones * _LOG_SCATTER**2
    # The inverse sinh is a logarithm that also takes zeros and negative values.
    unit = np.abs(term.values).max(initial=0.0) / 100 or 1.0
    gap = np.arcsinh(linked / unit) - np.arcsinh(term.values / unit)
    weakness = linked.size if term.likelihood == "pseudo" else 1
    return gap, 1 / np.hypot(unit, linked), ones * _LOG_SCATTER**2 * weakness


def _residuals(problem: Problem, linked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Standardised residuals and their slopes."""
    ends = np.cumsum([term.values.size for term in problem.terms], dtype=int)
    with np.errstate(all="ignore"):
        parts = map(_term_residuals, problem.terms, np.split(linked, ends))
        gap, slope, variance = np.concatenate([np.zeros((3, 0)), *map(np.array, parts)], axis=1)
        return gap / np.sqrt(variance), slope / np.sqrt(variance)


def _stages(problem: Problem) -> np.ndarray:
    """The stage at which each observation comes in. Those without times are there throughout."""
    parts = [np.full(t.values.size, np.nan) if t.times is None else t.times for t in problem.terms]
    times = np.concatenate([np.zeros(0), *parts])
    distinct = np.unique(times[~np.isnan(times)])
    share = (np.searchsorted(distinct, times) + 1) / max(distinct.size, 1)
    return np.where(np.isnan(times), 1, np.ceil(share * LAST_STAGE))


def robust_point(problem: Problem, stage: int, z: np.ndarray, linked: np.ndarray) -> Point:
    """Minus the pseudo-Huber loss of the data up to `stage`, with standard normal priors."""
    residual, slope = _residuals(problem, linked)
    included = _stages(problem) <= stage
    with np.errstate(all="ignore"):
        softening = np.hypot(1, residual / _LINEAR_BEYOND)
        value = -(_LINEAR_BEYOND**2) * (softening - 1) @ included - z @ z / 2
        weight = included * slope / softening
        score, information = -weight * residual, weight * slope
    return Point(z, linked, value if np.isfinite(value) else -np.inf, score, -z, information)


def stage_within_reach(problem: Problem, stage: int, linked: np.ndarray) -> int:
    """The stage after this one, or a later one if the prediction is tolerable up to there."""
    misses, stages = np.abs(_residuals(problem, linked)[0]), _stages(problem)
    for later in range(stage + 1, LAST_STAGE + 1):
        own = misses[stages == later]
        if own.size and own.mean() > _TOLERABLE_RESIDUAL:
            return later
    return LAST_STAGE + 1
