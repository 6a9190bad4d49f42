"""A contact matrix's age bands, and the same contacts on the model's."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from autumn_my.config.blocks.disease import AGES
from autumn_my.inputs.people.ages import OLDEST, Bands, age_bands, single_years
from autumn_my.inputs.sources import countries
from autumn_my.inputs.sources.reading import Reading

_YEARS = 160
"""Beyond any band's first age."""
_FEWEST_SINGLE_YEARS = 70
# POLYMOD has 15 bands, Prem et al. 16, and Mistry et al. 18 or 85.
_USUAL_WIDTHS = (
    dict.fromkeys((8, 9, 10), 10)
    | dict.fromkeys(range(15, 22), 5)
    | dict.fromkeys(range(_FEWEST_SINGLE_YEARS, 122), 1)
)


def on_model_bands(
    reading: Reading, location: str, matrix: pd.DataFrame, people: pd.Series
) -> np.ndarray:
    """The population's total of contacts is kept, and so is their reciprocity."""
    down, across = (_first_ages(reading, labels) for labels in matrix.axes)
    down = down or across or _unlabelled(reading, location, len(matrix))
    across = across or down
    if (len(down), len(across)) != matrix.shape:
        raise reading.error(
            f"{location} has {len(matrix)} rows, but the ages of {len(down)} bands. Give each row "
            "and column one age band, and remove any of totals or unknown ages."
        )
    if down == across == list(AGES):
        return matrix.to_numpy()
    reading.note("the matrices' age bands are re-binned to five-year ones by population.")
    years = _by_year(reading, people)
    # One person's contacts are averaged over their own ages, and divided among their contacts'.
    return _overlap(AGES, down, years) @ matrix.to_numpy() @ _overlap(across, AGES, years)


def labelled_bands(reading: Reading, labels: Iterable[object], key: str = "") -> Bands:
    try:
        bands = age_bands(map(str, labels), is_complete=False)
    except ValueError as error:
        raise reading.error(str(error), key) from None
    if next(iter(bands.values())).start > 0:
        raise reading.error(f"the first age band is '{next(iter(bands))}'. Start at age 0.", key)
    for (label, band), (_, following) in pairwise(bands.items()):
        if band.stop < following.start:
            raise reading.error(f"no age band follows '{label}'. Add it, or widen this one.", key)
    return bands


def _first_ages(reading: Reading, labels: pd.Index) -> list[int] | None:
    """None where the labels say no ages: they only count the rows, or `bands` stands for them."""
    numbers = labels.astype(str).str.extract(r"^\D{0,8}(\d+)$", expand=False).dropna().astype(int)
    counts_up = len(numbers) == len(labels) and (np.diff(numbers) == 1).all()
    if isinstance(labels, pd.RangeIndex) or (counts_up and (len(labels) < 50 or numbers[0] == 1)):
        return None
    if not labels.astype(str).str.contains(r"\d").any():
        if reading.source.bands:
            return None
        raise reading.error(
            f"'{labels[0]}' is not an age band. Give each band's first age, in the order of the "
            "rows, as in `bands: [0, 18, 65]`."
        )
    if reading.source.bands:
        reading.note("a matrix with age labels is read by them, and not by `bands`.")
    return [band.start for band in labelled_bands(reading, labels).values()]


def _unlabelled(reading: Reading, location: str, count: int) -> list[int]:
    if written := reading.source.bands:
        bands = labelled_bands(reading, written, "bands")
        if list(bands) != list(written) or len(bands) != count:
            raise reading.error(
                f"{location} has {count} rows. Give {count} bands, youngest first.", "bands"
            )
        return [band.start for band in bands.values()]
    if count not in _USUAL_WIDTHS:
        raise reading.error(
            f"{location} has {count} rows without ages. Give each band's first age, as in "
            "`bands: [0, 5, 18, 65]`, or label the rows, as in 0-9 and 70+."
        )
    width = _USUAL_WIDTHS[count]
    firsts = list(range(0, count * width, width))
    if firsts != list(AGES):
        kind = {1: "single years", 5: "five-year bands", 10: "ten-year bands"}[width]
        reading.note(
            f"{count} rows without ages are read as {kind}, from 0 to {firsts[-1]}+. If they are "
            "not, give each band's first age as `bands`."
        )
    return firsts


def _by_year(reading: Reading, people: pd.Series) -> np.ndarray:
    """People by year of age. The oldest band is divided as the UN's figures are, if it has any."""
    country = countries.country_of_people(reading.study)
    known = countries.un_population(country, reading.study.start.year) if country else None
    ages = np.arange(OLDEST, _YEARS)
    shape = np.exp(-((ages / 75) ** 5))
    if known is not None:
        shape = known.reindex(ages - ages % 5, fill_value=0).to_numpy() + 1e-9
    *younger, oldest = single_years(people)
    return np.append(younger, oldest * shape / shape.sum())


def _overlap(firsts: Sequence[int], into: Sequence[int], years: np.ndarray) -> np.ndarray:
    """The share of each band's people (rows) who are in each other band (columns)."""
    own, other = (np.searchsorted(each, np.arange(_YEARS), "right") - 1 for each in (firsts, into))
    people = np.zeros((len(firsts), len(into)))
    np.add.at(people, (own, other), years)
    return people / people.sum(axis=1, keepdims=True)
