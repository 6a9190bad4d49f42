"""Following the posterior's ridge away from its mode.

A Gaussian draw leaves a thin curved ridge at once, and its trajectory misses the data. So it is
moved until its prediction, projected on the Jacobian at the mode, is the one that the linear model
gave it: randomise-then-optimise, by chord iterations of one solve each.
"""

from typing import NamedTuple

import numpy as np

from autumn_my.inference.density.problem import Problem
from autumn_my.inference.mode.gauss_newton import (
    anderson,
    jacobians,
    linked_prediction,
    posterior_point,
)
from autumn_my.inference.mode.ridge_guide import Guide
from autumn_my.inference.mode.search import Mode
from autumn_my.workers import Workers

_CHORDS = 12
_TOLERANCE = 0.05
"""What is left of the correction, in posterior standard deviations per parameter."""
_SHORTEST_STRIDE = 0.2
_LEAST_INFORMED = 0.3


class Linearisation(NamedTuple):
    """The posterior at its mode, in whitened coordinates, from the widest axis to the narrowest."""

    centre: np.ndarray
    spread: np.ndarray
    linked: np.ndarray
    jacobian: np.ndarray
    projection: np.ndarray

    @property
    def informed(self) -> np.ndarray:
        """The axes that owe a good share of their precision to the data."""
        return (self.projection * self.jacobian.T).sum(1) > _LEAST_INFORMED

    def position(self, whitened: np.ndarray) -> np.ndarray:
        return self.centre + self.spread @ whitened

    def gaussian(self, whitened: np.ndarray, linked: np.ndarray) -> np.ndarray:
        """The Gaussian draw that a point with this prediction stands for."""
        with np.errstate(all="ignore"):
            return whitened + self.projection @ (linked - self.linked - self.jacobian @ whitened)


class OnRidge(NamedTuple):
    whitened: np.ndarray
    linked: np.ndarray
    path: np.ndarray
    """The solves that led here, on (solve, [whitened point, the draw it stands for], axis)."""


def linearise(problem: Problem, mode: Mode, workers: Workers) -> Linearisation:
    if (jacobian := mode.jacobian) is None:
        (jacobian,) = jacobians(problem, [mode.position], workers)
    (linear,) = workers.map(_linearise, [(problem, mode, jacobian)])
    return linear


def _linearise(job: tuple[Problem, Mode, np.ndarray]) -> Linearisation:
    problem, mode, jacobian = job
    point = posterior_point(problem, mode.position, linked_prediction(problem, mode.position))
    spread = mode.spread
    whitened = jacobian @ spread
    return Linearisation(
        mode.position, spread, point.linked, whitened, whitened.T * point.information
    )


def _correct(
    problem: Problem,
    linear: Linearisation,
    gaussian: np.ndarray,
    guess: np.ndarray,
    slope: np.ndarray | None = None,
) -> OnRidge | None:
    following, smallest, path = anderson(_CHORDS), np.inf, []
    for _ in range(_CHORDS):
        linked = linked_prediction(problem, linear.position(guess))
        path.append((guess, linear.gaussian(guess, linked)))
        update = gaussian - path[-1][1]
        with np.errstate(all="ignore"):
            size = np.sqrt(np.mean(update**2))
        if size < _TOLERANCE:
            return OnRidge(guess, linked, np.array(path))
        if not size < 10 * smallest:
            return None
        smallest = min(smallest, size)
        guess = following(guess, update if slope is None else slope @ update)
    return None


def onto_ridge(
    problem: Problem, linear: Linearisation, gaussian: np.ndarray, guide: Guide | None = None
) -> OnRidge | None:
    """The point that stands for this draw. One out of reach is approached in shorter strides."""
    if guide and (found := _correct(problem, linear, gaussian, *guide.aim(gaussian))):
        return found
    reached, stride, curve = 0.0, 1.0, np.zeros_like(gaussian)
    while stride > _SHORTEST_STRIDE:
        share = min(reached + stride, 1.0)
        found = _correct(problem, linear, share * gaussian, share * gaussian + share**2 * curve)
        if found is None:
            stride /= 2
        elif share < 1:
            reached, curve = share, (found.whitened - share * gaussian) / share**2
        else:
            return found
    return None
