"""Rewriting the dates of the recorded roll-out."""

import numpy as np
from jaxtyping import Float

ByDay = Float[np.ndarray, "day age"]


def respaced(first: ByDay, second: ByDay, interval: int) -> tuple[ByDay, ByDay]:
    """Second doses that are due come first. The rest of the supply goes to first doses."""
    completing = second.sum(0) / np.maximum(first.sum(0), 1e-300)
    firsts_in_queue = np.append(0, np.cumsum(first.sum(1)))
    seconds_in_queue = np.append(0, np.cumsum(first @ completing))
    supply = np.cumsum(first.sum(1) + second.sum(1))
    firsts, seconds = np.zeros(len(supply)), np.zeros(len(supply))
    for day, supplied in enumerate(supply):
        started = firsts[day - interval] if day >= interval else 0.0
        due = np.interp(started, firsts_in_queue, seconds_in_queue)
        seconds[day] = min(due, supplied - (firsts[day - 1] if day else 0.0))
        firsts[day] = min(supplied - seconds[day], firsts_in_queue[-1])
    return _served(first, firsts), _served(first * completing, seconds)


def _served(queue: np.ndarray, so_far: np.ndarray) -> np.ndarray:
    """Daily doses by age when a queue on (place, age) is served to these running totals."""
    reached = np.vstack([np.zeros(queue.shape[1]), np.cumsum(queue, axis=0)])
    by_age = [np.interp(so_far, reached.sum(1), column) for column in reached.T]
    return np.diff(np.column_stack(by_age), axis=0, prepend=0)
