"""How much agreement of numbers makes a part a total, and how much makes it doubtful."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from autumn_my.inputs.totals.findings import Reason, Total, Totals
from autumn_my.inputs.totals.sums import SLIGHTLY, SURE, Match, Sums

_WORTH_ASKING = 20
"""Smaller counts add up by chance too often to ask about."""
_MOST_CANDIDATES = 5


class Expectations(NamedTuple):
    parts: Collection[str]
    """The labels that are no totals."""
    hinted: Collection[str]
    """Those that are totals on any evidence."""
    likely: Collection[str]
    """Those that are totals unless the numbers deny it."""
    tries: int
    """How many such tables are judged, since among many one will agree by chance."""


def by_numbers(table: pd.DataFrame, expected: Expectations, keeps_detail: bool) -> Totals:
    labels: list[str] = list(table.columns)
    free = [at for at, label in enumerate(labels) if label not in expected.parts]
    if not free or len(labels) < 2:
        return {}
    sums = Sums(table.to_numpy(float), labels)
    hinted = [at for at in free if labels[at] in (*expected.hinted, *expected.likely)]
    free.sort(key=lambda at: (-sums.sizes[at], at not in hinted))
    doubts: Totals = {}
    for at in list(dict.fromkeys([*free[:2], *hinted]))[:_MOST_CANDIDATES]:
        match = sums.compare(at, [other for other in range(len(labels)) if other != at])
        largest = np.nan_to_num(sums.table[:, at]).max(initial=0)
        if match and (reason := _verdict(labels[at], match, largest, expected)):
            found = {labels[at]: _total(labels, match, reason)}
            if reason != "doubt":
                return found | _other_names(sums, labels, at, free)
            doubts = doubts or found
    if len(labels) < 4:
        return doubts
    subtotals = sums.subtotals({*range(len(labels))} - {*free}, hinted)
    found = {labels[at]: _total(labels, match, "numbers") for at, match in subtotals.items()}
    if (top := free[0]) in subtotals or doubts:
        return found or doubts
    rest = [at for at in range(len(labels)) if at not in subtotals and at != top]
    levels, match = _levels(sums, top, rest)
    if match and levels == 1:
        return found | {labels[top]: _total(labels, match, "numbers")}
    if match and not keeps_detail and (match.is_exact or top in hinted):
        return {label: Total((labels[top],), "levels") for label in labels if label != labels[top]}
    return found


def _other_names(sums: Sums, labels: list[str], total: int, free: list[int]) -> Totals:
    """A total that is renamed, or mistyped on a date, has a label that is never beside its own."""
    beside = ~np.isnan(sums.table[~np.isnan(sums.table[:, total])]).all(axis=0)
    parts = [at for at in np.flatnonzero(beside).tolist() if at != total]
    matches = {at: sums.compare(at, parts) for at in free if not beside[at]}
    return {
        labels[at]: _total(labels, match, "numbers")
        for at, match in matches.items()
        if match and match.bits > 0 and match.excess <= SLIGHTLY
    }


def _total(labels: list[str], match: Match, reason: Reason) -> Total:
    return Total(tuple(labels[part] for part in match.parts), reason, match.excess)


def _verdict(label: str, match: Match, largest: float, expected: Expectations) -> Reason | None:
    """On a label that matches the sum of all the others."""
    bits = match.bits - math.log2(expected.tries)
    is_close = match.excess <= SLIGHTLY or match.is_exact
    is_hinted = label in expected.hinted and match.bits > 0
    if label in expected.likely or is_hinted or (is_close and bits >= SURE):
        return "numbers"
    is_striking = match.is_exact and match.bits > 0 and largest >= _WORTH_ASKING * expected.tries
    return "doubt" if is_striking or bits >= (SURE / 2 if is_close else SURE) else None


def _levels(sums: Sums, top: int, rest: list[int]) -> tuple[int, Match | None]:
    """How many times the rest count those in the largest column, if a whole number of times."""
    levels = round(sums.sizes[rest].sum() / sums.sizes[top]) if sums.sizes[top] > 0 else 0
    # Each further level of a hierarchy needs about twice as many labels.
    is_possible = 1 <= levels <= math.log2(len(rest) + 3) - 1
    match = sums.compare(top, rest, levels) if is_possible else None
    return levels, match if match and match.bits >= SURE and match.excess <= SLIGHTLY else None
