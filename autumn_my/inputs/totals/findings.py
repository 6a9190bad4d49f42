"""What is found about a label that counts the same people as others."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import pandas as pd

Reason = Literal["told", "name", "ages", "place", "numbers", "levels", "doubt"]
"""With `levels`, a total is kept in place of a hierarchy that cannot be untangled."""


class Total(NamedTuple):
    parts: tuple[str, ...]
    """The labels that are kept in its place."""
    reason: Reason
    excess: float = 0.0


Totals = dict[str, Total]


def excess(table: pd.DataFrame, label: str, others: Sequence[str]) -> float:
    """The share by which a column is above the sum of others. NaN if the numbers do not say."""
    summed = table[list(others)].sum(axis=1, min_count=1)
    both = summed.notna() & table[label].notna()
    whole = summed[both].sum()
    return table[label][both].sum() / whole - 1 if whole > 0 else math.nan
