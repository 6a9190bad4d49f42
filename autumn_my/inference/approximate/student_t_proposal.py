"""A Student-t proposal that can learn to follow a curved ridge.

Coordinates are the axes of the Laplace fit, from the widest to the narrowest. Each has a mean that
is linear in those before it and cubic in the first few, which run along the ridge, and a width
that changes along them too. The map is triangular, so the proposal's density stays exact.
"""

from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import NamedTuple, Self

import numpy as np

_FREEDOM = 4
_RIDGE_AXES = 4
_SATURATION = 6.0
"""In standard deviations. Beyond it the cubics level off, rather than throw draws far away."""
_WIDTH_STEPS = 10


def _along_ridge(earlier: np.ndarray) -> np.ndarray:
    return _SATURATION * np.tanh(earlier[:, :_RIDGE_AXES] / _SATURATION)


def _mean_terms(earlier: np.ndarray) -> np.ndarray:
    products = [
        np.prod(factors, axis=0)
        for degree in (2, 3)
        for factors in combinations_with_replacement(_along_ridge(earlier).T, degree)
    ]
    return np.column_stack([np.ones(len(earlier)), earlier, *products])


def _width_terms(earlier: np.ndarray) -> np.ndarray:
    along = _along_ridge(earlier)
    return np.column_stack([np.ones(len(earlier)), along, np.hypot(1, along)])


def _projection(terms: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Weighted least squares as a matrix, with a penalty that is worth one draw."""
    weighted = terms.T * weights / weights.sum()
    penalty = (weights @ weights) / weights.sum() ** 2 * np.eye(len(weighted))
    return np.linalg.solve(weighted @ terms + penalty, weighted)


class _Axis(NamedTuple):
    mean: np.ndarray
    log_width: np.ndarray


def _fit_axis(earlier: np.ndarray, column: np.ndarray, weights: np.ndarray) -> _Axis:
    """The width is fitted, by Fisher scoring, to the errors that leaving each draw out gives."""
    terms, sizes = _mean_terms(earlier), _width_terms(earlier)
    projection = _projection(terms, weights)
    errors = (column - terms @ (projection @ column)) / (1 - (terms.T * projection).sum(axis=0))
    log_width = np.log(weights @ errors**2) / 2 * np.eye(sizes.shape[1])[0]
    scoring = _projection(sizes, weights)
    for _ in range(_WIDTH_STEPS):
        step = scoring @ ((errors / np.exp(sizes @ log_width)) ** 2 - 1) / 4
        log_width += np.clip(step, -0.2, 0.2)
    return _Axis(_projection(terms, weights / np.exp(2 * sizes @ log_width)) @ column, log_width)


@dataclass(frozen=True)
class Proposal:
    """Until it has been refitted, `axes` is empty and it is a plain Student-t."""

    centre: np.ndarray
    spread: np.ndarray
    axes: tuple[_Axis, ...] = ()

    def draw(self, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Positions, and their log densities up to a constant."""
        size = self.centre.size
        scales = np.sqrt(_FREEDOM / random.chisquare(_FREEDOM, (count, 1)))
        whitened = random.normal(size=(count, size)) * scales
        log_density = -(_FREEDOM + size) / 2 * np.log1p((whitened**2).sum(axis=1) / _FREEDOM)
        for place, axis in enumerate(self.axes):
            log_width = _width_terms(whitened[:, :place]) @ axis.log_width
            mean = _mean_terms(whitened[:, :place]) @ axis.mean
            whitened[:, place] = mean + np.exp(log_width) * whitened[:, place]
            log_density -= log_width
        return self.centre + whitened @ self.spread.T, log_density

    def refitted(self, positions: np.ndarray, weights: np.ndarray) -> Self:
        positions, weights = positions[weights > 0], weights[weights > 0]
        whitened = np.linalg.solve(self.spread, (positions - self.centre).T).T
        axes = (
            _fit_axis(whitened[:, :place], column, weights)
            for place, column in enumerate(whitened.T)
        )
        return replace(self, axes=tuple(axes))
