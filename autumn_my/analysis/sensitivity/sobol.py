"""Sobol's first-order and total indices, by the estimators of Saltelli et al. (2010) in SciPy."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from jaxtyping import Float
from scipy import stats

RESAMPLES = 1000


def sobol_design(inputs: int, draws: int, seed: int) -> Float[np.ndarray, "run input"]:
    """Points in the unit cube: samples A and B, then A with each column in turn taken from B.

    Each block has `draws` rows, rounded up to the power of two that balances a Sobol sequence.
    """
    sequence = stats.qmc.Sobol(2 * inputs, bits=52, rng=seed)
    first, second = np.hsplit(sequence.random_base2((draws - 1).bit_length()), 2)
    mixed = [np.where(np.arange(inputs) == column, second, first) for column in range(inputs)]
    return np.concatenate([first, second, *mixed])


def sobol_indices(
    names: Sequence[str], outcome: Float[np.ndarray, " run"], seed: int
) -> pd.DataFrame:
    """The indices, with 95% bootstrap intervals, from the outcome at each point of the design."""
    blocks = outcome.reshape(len(names) + 2, -1)
    draws = blocks.shape[1]
    # SciPy's own bootstrap takes no seed.
    rows = np.random.default_rng(seed).integers(draws, size=(RESAMPLES, draws))
    resampled = [_estimates(blocks[:, chosen]) for chosen in rows]
    estimates, (lower, upper) = _estimates(blocks), np.quantile(resampled, [0.025, 0.975], axis=0)
    table = pd.DataFrame({"parameter": list(names)})
    for index, order in enumerate(("first_order", "total")):
        table[order] = estimates[index]
        table[f"{order}_lower"], table[f"{order}_upper"] = lower[index], upper[index]
    return table


def _estimates(blocks: Float[np.ndarray, "block draw"]) -> Float[np.ndarray, "2 input"]:
    # A second, identical output stops SciPy from squeezing a lone input's index to a scalar.
    twice = np.repeat(blocks[:, None], 2, axis=1)
    runs = {"f_A": twice[0], "f_B": twice[1], "f_AB": twice[2:]}
    result = stats.sobol_indices(func=runs, n=blocks.shape[1])
    return np.reshape([result.first_order[0], result.total_order[0]], (2, -1))
