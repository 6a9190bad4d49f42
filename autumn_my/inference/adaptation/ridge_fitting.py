"""Fitting coupling layers to the curved ridges in draws. Each choice is scored on held-out ones."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import erf

from autumn_my.inference.adaptation.sparse_regression import SparseRegression
from autumn_my.inference.adaptation.transport_map import (
    NO_TAIL,
    Coupling,
    Draws,
    invert_coupling,
    soften,
)

MAX_COUPLINGS = 4
CANDIDATES = 3
SHARPNESSES = (0.0, 3.0, 12.0)
SHAPES = ((NO_TAIL, 0.0), *product((0.3, 0.6, 1.0, 2.0), (-2, -1, -0.5, -0.2, 0, 0.2, 0.5, 1, 2)))
# In log density per draw. Less than this is as likely to be noise.
SMALLEST_GAIN = 0.05
REWEIGHTINGS = 2


class _Found(NamedTuple):
    gain: float
    """How much likelier the layer makes a draw than a flat ridge does."""
    coupling: Coupling
    weights: np.ndarray
    """For fitting the ridge again: small where it is wide, and for draws far off it."""


def fit_couplings(positions: Draws) -> tuple[list[Coupling], Draws]:
    """Greedily, the layers that most improve on a normal; and the draws with those undone."""
    couplings: list[Coupling] = []
    while len(couplings) < min(MAX_COUPLINGS, positions.shape[1]):
        found = _Search(positions).best(taken=[int(coupling.coordinate) for coupling in couplings])
        if not found.gain >= SMALLEST_GAIN:
            break
        couplings.append(found.coupling)
        positions = invert_coupling(found.coupling, positions)
    return couplings, positions


class _Search:
    def __init__(self, positions: Draws) -> None:
        self.positions = positions
        self.dimension = positions.shape[1]
        mean, deviation = positions.mean(axis=0), positions.std(axis=0)
        # erf(score / √2) is a uniform parameter's own scale, on which ridges are smooth.
        broad = (deviation > 0.3) & (deviation < 1.5) & (np.abs(mean) < 2)
        self.centre = np.where(broad, 0.0, mean)
        self.spread = np.where(broad, np.sqrt(2), 5 * deviation)
        others = erf((positions - self.centre) / self.spread)
        ones = np.ones((len(positions), 1))
        linear = np.hstack([ones, others])
        self.rows, self.columns = np.triu_indices(self.dimension + 1)
        self.terms = np.hstack([linear[:, self.rows] * linear[:, self.columns], others**3])
        self.ridge = SparseRegression(self.terms)
        self.width = SparseRegression(linear)
        self.plane = SparseRegression(np.hstack([ones, (positions - mean) / deviation]))

    def best(self, taken: list[int]) -> _Found:
        free = [index for index in range(self.dimension) if index not in taken]
        trials = product(sorted(free, key=self._looseness)[:CANDIDATES], SHARPNESSES)
        best = max((self._fit(*trial, self.ridge) for trial in trials), key=lambda one: one.gain)
        for _ in range(REWEIGHTINGS):
            weighted = SparseRegression(self.terms, best.weights)
            again = self._fit(
                int(best.coupling.coordinate), float(best.coupling.sharpness), weighted
            )
            best = max(best, again, key=lambda one: one.gain)
        return best

    def _looseness(self, coordinate: int) -> float:
        """The share of a coordinate's spread that the others leave unexplained."""
        own = self.positions[:, coordinate]
        return self.ridge.fit(own, self._allowed(coordinate), most=15).errors.std() / own.std()

    def _allowed(self, coordinate: int) -> np.ndarray:
        in_products = (self.rows == coordinate + 1) | (self.columns == coordinate + 1)
        return ~np.concatenate([in_products, np.arange(self.dimension) == coordinate])

    def _fit(self, coordinate: int, sharpness: float, regression: SparseRegression) -> _Found:
        own, others = self.positions[:, coordinate], np.arange(self.dimension + 1) != coordinate + 1
        softened, log_slopes = soften(own, sharpness)
        ridge = regression.fit(softened, self._allowed(coordinate))
        log_errors = np.log(ridge.errors**2 + 0.1 * np.median(ridge.errors**2) + 1e-200) / 2
        width = self.width.fit(log_errors, others)
        log_widths = log_errors - width.errors
        offsets = ridge.errors * np.exp(-log_widths)
        tail, skew = max(SHAPES, key=lambda shape: _shape_score(offsets, *shape))
        score = _shape_score(offsets, tail, skew) + np.mean(log_slopes - log_widths)

        form = np.zeros((self.dimension + 1, self.dimension + 1))
        form[self.rows, self.columns], cubes = np.split(ridge.coefficients, [len(self.rows)])
        parts = (self.centre, self.spread, form, cubes, width.coefficients, tail, float(skew))
        return _Found(
            gain=score + np.log(self.plane.fit(own, others).errors.std()),
            coupling=Coupling(*map(np.asarray, (coordinate, sharpness, *parts))),
            weights=np.exp(-2 * log_widths) / (1 + offsets**2 / 8),
        )


def _shape_score(offsets: np.ndarray, tail: float, skew: float) -> float:
    """Up to a constant, the mean log density if this shape makes the offsets normal."""
    scaled = tail * (offsets - skew)
    return float(-np.log(np.arcsinh(scaled).std() / tail) - np.mean(np.log1p(scaled**2)) / 2)
