"""Single years of age, and the parts into which age limits divide the model's bands."""

from collections.abc import Collection

import numpy as np
from jaxtyping import Float

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.changes.audience import OLDEST_AGE, Ages

YEARS = np.arange(OLDEST_AGE + 1)
BAND = np.minimum(YEARS // 5, len(AGES) - 1)
_WIDTHS = np.bincount(BAND)


def within(ages: Ages) -> Float[np.ndarray, " year"]:
    oldest = OLDEST_AGE if ages.max_age is None else ages.max_age
    return ((ages.min_age <= YEARS) & (oldest >= YEARS)).astype(float)


def band_totals(by_year: Float[np.ndarray, "*any year"]) -> Float[np.ndarray, "*any age"]:
    return np.add.reduceat(by_year, AGES, axis=-1)


def band_means(by_year: Float[np.ndarray, "*any year"]) -> Float[np.ndarray, "*any age"]:
    return band_totals(by_year) / _WIDTHS


def spread(by_band: Float[np.ndarray, "*any age"]) -> Float[np.ndarray, "*any year"]:
    return (by_band / _WIDTHS)[..., BAND]


def limits_of(by_year: Float[np.ndarray, "*any year"]) -> frozenset[int]:
    """The ages inside a band at which any of the values changes."""
    rows = by_year.reshape(-1, len(YEARS))
    changes = (np.abs(np.diff(rows)) > 1e-9 * rows[:, 1:]).any(0)
    return frozenset(YEARS[1:][changes].tolist()) - set(AGES)


def padded(count: int) -> int:
    """Lengths are rounded up to a power of two, so that more runs share a compilation."""
    return count and 1 << (count - 1).bit_length()


class Parts:
    def __init__(self, limits: Collection[int]) -> None:
        passed = np.cumsum(np.isin(YEARS, list(limits)))
        part = passed - passed[np.array(AGES)][BAND]
        self._members = (part == np.arange(padded(int(part.max()) + 1))[:, None]).astype(float)
        self.shares: Float[np.ndarray, "part age"] = band_means(self._members)

    def of(self, by_year: Float[np.ndarray, "*any year"]) -> Float[np.ndarray, "*any part age"]:
        """Values that are the same throughout each part. An empty part has 0."""
        totals = band_means(by_year[..., None, :] * self._members)
        return totals / np.where(self.shares > 0, self.shares, 1)

    def totals(self, by_year: Float[np.ndarray, "*any year"]) -> Float[np.ndarray, "*any part age"]:
        return band_totals(by_year[..., None, :] * self._members)
