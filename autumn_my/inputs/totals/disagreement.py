"""Totals that their parts do not add up to, as when parts begin late, are few, or overlap."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from autumn_my.inputs.totals.findings import Totals, excess
from autumn_my.inputs.totals.sums import FAULTY, NOTICEABLY, SLIGHTLY, rounding_unit

_FEWEST_TO_ASK = 10
"""Where no total can stand in, a difference of fewer people is not worth an error."""


class Disagreement(NamedTuple):
    label: str
    excess: float
    can_stand_in: bool
    """Not if the parts are wanted for their own sake, or the total is below one of them."""


def disagreement(table: pd.DataFrame, found: Totals, keeps_detail: bool) -> Disagreement | None:
    """Of the largest total of all the columns that would be kept, if their sum is far from it."""
    kept = [label for label in table.columns if label not in found]
    wholes = [
        label
        for label, total in found.items()
        if total.reason not in ("levels", "doubt") and {*total.parts} >= {*kept}
    ]
    if not (wholes and kept and len(table)):
        return None
    label = max(wholes, key=lambda each: table[each].sum())
    reason, table = found[label].reason, table[[label, *kept]]
    is_compared = table[kept].notna().any(axis=1) | (not keeps_detail)
    table = table[table[label].notna() & is_compared & table.any(axis=1)]
    if table.empty or (keeps_detail and any(found[each].reason == "told" for each in wholes)):
        return None
    total, parts = table[label], table[kept]
    above, unit = total - parts.sum(axis=1), rounding_unit(table.fillna(0).to_numpy())
    least = max(unit * (len(kept) + 1) / 2 * (unit != 1), _FEWEST_TO_ASK * keeps_detail)
    is_short = above > np.maximum(total * (NOTICEABLY if keeps_detail else SLIGHTLY), least)
    is_over = -above > np.maximum(total * SLIGHTLY, least)
    is_possible = total >= parts.max(axis=1)
    share = excess(table.fillna(0), label, kept)
    # Only a name says that a total counts everyone, though its parts add up to more.
    if reason == "name" and total.sum() < (1 - SLIGHTLY) * parts.sum().max():
        return Disagreement(label, share, can_stand_in=False)
    overlaps = reason == "name" and (is_over & is_possible).mean() > FAULTY
    is_lacking = parts.isna().any(axis=1) | ~parts.any(axis=1) | (above > total * NOTICEABLY)
    falls_short = above[is_short].sum() > total.sum() * SLIGHTLY or is_short.mean() > 2 / 3
    if overlaps or falls_short or (is_short & is_lacking).mean() > FAULTY * keeps_detail:
        return Disagreement(label, share, can_stand_in=not keeps_detail)
    return None
