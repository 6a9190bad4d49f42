"""Which columns of numbers are sums of others, and how surely.

Evidence is in bits: each halves the chance that parts agree so well by coincidence.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

SURE = 12
"""The bits that settle one comparison."""
SLIGHTLY = 0.05
"""The share by which unknown or suppressed parts may leave a total above its parts."""
NOTICEABLY = 0.2
FAULTY = 0.1
"""The share of rows in which a publisher's own total may be wrong."""
_FEWEST_ROWS = 5
_MOST_ROWS = 3000
_MOST_TO_REGRESS = 600
_MOST_TO_APPROXIMATE = 150

Standard = Literal["beyond_chance", "exact", "near"]


class Match(NamedTuple):
    parts: tuple[int, ...]
    bits: float
    varied_bits: float
    """Without the rows that only repeat another's proportions."""
    excess: float
    """The share by which the total is above its parts."""
    is_exact: bool
    """Whether nearly every row agrees but for rounding."""


class Sums:
    """A table with a column for each part, and NaN where a part has no figure."""

    def __init__(self, table: np.ndarray, names: Sequence[str]) -> None:
        table = table[np.nan_to_num(table).any(axis=1)]
        self.table, self._names = table[:: 1 + len(table) // _MOST_ROWS], names
        self._filled = np.nan_to_num(self.table)
        self.sizes = self._filled.sum(axis=0)
        self._unit = rounding_unit(self._filled)

    def compare(self, at: int, parts: Sequence[int], levels: int = 1) -> Match | None:
        """How a column matches the sum of others, which count everyone `levels` times."""
        own = self.table[:, parts]
        rows = ~np.isnan(self.table[:, at]) & ~np.isnan(own).all(axis=1)
        is_complete = rows & ~np.isnan(own[:, ~np.isnan(own[rows]).all(axis=0)]).any(axis=1)
        rows = is_complete if is_complete.sum() >= max(_FEWEST_ROWS, rows.sum() / 4) else rows
        total, filled = self.table[rows, at], np.nan_to_num(own[rows])
        summed = filled.sum(axis=1) / levels
        if not (used := np.count_nonzero((total != 0) | (summed != 0))):
            return None
        above = total - summed
        rounding = np.abs(total) * (0.02 if self._unit == 1 else 0.1)
        slack = np.minimum(self._unit * (len(parts) + 1) / 2, rounding) + 1e-9 * np.abs(total)
        # A blank may hide a count below the least that is published.
        least = np.where(filled > 0, filled, np.inf).min(axis=0)
        hidden = np.isnan(own[rows]) @ np.nan_to_num(least - self._unit, posinf=0)
        unexplained = above - np.clip(above, 0, hidden)
        excess = float(unexplained.sum() / max(np.abs(summed).sum(), 1e-300))
        is_below = above < -slack
        if is_below.sum() > used * FAULTY or not -0.02 <= excess <= NOTICEABLY:
            return None
        is_exact = bool(np.count_nonzero(np.abs(unexplained) > slack) <= used * FAULTY)
        is_near = ~is_below & (unexplained <= np.abs(total) * NOTICEABLY + 3 * self._unit)
        bits, varied = self._evidence(total, above, filled, is_near) - 4 * is_below.sum()
        if not is_exact and _grows_less(total, summed):
            return None
        is_unrelated = _drifts(total, above, self._unit * len(parts))
        if not is_exact and (is_unrelated or _moves_alone(total, above, self._unit)):
            bits = varied = min(bits, SURE - 1)
        return Match(tuple(parts), bits, varied, excess, is_exact)

    def _evidence(
        self, total: np.ndarray, above: np.ndarray, parts: np.ndarray, is_near: np.ndarray
    ) -> np.ndarray:
        """The bits of all rows, and of those with distinct proportions.

        A row says nothing if the largest part alone explains it, or if it repeats the last.
        """
        largest = parts[:, parts.sum(axis=0).argmax()]
        others = np.abs(total - above - largest)
        tells = is_near & (total != 0) & (others > 2 * np.abs(above) + 1e-9 * np.abs(total))
        tells[1:] &= (np.diff(total) != 0) | np.diff(parts, axis=0).any(axis=1)
        # An unrelated count of the same size would scatter by about its square root.
        scatter = 1.5 * np.sqrt(np.abs(total[tells]) / self._unit)
        bits = np.maximum(np.log2(1 + scatter / (1 + 2 * np.abs(above[tells]) / self._unit)), 1)
        distinct = np.unique(np.round(largest[tells] / total[tells], 2), return_index=True)[1]
        return np.array([bits.sum(), bits[distinct].sum()])

    def subtotals(self, barred: Collection[int], hinted: Collection[int]) -> dict[int, Match]:
        """The columns that add up some of the others.

        Among so many groupings, one may match by chance. So a weak match counts only if it is a
        piece of a hierarchy that takes in every part.
        """
        regression = self._regression()
        sure = self._hierarchy("beyond_chance", barred, hinted, regression)
        if self._is_whole(sure):
            return sure
        standards: list[Standard] = ["exact", "near"]
        for standard in standards[: 1 + (len(self.sizes) <= _MOST_TO_APPROXIMATE)]:
            if self._is_whole(found := self._hierarchy(standard, barred, hinted, regression)):
                return found
        return sure

    def _is_whole(self, found: dict[int, Match]) -> bool:
        covered = {*found, *(part for match in found.values() for part in match.parts)}
        return (
            covered >= {*np.flatnonzero(self.sizes).tolist()}
            and sum(match.bits for match in found.values()) >= SURE
            and all(match.is_exact or match.bits >= SURE for match in found.values())
        )

    def _hierarchy(
        self,
        standard: Standard,
        barred: Collection[int],
        hinted: Collection[int],
        regression: np.ndarray | None,
    ) -> dict[int, Match]:
        found: dict[int, Match] = {}
        is_part = np.ones(len(self.sizes), bool)
        for at in np.argsort(self.sizes, kind="stable").tolist():
            if at in barred or self.sizes[at] <= 0:
                continue
            is_part[at] = False
            groupings = dict.fromkeys(self._groupings(at, np.flatnonzero(is_part), regression))
            matches = [self.compare(at, parts) for parts in groupings if len(parts) > 1]
            if good := [each for each in matches if each and _meets(each, standard, at in hinted)]:
                found[at] = max(good, key=lambda match: match.bits)
            is_part[at] = not good
        return found | self._twins(found, np.flatnonzero(is_part))

    def _twins(self, found: dict[int, Match], parts: np.ndarray) -> dict[int, Match]:
        """Among subtotals, one of a single part, such as a state that is one city, equals it."""
        twins, grouped = {}, [match.parts for match in found.values()]
        for first, second in zip(parts.tolist(), parts[1:].tolist(), strict=False) if found else ():
            column = self._filled[:, first]
            is_same = np.array_equal(column, self._filled[:, second]) and column.any()
            is_loose = not any(first in each and second in each for each in grouped)
            if is_same and is_loose and len(np.unique(column)) >= SURE / 2:
                twins[first] = Match((second,), SURE, SURE, 0.0, is_exact=True)
        return twins

    def _groupings(
        self, at: int, parts: np.ndarray, regression: np.ndarray | None
    ) -> Iterator[tuple[int, ...]]:
        """The parts listed just before or after a column, under its code, or found by algebra."""
        size = self.sizes[at]
        for run in (parts[parts > at], parts[parts < at][::-1]):
            reached = np.cumsum(self.sizes[run])
            count = int(np.argmax(np.append(reached, np.inf) > size * 1.002))
            if count and reached[count - 1] * (1 + NOTICEABLY) >= size:
                yield tuple(sorted(run[:count].tolist()))
        if len(self.sizes) <= _MOST_TO_REGRESS:
            code = self._names[at].rstrip("0")
            yield tuple(part for part in parts.tolist() if self._names[part].startswith(code))
        if regression is not None and regression[at].any():
            chosen = np.zeros(len(self.sizes), bool)
            chosen[parts] = True
            yield tuple(np.flatnonzero(chosen & regression[at]).tolist())

    def _regression(self) -> np.ndarray | None:
        """On (column, part): whether the part enters once into a sum that equals the column."""
        rows, count = self._filled.shape
        if not count <= min(rows, _MOST_TO_REGRESS):
            return None
        order = np.argsort(self.sizes, kind="stable")
        triangle = np.asarray(np.linalg.qr(self._filled[:, order], mode="r"))
        tolerance = SLIGHTLY if count <= _MOST_TO_APPROXIMATE else 1e-9
        enters = np.zeros((count, count), bool)
        free: list[int] = []
        for rank, column in enumerate(triangle.T):
            if len(free) > 1 and abs(column[rank]) < tolerance * np.linalg.norm(column):
                weights = np.linalg.lstsq(triangle[:, free], column)[0]
                if np.abs(weights - (weights > 0.5)).max() < 0.4:
                    enters[order[rank], order[free][weights > 0.5]] = True
                    continue
            free.append(rank)
        return enters


def _is_running(values: np.ndarray) -> bool:
    steps = np.diff(values)
    moves = np.count_nonzero(steps)
    return bool(moves > 3 and np.count_nonzero(steps < 0) <= moves * FAULTY)


def _grows_less(total: np.ndarray, summed: np.ndarray) -> bool:
    """A running total rises by as much as its parts do, however close their levels are."""
    own, theirs = np.diff(total), np.diff(summed)
    if not _is_running(summed) or np.count_nonzero(own < 0) > len(own) * FAULTY:
        return False
    is_less = own[theirs > 0] < theirs[theirs > 0] * (1 - NOTICEABLY)
    return bool(
        is_less.mean() > 2 / 3 and own.clip(0).sum() < theirs.clip(0).sum() * (1 - NOTICEABLY)
    )


def _moves_alone(total: np.ndarray, above: np.ndarray, unit: float) -> bool:
    """What a total has beyond its parts is small, and so moves less than an unrelated count."""
    if len(total) < 2 * _FEWEST_ROWS:
        return False
    own, theirs = (np.median(np.abs(np.diff(each))) for each in (above, total - above))
    is_noisy = own > np.sqrt(np.median(np.abs(total)) * unit) / 2 or _is_running(total)
    return bool(is_noisy and own > max(theirs / 2, 2 * unit))


def _drifts(total: np.ndarray, above: np.ndarray, slack: float) -> bool:
    """Running totals can stay close by chance, but then their steps often disagree."""
    disagreeing = np.count_nonzero(np.diff(above) < -slack)
    return _is_running(total) and bool(disagreeing > np.count_nonzero(np.diff(total)) * FAULTY / 2)


def _meets(match: Match, standard: Standard, is_hinted: bool) -> bool:
    if match.bits <= 0 or match.excess > SLIGHTLY:
        return False
    if is_hinted or standard == "near":
        return True
    return match.is_exact and (standard == "exact" or match.varied_bits >= 2 * SURE)


def rounding_unit(values: np.ndarray) -> float:
    """The step to which the values are rounded."""
    for scale in (1, 10, 100, 1000):
        scaled = values * scale
        if np.abs(scaled).max(initial=0) < 1e15 and np.allclose(scaled, scaled.round(), 0, 1e-6):
            return float(np.gcd.reduce(scaled.round().astype(np.int64), axis=None) or 1) / scale
    return 1e-4
