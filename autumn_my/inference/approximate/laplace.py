"""Draws from the Laplace approximation, each corrected to follow the posterior's ridge.

A Gaussian draw leaves a thin curved ridge at once, and its trajectory misses the data. So each
draw is moved until its prediction, projected on the Jacobian at the mode, is the one that the
linear model gave it: randomise-then-optimise, by chord iterations of one solve each.
"""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import numpy as np
from scipy.special import chdtri

from autumn_my.errors import InputError
from autumn_my.inference.density.problem import Problem
from autumn_my.inference.mode.gauss_newton import (
    anderson,
    jacobians,
    linked_prediction,
    posterior_point,
)
from autumn_my.inference.mode.search import Mode
from autumn_my.progress import task
from autumn_my.workers import SERIAL, Workers

_DRAWS_PER_JOB = 20
_ATTEMPTS = 5
_CHORDS = 12
_TOLERANCE = 0.05
"""What is left of the correction, in posterior standard deviations per parameter."""
_SHORTEST_STRIDE = 0.2

MOST_FAILED = 0.05
MOST_STRAYS = 0.05
MOST_RIVAL_SHARE = 0.1
DEFICIT_RATIOS = (0.75, 1.33)


@dataclass(frozen=True)
class Approximation:
    """Unconstrained draws, with the evidence for trusting them and any `reasons` not to."""

    positions: np.ndarray
    log_densities: np.ndarray
    diagnostics: dict[str, float]
    reasons: tuple[str, ...]


class _Linearisation(NamedTuple):
    """The posterior at its mode, in whitened coordinates w: position = centre + spread @ w."""

    centre: np.ndarray
    spread: np.ndarray
    linked: np.ndarray
    jacobian: np.ndarray
    projection: np.ndarray


class _Draw(NamedTuple):
    position: np.ndarray
    log_density: float
    gaussian_deficit: float
    failures: int


def mode_doubts(mode: Mode) -> list[str]:
    """Reasons to distrust anything built around this mode."""
    doubts = [] if mode.converged else ["the search for the mode stopped short of a peak"]
    if mode.rival_share > MOST_RIVAL_SHARE:
        doubts.append(f"other peaks appear to hold {mode.rival_share:.0%} of the posterior")
    return doubts


def _linearise(job: tuple[Problem, Mode, np.ndarray]) -> _Linearisation:
    problem, mode, jacobian = job
    point = posterior_point(problem, mode.position, linked_prediction(problem, mode.position))
    spread = mode.spread
    whitened = jacobian @ spread
    return _Linearisation(
        mode.position, spread, point.linked, whitened, whitened.T * point.information
    )


