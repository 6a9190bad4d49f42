"""Maximum likelihood for logistic and Poisson models, however many cells there are."""

import warnings
from typing import Literal

import numpy as np
from jaxtyping import Float
from scipy import sparse
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM

Family = Literal["binomial", "poisson"]
ByCell = Float[np.ndarray, " cell"]
Fit = tuple[Float[np.ndarray, " term"], Float[np.ndarray, "term term"]]

LARGEST_DENSE = 100_000
"""Entries of a design matrix. statsmodels holds it dense and decomposes it at every step."""
_STEPS = 60
_TOLERANCE = 1e-9


def fit(
    design: sparse.csr_array,
    events: ByCell,
    size: ByCell,
    family: Family,
    offset: float | ByCell = 0,
) -> Fit | None:
    """Coefficients and their covariance, or None without convergence.

    The design has full rank, and its first column is the intercept.
    """
    law = families.Binomial() if family == "binomial" else families.Poisson()
    offsets = np.zeros(len(size)) + offset
    solve = _by_statsmodels if np.prod(design.shape) <= LARGEST_DENSE else _by_sparse_newton
    # Separation makes warnings here, and is recognised afterwards from the standard errors.
    with warnings.catch_warnings(action="ignore"):
        try:
            coefficients = solve(design, events / size, size, law, offsets)
            if coefficients is None:
                return None
            mean = law.fitted(design @ coefficients + offsets)
            return coefficients, _inverse(_information(design, size * law.variance(mean)))
        except (np.linalg.LinAlgError, ValueError):
            return None


def _by_statsmodels(
    design: sparse.csr_array, rate: ByCell, size: ByCell, law: families.Family, offset: ByCell
) -> np.ndarray | None:
    model = GLM(rate, design.toarray(), law, offset=offset, var_weights=size, hasconst=True)
    result = model.fit(maxiter=_STEPS, atol=_TOLERANCE, rtol=_TOLERANCE**1.5, scale=1.0)
    return result.params if result.converged else None


def _by_sparse_newton(
    design: sparse.csr_array, rate: ByCell, size: ByCell, law: families.Family, offset: ByCell
) -> np.ndarray | None:
    def deviance(coefficients: np.ndarray) -> float:
        return law.deviance(rate, law.fitted(design @ coefficients + offset), var_weights=size)

    coefficients = np.zeros(design.shape[1])
    coefficients[0] = law.predict(np.average(rate, weights=size))
    current = deviance(coefficients)
    for _ in range(_STEPS):
        mean = law.fitted(design @ coefficients + offset)
        score = design.T @ (size * (rate - mean))
        step = _inverse(_information(design, size * law.variance(mean))) @ score
        if step @ score < 1e-6:
            return coefficients + step
        for _ in range(_STEPS):
            if (reached := deviance(coefficients + step)) <= current:
                break
            step /= 2
        coefficients, current = coefficients + step, reached
    return None


def _information(design: sparse.csr_array, weights: ByCell) -> np.ndarray:
    weighted = design.copy()
    weighted.data *= np.repeat(weights, np.diff(design.indptr))
    return (design.T @ weighted).toarray()


def _inverse(information: np.ndarray) -> np.ndarray:
    """A direction without information gets a huge variance; a pseudo-inverse would give none."""
    values, vectors = np.linalg.eigh(information)
    return (vectors / np.maximum(values, 1e-14 * values[-1])) @ vectors.T
