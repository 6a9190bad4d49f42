"""Choosing a few posterior draws to stand for them all."""

import numpy as np
from jaxtyping import Float, Int
from scipy.stats import rankdata

_MOST_HALVINGS = 4
_MOST_CANDIDATES = 20_000


def representative_rows(
    draws: Float[np.ndarray, "draw parameter"], count: int, seed: int
) -> Int[np.ndarray, " count"]:
    """Shuffled rows whose mean ranks are close to the whole's. Every row has the same chance.

    Candidates are evenly spaced along the chains, where draws are least alike, and then halved.
    """
    random = np.random.default_rng([seed, 5])
    room = min(len(draws), _MOST_CANDIDATES) // count
    size = count * 2 ** int(np.clip(room.bit_length() - 1, 0, _MOST_HALVINGS))
    rows = ((np.arange(size) + random.uniform()) * len(draws) / size).astype(int)
    rows = random.permutation(np.minimum(rows, len(draws) - 1))
    while len(rows) > count:
        rows = rows[_balanced_half(rankdata(draws[rows], axis=0), random)]
    return rows


def _balanced_half(ranks: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Split each pair so as to keep the two halves' sums close; then toss for the half."""
    imbalance, swapped = np.zeros(ranks.shape[1]), []
    for gap in ranks[::2] - ranks[1::2]:
        swapped.append(imbalance @ gap > 0)
        imbalance += -gap if swapped[-1] else gap
    return 2 * np.arange(len(swapped)) + (np.array(swapped) ^ bool(random.integers(2)))
