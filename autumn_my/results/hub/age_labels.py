"""A hub's names for age groups, as runs of a study's own groups."""

import re
from collections.abc import Sequence

from autumn_my.config.changes.audience import OLDEST_AGE

EVERYONE = slice(0, None)
_WHOLE = ("all", "overall", "total")


def groups_in(label: str, lowest: Sequence[int]) -> slice | None:
    """The groups, given by their lowest ages, that make up 5-17 or 65+. None if none do."""
    if label.casefold() in _WHOLE:
        return EVERYONE
    if not (found := re.fullmatch(r"(\d+) ?(?:\+|(?:-|to) ?(\d+))", label)):
        return None
    bounds = list(lowest or [0])
    first, last = int(found[1]), int(found[2] or OLDEST_AGE)
    if first not in bounds or last < first:
        return None
    if last >= OLDEST_AGE:
        return slice(bounds.index(first), None)
    return slice(bounds.index(first), bounds.index(last + 1)) if last + 1 in bounds else None
