"""Sixteen bands, and the ninety single years of age that they hold."""

import numpy as np

BANDS = 16
YEARS = np.arange(90)
BAND_OF = np.minimum(YEARS // 5, BANDS - 1)
_FIRST_YEARS = np.arange(0, 80, 5)
WIDTH = np.bincount(BAND_OF)


def by_band(by_year):
    return np.add.reduceat(by_year, _FIRST_YEARS, axis=-1)


def band_mean(by_year):
    return by_band(by_year) / WIDTH


def by_year(by_band):
    """People spread evenly over their band's years."""
    return (by_band / WIDTH)[..., BAND_OF]


def audience(entry):
    return (entry.get("min_age", 0) <= YEARS) & (entry.get("max_age", 120) >= YEARS)


def share(part, whole):
    """0 where there is no whole."""
    part, whole = np.broadcast_arrays(part, whole)
    return np.divide(part, whole, out=np.zeros(part.shape), where=whole > 0)
