"""Labels whose names say which of them hold others: age bands, and Malaysia's states."""

from collections.abc import Sequence

import pandas as pd

from autumn_my.config.regions import MALAYSIA, covering_parts, resolve_region
from autumn_my.inputs.tables.age_labels import (
    NO_END,
    Bands,
    finest_cover,
    holds,
    is_age,
    is_unknown,
    overlap,
    stated_bands,
)
from autumn_my.inputs.totals.findings import Total, Totals, excess

_NEARLY_ALL_AGES = range(100)


def by_name(table: pd.DataFrame, keeps_detail: bool) -> tuple[Totals, list[str]]:
    """The columns to leave out, and those that are surely no totals, whatever their numbers."""
    labels: list[str] = list(table.columns)
    if not (bands := _age_bands(table)):
        return _by_places(labels)
    found = _of_all_ages(table, bands, keeps_detail)
    rest = {label: band for label, band in bands.items() if label not in found}
    kept = finest_cover(rest)
    for label in (label for label in rest if label not in kept):
        same = tuple(
            own for own in kept or rest if own != label and overlap(rest[own], rest[label])
        )
        if same and (kept or not keeps_detail):
            found[label] = Total(same, "ages" if kept else "doubt")
    for label in (label for label in kept if rest[label] == range(NO_END) and found):
        found |= dict.fromkeys(filter(is_unknown, labels), Total((label,), "ages"))
    return found, list(bands)


def _age_bands(table: pd.DataFrame) -> Bands:
    """None if the labels are codes that only look like bands, such as 1-2 and 1-20."""
    bands = stated_bands(table.columns)
    strangers = [each for each in table.columns if not (is_age(each) or is_unknown(each))]
    if len(bands) < 2 or len(strangers) > 2 or max(band.stop for band in bands.values()) < 15:
        return {}
    sizes = table.mean()
    is_impossible = any(
        holds(bands[outer], bands[inner]) and sizes[outer] < sizes[inner] / 2
        for outer in bands
        for inner in bands
        if bands[outer].stop < NO_END
    )
    return {} if is_impossible else bands


def _of_all_ages(table: pd.DataFrame, bands: Bands, keeps_detail: bool) -> Totals:
    """A band such as 0+ or 0-99. In a sum, it stays if the other bands leave out some ages."""
    wholes = [label for label, band in bands.items() if holds(band, _NEARLY_ALL_AGES)]
    others = {label: band for label, band in bands.items() if label not in wholes}
    is_covered = {age for band in others.values() for age in band} >= {*_NEARLY_ALL_AGES}
    if not (is_covered or (keeps_detail and others)):
        return {}
    parts = tuple(label for label in table.columns if label not in wholes)
    counted = [*finest_cover(others), *filter(is_unknown, parts)]
    return {label: Total(parts, "name", excess(table, label, counted)) for label in wholes}


def _by_places(labels: Sequence[str]) -> tuple[Totals, list[str]]:
    """A union such as Klang Valley holds its states."""
    places = {label: each for label in labels if (each := resolve_region(label)).is_subnational}
    parts = covering_parts(MALAYSIA, places.values())
    kept = {label: each.states for label, each in places.items() if each in parts}
    found = {
        label: Total(tuple(own for own in kept if kept[own] & each.states), "place")
        for label, each in places.items()
        if label not in kept
    }
    return found, list(places)
