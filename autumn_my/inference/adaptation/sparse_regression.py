"""Sparse least squares for draws from Markov chains, sized by cross-validation."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

FOLDS = 4
MAX_TERMS = 60


class Fit(NamedTuple):
    coefficients: Float[np.ndarray, " term"]
    errors: Float[np.ndarray, " draw"]
    """Each from a fit that had not seen that draw."""


def folds(count: int) -> list[slice]:
    """Unbroken runs, because neighbouring draws are too alike to test each other."""
    return [slice(count * fold // FOLDS, count * (fold + 1) // FOLDS) for fold in range(FOLDS)]


class SparseRegression:
    """Forward selection among the columns of `terms`, of which the first is the constant."""

    def __init__(
        self, terms: Float[np.ndarray, "draw term"], weights: np.ndarray | None = None
    ) -> None:
        self.terms = terms
        self.weights = np.ones(len(terms)) if weights is None else weights
        weighted = terms * self.weights[:, None]
        self.folds = folds(len(terms))
        grams = np.stack([weighted[fold].T @ terms[fold] for fold in self.folds])
        self.training_grams = grams.sum(axis=0) - grams

    def fit(
        self, response: Float[np.ndarray, " draw"], allowed: np.ndarray, most: int = MAX_TERMS
    ) -> Fit:
        weighted = response * self.weights
        moments = np.stack([weighted[fold] @ self.terms[fold] for fold in self.folds])
        paths = _forward_paths(self.training_grams, moments.sum(axis=0) - moments, allowed, most)
        errors = np.concatenate(
            [
                response[fold, None] - self.terms[fold] @ path
                for fold, path in zip(self.folds, paths, strict=True)
            ]
        )
        size = np.argmin(self.weights @ errors**2)
        # The folds' mean is steadier than a fresh selection on all the draws.
        return Fit(paths[..., size].mean(axis=0), errors[:, size])


def _forward_paths(
    grams: Float[np.ndarray, "fold term term"],
    moments: Float[np.ndarray, "fold term"],
    allowed: np.ndarray,
    most: int,
) -> Float[np.ndarray, "fold term size"]:
    """The coefficients after adding each next most useful term, by Gram-Schmidt."""
    sizes, fold = min(most, allowed.sum()), np.arange(FOLDS)
    directions, overlaps = np.zeros((2, *moments.shape, sizes))
    gains = np.zeros((FOLDS, 1, sizes))
    unexplained = np.diagonal(grams, axis1=1, axis2=2).copy()
    floor = np.where(allowed, 1e-9 * unexplained + 1e-300, np.inf)
    for size in range(sizes):
        # A term that the chosen ones already explain counts as infinitely long, and adds nothing.
        squared_lengths = np.where(unexplained > floor, unexplained, np.inf)
        term = np.argmax(moments**2 / squared_lengths, axis=1) * (size > 0)
        scale = squared_lengths[fold, term, None] ** -0.5
        shared = overlaps[fold, term, :, None]
        direction = -(directions @ shared)[..., 0]
        direction[fold, term] += 1
        directions[..., size] = direction * scale
        overlaps[..., size] = (grams[fold, term] - (overlaps @ shared)[..., 0]) * scale
        gains[..., size] = moments[fold, term, None] * scale
        moments = moments - gains[..., size] * overlaps[..., size]
        unexplained -= overlaps[..., size] ** 2
    return np.cumsum(directions * gains, axis=-1)