def _correct(
    problem: Problem, linear: _Linearisation, gaussian: np.ndarray, guess: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """The whitened position that stands for this Gaussian draw, and its prediction."""
    following, smallest = anderson(_CHORDS), np.inf
    for _ in range(_CHORDS):
        linked = linked_prediction(problem, linear.centre + linear.spread @ guess)
        with np.errstate(all="ignore"):
            nonlinearity = linked - linear.linked - linear.jacobian @ guess
            update = gaussian - linear.projection @ nonlinearity - guess
            size = np.sqrt(np.mean(update**2))
        if size < _TOLERANCE:
            return guess, linked
        if not size < 10 * smallest:
            return None
        smallest = min(smallest, size)
        guess = following(guess, update)
    return None


def _randomise_then_optimise(
    problem: Problem, linear: _Linearisation, gaussian: np.ndarray
) -> tuple[np.ndarray, float]:
    """A corrected draw and its log density. One out of reach is approached in shorter strides."""
    reached, stride, curve = 0.0, 1.0, np.zeros_like(gaussian)
    while stride > _SHORTEST_STRIDE:
        share = min(reached + stride, 1.0)
        found = _correct(problem, linear, share * gaussian, share * gaussian + share**2 * curve)
        if found is None:
            stride /= 2
        elif share < 1:
            reached, curve = share, (found[0] - share * gaussian) / share**2
        else:
            position = linear.centre + linear.spread @ found[0]
            return position, posterior_point(problem, position, found[1]).value
    return linear.centre, -np.inf


def _draw(problem: Problem, linear: _Linearisation, random: np.random.Generator) -> _Draw:
    for failures in range(_ATTEMPTS):
        gaussian = random.normal(size=linear.centre.size)
        position, log_density = _randomise_then_optimise(problem, linear, gaussian)
        if np.isfinite(log_density):
            return _Draw(position, log_density, float(gaussian @ gaussian) / 2, failures)
    return _Draw(linear.centre, -np.inf, np.nan, _ATTEMPTS)


def _draw_job(job: tuple[Problem, _Linearisation, int, range]) -> list[_Draw]:
    problem, linear, seed, numbers = job
    problem = jax.device_put(problem)
    return [_draw(problem, linear, np.random.default_rng([seed, 1, number])) for number in numbers]


def _diagnostics(mode: Mode, drawn: list[_Draw]) -> dict[str, float]:
    """Under a Gaussian, twice a draw's fall in log density from the peak is chi-square."""
    usable = [draw for draw in drawn if np.isfinite(draw.log_density)]
    deficits = mode.log_density - np.array([draw.log_density for draw in usable])
    failures = sum(draw.failures for draw in drawn)
    return {
        "median_deficit": float(np.median(deficits)),
        "gaussian_median_deficit": float(np.median([draw.gaussian_deficit for draw in usable])),
        "stray_share": float(np.mean(2 * deficits > chdtri(mode.position.size, 0.001))),
        "failed_draws": failures,
        "failed_share": failures / (failures + len(usable)),
        "rival_share": mode.rival_share,
    }


def _doubts(found: dict[str, float]) -> list[str]:
    doubts = []
    deficit, gaussian = found["median_deficit"], found["gaussian_median_deficit"]
    if not DEFICIT_RATIOS[0] <= deficit / gaussian <= DEFICIT_RATIOS[1]:
        doubts.append(
            f"the median draw lies {deficit:.1f} below the peak in log density, "
            f"where a Gaussian posterior would give {gaussian:.1f}"
        )
    if found["stray_share"] > MOST_STRAYS:
        doubts.append(
            f"{found['stray_share']:.0%} of draws fit worse than 1 in 1,000 should, "
            "so intervals may be too wide"
        )
    if found["failed_share"] > MOST_FAILED:
        doubts.append(
            f"{found['failed_share']:.0%} of draws could not follow the posterior's ridge and "
            "were replaced, so intervals may be too narrow"
        )
    return doubts


def sample_laplace(
    problem: Problem, mode: Mode, draws: int, seed: int, workers: Workers = SERIAL
) -> Approximation:
    """Independent draws. Each depends only on the seed and its own number."""
    drawn: list[_Draw] = []
    with task("Drawing from the Laplace approximation", draws) as advance:
        (jacobian,) = jacobians(problem, [mode.position], workers)
        (linear,) = workers.map(_linearise, [(problem, mode, jacobian)])
        batches = (range(draws)[at : at + _DRAWS_PER_JOB] for at in range(0, draws, _DRAWS_PER_JOB))
        for batch in workers.map(_draw_job, ((problem, linear, seed, own) for own in batches)):
            drawn += batch
            advance(len(batch))
    usable = [draw for draw in drawn if np.isfinite(draw.log_density)]
    if not usable:
        raise InputError(
            "calibration.sampler: this posterior is too far from Gaussian for laplace to make a "
            "single draw. Use nuts or metropolis."
        )
    diagnostics = _diagnostics(mode, drawn)
    kept = [
        draw if np.isfinite(draw.log_density) else usable[number % len(usable)]
        for number, draw in enumerate(drawn)
    ]
    return Approximation(
        np.array([draw.position for draw in kept]),
        np.array([draw.log_density for draw in kept]),
        diagnostics,
        (*mode_doubts(mode), *_doubts(diagnostics)),
    )
