"""Age bands as people write them, and moving counts between bands that do not align."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from autumn_my.inputs.tables.age_labels import NO_END, Bands, bounds, is_unknown
from autumn_my.inputs.tables.cell_kinds import is_everyone

OLDEST = 80
"""Single years of age run to this one, which stands for everyone older too."""
BANDS = tuple(range(0, OLDEST + 1, 5))


def band_label(band: range) -> str:
    if band.stop > OLDEST:
        return f"{band.start}+"
    return f"{band.start}-{band.stop - 1}"


def age_bands(labels: Iterable[str], *, is_complete: bool = True) -> Bands:
    """The ages of each label, youngest first, leaving out labels of totals and unknown ages.

    A first age alone runs up to the next band. Complete bands cover every age.
    """
    named = [label for label in labels if not (is_everyone(label) or is_unknown(label))]
    ends = sorted(((*bounds(label), label) for label in named), key=lambda each: each[0])
    if _are_last_ages(ends):
        ends = [(first // 10 * 10, None, label) for first, _, label in ends]
    bands = {}
    for (first, end, label), (following, _, other) in pairwise([*ends, (NO_END, None, "")]):
        if first == following or (end or 0) > following + 1:
            raise ValueError(f"the age bands '{label}' and '{other}' overlap. Keep one of them.")
        if is_complete and end is not None and end < min(following, OLDEST + 1):
            raise ValueError(
                f"no age band follows '{label}'. Add the next one, or write the last as {first}+."
            )
        bands[label] = range(first, min(end or following, following))
    if not bands or (is_complete and ends[0][0] > 0):
        raise ValueError("no age band starts at 0. Add the youngest.")
    return bands


def _are_last_ages(ends: Sequence[tuple[int, int | None, str]]) -> bool:
    """Santé publique France names its bands 09, 19, ..., 89, and the open one 90."""
    ages = [age for age, end, _ in ends if end is None]
    return len(ages) == len(ends) > 3 and ages == [*range(9, ages[-1], 10), len(ages) * 10 - 10]


def shares_within(band: range, years: np.ndarray) -> np.ndarray:
    """How a band's people divide among single years of age."""
    ages = np.arange(OLDEST + 1)
    inside = years * ((ages >= min(band.start, OLDEST)) & (ages < band.stop))
    return inside / inside.sum()


def single_years(population: pd.Series) -> np.ndarray:
    """People at each year of age, from the bands of `BANDS`."""
    people = population.to_numpy(float)
    return np.append(np.repeat(people[:-1] / 5, 5), people[-1])


def in_bands(by_year: np.ndarray, firsts: Sequence[int]) -> np.ndarray:
    """Sums over the last axis, in bands that start at these ages. The last is open."""
    return np.add.reduceat(by_year, list(firsts), axis=-1)


def membership(groups: Iterable[range], firsts: Sequence[int], by_year: np.ndarray) -> np.ndarray:
    """On (group, band): the share of each band, named by its first age, that is in each group.

    `by_year` says how a band divides among its years of age.
    """
    ages = np.arange(OLDEST + 1)
    inside = np.array([(ages >= min(each.start, OLDEST)) & (ages < each.stop) for each in groups])
    return in_bands(inside * by_year, firsts) / np.maximum(in_bands(by_year, firsts), 1e-300)
