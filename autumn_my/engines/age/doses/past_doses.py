"""Rewriting the dates of the recorded roll-out."""

import numpy as np
from jaxtyping import Float

ByDay = Float[np.ndarray, "day age"]
ByAge = Float[np.ndarray, " age"]
_LONGEST_INTERVAL = 180


def completion(first: ByDay, second: ByDay) -> ByAge:
    """The share who came back for a second dose, among those whose turn the record reaches.

    Their turn comes after the interval that best lays the first doses' total on the second's.
    """
    firsts, seconds = first.sum(1).cumsum(), second.sum(1).cumsum()

    def misfit(interval: int) -> float:
        due = np.pad(firsts, (interval, 0))[: len(firsts)]
        return float(np.square(due * seconds[-1] / max(due[-1], 1e-300) - seconds).sum())

    interval = min(range(min(_LONGEST_INTERVAL, len(first))), key=misfit)
    due, came = first[: len(first) - interval].sum(0), second.sum(0)
    overall = came / np.maximum(first.sum(0), 1e-300)
    return np.maximum(np.minimum(came / np.maximum(due, 1e-300), 1), overall)


def respaced(first: ByDay, second: ByDay, completing: ByAge, interval: int) -> tuple[ByDay, ByDay]:
    """Second doses that are due come first. The rest of the supply goes to first doses."""
    reached = np.minimum(np.cumsum(first * completing, axis=0), second.sum(0))
    returning = np.diff(reached, axis=0, prepend=0)
    firsts_in_queue = np.append(0, np.cumsum(first.sum(1)))
    seconds_in_queue = np.append(0, reached.sum(1))
    supply = np.cumsum(first.sum(1) + second.sum(1))
    firsts, seconds = np.zeros(len(supply)), np.zeros(len(supply))
    for day, supplied in enumerate(supply):
        started = firsts[day - interval] if day >= interval else 0.0
        due = np.interp(started, firsts_in_queue, seconds_in_queue)
        seconds[day] = min(due, supplied - (firsts[day - 1] if day else 0.0))
        firsts[day] = min(supplied - seconds[day], firsts_in_queue[-1])
    return _served(first, firsts), _served(returning, seconds)


def within_seasons(doses: np.ndarray, first: int, shift: int, every: int) -> tuple[np.ndarray, int]:
    """Shifted doses by day, and their first day. None comes before its season, or after it."""
    days = first + np.arange(len(doses))
    begun = np.maximum(days, 0) // every * every
    moved = np.where(days < 0, days + shift, np.maximum(days + shift, begun))
    kept, shifted = moved < begun + every, np.zeros((np.ptp(moved) + 1, *doses.shape[1:]))
    np.add.at(shifted, moved[kept] - moved.min(), doses[kept])
    return shifted, int(moved.min())


def _served(queue: np.ndarray, so_far: np.ndarray) -> np.ndarray:
    """Daily doses by age when a queue on (place, age) is served to these running totals."""
    reached = np.vstack([np.zeros(queue.shape[1]), np.cumsum(queue, axis=0)])
    by_age = [np.interp(so_far, reached.sum(1), column) for column in reached.T]
    return np.diff(np.column_stack(by_age), axis=0, prepend=0)
