"""Draws from the Laplace approximation, centred where its mass is and moved onto its ridge."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import jax
import numpy as np
from scipy.special import chdtri

from autumn_my.errors import InputError
from autumn_my.inference.density.problem import Problem
from autumn_my.inference.mode.bends import Bends, find_bends
from autumn_my.inference.mode.gauss_newton import posterior_point
from autumn_my.inference.mode.ridge import Linearisation, OnRidge, linearise, onto_ridge
from autumn_my.inference.mode.ridge_guide import Guide, fit_guide
from autumn_my.inference.mode.search import Mode
from autumn_my.inference.mode.volume import centre_error, towards_the_mass
from autumn_my.progress import task
from autumn_my.workers import SERIAL, Workers

_DRAWS_PER_JOB = 10
_LESSONS = (20, 40, 80, 140, 220, 340, 500)
"""After each of these numbers of draws, the guide to the ridge is fitted to all of them."""
_WORTH_GUIDING = 3.0
"""In solves for each of the first draws."""
_ATTEMPTS = 5

MOST_FAILED = 0.05
MOST_STRAYS = 0.05
MOST_RIVAL_SHARE = 0.1
MOST_CENTRE_ERROR = 0.5
DEFICIT_RATIOS = (0.75, 1.33)


@dataclass(frozen=True)
class Approximation:
    """Unconstrained draws, with the evidence for trusting them and any `reasons` not to."""

    positions: np.ndarray
    log_densities: np.ndarray
    diagnostics: dict[str, float]
    reasons: tuple[str, ...]
    predictions: np.ndarray | None = None
    """Each draw's, on the scale of its likelihood's link, if they are at hand."""


class _Draw(NamedTuple):
    position: np.ndarray
    log_density: float
    gaussian_deficit: float
    failures: int
    on_ridge: OnRidge | None = None


def mode_doubts(mode: Mode) -> list[str]:
    """Reasons to distrust anything built around this mode."""
    doubts = [] if mode.converged else ["the search for the mode stopped short of a peak"]
    if mode.rival_share > MOST_RIVAL_SHARE:
        doubts.append(f"other peaks appear to hold {mode.rival_share:.0%} of the posterior")
    return doubts


def _draw(
    problem: Problem,
    linear: Linearisation,
    shift: np.ndarray,
    guide: Guide | None,
    random: np.random.Generator,
) -> _Draw:
    for failures in range(_ATTEMPTS):
        gaussian = shift + random.normal(size=shift.size)
        if (found := onto_ridge(problem, linear, gaussian, guide)) is None:
            continue
        position = linear.position(found.whitened)
        if np.isfinite(log_density := posterior_point(problem, position, found.linked).value):
            return _Draw(position, log_density, float(gaussian @ gaussian) / 2, failures, found)
    return _Draw(linear.centre, -np.inf, np.nan, _ATTEMPTS)


def _draw_job(
    job: tuple[Problem, Linearisation, np.ndarray, Guide | None, int, range],
) -> list[_Draw]:
    problem, linear, shift, guide, seed, numbers = job
    problem = jax.device_put(problem)
    randoms = (np.random.default_rng([seed, 1, number]) for number in numbers)
    return [_draw(problem, linear, shift, guide, random) for random in randoms]


def _guide(bends: Callable[[], Bends], drawn: list[_Draw]) -> Guide | None:
    paths = [draw.on_ridge.path for draw in drawn if draw.on_ridge]
    if not paths or np.mean([len(path) for path in paths[: _LESSONS[0]]]) < _WORTH_GUIDING:
        return None
    # The later solves of a draw are too close together to add anything.
    solves = np.concatenate([path[:3] for path in paths])
    return fit_guide(bends().metric, solves[:, 0], solves[:, 1])


def _draws(
    problem: Problem,
    linear: Linearisation,
    bends: Callable[[], Bends],
    shift: np.ndarray,
    count: int,
    seed: int,
    workers: Workers,
) -> list[_Draw]:
    drawn: list[_Draw] = []
    with task("Drawing from the Laplace approximation", count) as advance:
        for first, last in pairwise([0, *(end for end in _LESSONS if end < count), count]):
            guide, starts = _guide(bends, drawn), range(first, last, _DRAWS_PER_JOB)
            batches = (range(at, min(at + _DRAWS_PER_JOB, last)) for at in starts)
            jobs = ((problem, linear, shift, guide, seed, own) for own in batches)
            for batch in workers.map(_draw_job, jobs):
                drawn += batch
                advance(len(batch))
    return drawn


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
    if found["centre_error"] > MOST_CENTRE_ERROR:
        doubts.append(
            "the posterior's mass lies far from its peak, so medians may be out by "
            f"{found['centre_error']:.1f} standard deviations"
        )
    if found["failed_share"] > MOST_FAILED:
        doubts.append(
            f"{found['failed_share']:.0%} of draws could not follow the posterior's ridge and "
            "were replaced, so intervals may be too narrow"
        )
    return doubts


def sample_laplace(
    problem: Problem,
    mode: Mode,
    draws: int,
    seed: int,
    workers: Workers = SERIAL,
) -> Approximation:
    """Independent draws. Each depends only on the seed and its own number."""
    linear = linearise(problem, mode, workers)
    bends = cache(partial(find_bends, problem, linear, seed, workers))
    shift = towards_the_mass(problem, linear, bends(), seed, workers)
    drawn = _draws(problem, linear, bends, shift, draws, seed, workers)
    usable = [draw for draw in drawn if np.isfinite(draw.log_density)]
    if not usable:
        raise InputError(
            "calibration.sampler: this posterior is too far from Gaussian for laplace to make a "
            "single draw. Use nuts or metropolis."
        )
    diagnostics = _diagnostics(mode, drawn)
    diagnostics["centre_error"] = centre_error(problem, linear, shift, workers)
    kept = [
        draw if np.isfinite(draw.log_density) else usable[number % len(usable)]
        for number, draw in enumerate(drawn)
    ]
    return Approximation(
        np.array([draw.position for draw in kept]),
        np.array([draw.log_density for draw in kept]),
        diagnostics,
        (*mode_doubts(mode), *_doubts(diagnostics)),
        np.array([draw.on_ridge.linked for draw in kept if draw.on_ridge]),
    )
