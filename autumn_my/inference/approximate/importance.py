"""Pareto-smoothed importance sampling from a Student-t proposal, with resampling.

The proposal starts as the Laplace fit, and learns the posterior's shape from a few pilot rounds.
Only the draws of the final round are kept, so their weights are exact.
"""

from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Array
from scipy.special import softmax

from autumn_my.compiling import compiled
from autumn_my.errors import InputError
from autumn_my.inference.approximate.laplace import Approximation, mode_doubts
from autumn_my.inference.approximate.student_t_proposal import Proposal
from autumn_my.inference.density.problem import Problem
from autumn_my.inference.mode.search import Mode
from autumn_my.progress import Advance, task
from autumn_my.workers import SERIAL, Workers

_BATCH = 250
_PILOTS = (2000, 2000, 4000, 8000)
_LEAST_PILOT_SHARE = 0.1
_PROPOSALS_PER_DRAW = 10

MOST_PARETO_K = 0.7
LEAST_EFFECTIVE_SIZE = 400


class _Weighted(NamedTuple):
    positions: np.ndarray
    log_densities: np.ndarray
    log_ratios: np.ndarray


@compiled
def _log_densities(problem: Problem, positions: Array) -> Array:
    return jax.lax.map(problem.log_density, positions)


def _weigh_job(job: tuple[Problem, Proposal, list[int]]) -> _Weighted:
    problem, proposal, seed = job
    positions, log_proposal = proposal.draw(_BATCH, np.random.default_rng(seed))
    log_densities = np.asarray(_log_densities(problem, positions))
    return _Weighted(positions, log_densities, log_densities - log_proposal)


def _weigh(
    problem: Problem,
    proposal: Proposal,
    count: int,
    seed: list[int],
    workers: Workers,
    advance: Advance,
) -> _Weighted:
    batches = []
    jobs = ((problem, proposal, [*seed, batch]) for batch in range(-(-count // _BATCH)))
    for batch in workers.map(_weigh_job, jobs):
        batches.append(batch)
        advance(_BATCH)
    weighted = _Weighted(*map(np.concatenate, zip(*batches, strict=True)))
    if np.isfinite(weighted.log_ratios).mean() < 0.05:
        raise InputError(
            "calibration.sampler: the model fails at nearly every point that importance proposes. "
            "Use nuts or metropolis."
        )
    return weighted


def smoothed_weights(log_ratios: np.ndarray) -> tuple[np.ndarray, float]:
    """Pareto-smoothed weights that sum to one, and the shape k of their tail."""
    from arviz_stats.base import array_stats

    finite = np.isfinite(log_ratios)
    weights = np.zeros(log_ratios.size)
    with np.errstate(all="ignore"):
        # ArviZ takes the log likelihoods of cross-validation, which are minus the log ratios.
        smoothed, shape = array_stats.psislw(log_ratios[finite].max() - log_ratios[finite])
    sound = np.isfinite(shape) and not np.isnan(smoothed).any()
    weights[finite] = softmax(smoothed if sound else log_ratios[finite])
    return weights, float(shape) if sound else np.inf


def _tempered_weights(log_ratios: np.ndarray) -> np.ndarray:
    """Weights flattened until enough draws count: a step from the proposal to the posterior."""
    for power in 0.8 ** np.arange(100):
        weights = softmax(power * log_ratios)
        if 1 / (weights @ weights) >= _LEAST_PILOT_SHARE * np.isfinite(log_ratios).sum():
            break
    return weights


def _resample(weights: np.ndarray, draws: int, random: np.random.Generator) -> np.ndarray:
    """Systematic resampling, which repeats as few draws as it can, in a shuffled order."""
    cumulative = np.cumsum(weights)
    levels = (np.arange(draws) + random.uniform()) / draws * cumulative[-1]
    return random.permutation(np.searchsorted(cumulative, levels))


def _doubts(shape: float, effective: float) -> list[str]:
    doubts = []
    if shape > MOST_PARETO_K:
        doubts.append(f"the weights' Pareto k is {shape:.2f}, above {MOST_PARETO_K}")
    if effective < LEAST_EFFECTIVE_SIZE:
        doubts.append(
            f"the weights' effective size is {effective:.0f}, below {LEAST_EFFECTIVE_SIZE}"
        )
    return doubts


def sample_importance(
    problem: Problem, mode: Mode, draws: int, seed: int, workers: Workers = SERIAL
) -> Approximation:
    """Draws resampled from ten times as many weighted proposals."""
    proposal = Proposal(mode.position, mode.spread)
    count = max(_PROPOSALS_PER_DRAW * draws, _PILOTS[-1])
    with task("Importance sampling", sum(_PILOTS) + count) as advance:
        for number, size in enumerate(_PILOTS):
            pilot = _weigh(problem, proposal, size, [seed, 2, number], workers, advance)
            proposal = proposal.refitted(pilot.positions, _tempered_weights(pilot.log_ratios))
        final = _weigh(problem, proposal, count, [seed, 3, 0], workers, advance)
    weights, shape = smoothed_weights(final.log_ratios)
    effective = float(1 / (weights @ weights))
    chosen = _resample(weights, draws, np.random.default_rng([seed, 4]))
    diagnostics = {
        "pareto_k": shape,
        "effective_size": effective,
        "proposals": weights.size,
        "distinct_draws": np.unique(chosen).size,
        "failed_draws": int(np.isinf(final.log_densities).sum()),
        "rival_share": mode.rival_share,
    }
    reasons = (*mode_doubts(mode), *_doubts(shape, effective))
    return Approximation(final.positions[chosen], final.log_densities[chosen], diagnostics, reasons)
