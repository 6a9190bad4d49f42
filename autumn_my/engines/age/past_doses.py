"""Rewriting the recorded roll-out."""

import numpy as np

from autumn_my.config.changes.vaccination import PastDoses, Priority
from autumn_my.engines.age.dose_allocation import allocate, by_year, delayed


def rewrite(doses: np.ndarray, change: PastDoses) -> np.ndarray:
    """Doses on (day, dose, age). The same people are willing as in the record."""
    doses = doses.copy()
    if change.priority is not None:
        doses = _reordered(doses, change.priority)
    if change.second_dose_after is not None and doses.shape[1] > 1:
        doses[:, 0], doses[:, 1] = _respaced(doses[:, 0], doses[:, 1], change.second_dose_after)
    doses[:, [dose + 1 not in change.keep for dose in range(doses.shape[1])]] = 0
    return delayed(doses, change.shift_days)


def _reordered(doses: np.ndarray, priority: Priority) -> np.ndarray:
    """First doses and boosters follow the priority; second doses follow the first."""
    result = np.zeros_like(doses)
    for dose in range(doses.shape[1]):
        takers = doses[:, dose].sum(0)
        supply = doses[:, dose].sum(1)
        if dose == 1:
            result[:, 1] = _in_the_same_order(result[:, 0], takers, supply)
        else:
            willing = np.broadcast_to(by_year(takers), (len(doses), len(by_year(takers))))
            result[:, dose] = allocate(supply, willing, priority)
    return result


def _in_the_same_order(first: np.ndarray, takers: np.ndarray, supply: np.ndarray) -> np.ndarray:
    queue = first * takers / np.maximum(first.sum(0), 1e-300)
    return _served(queue, np.cumsum(supply))


def _served(queue: np.ndarray, so_far: np.ndarray) -> np.ndarray:
    """Daily doses by age when a queue on (place, age) is served to these running totals."""
    reached = np.vstack([np.zeros(queue.shape[1]), np.cumsum(queue, axis=0)])
    by_age = [np.interp(so_far, reached.sum(1), column) for column in reached.T]
    return np.diff(np.column_stack(by_age), axis=0, prepend=0)


def _respaced(
    first: np.ndarray, second: np.ndarray, interval: int
) -> tuple[np.ndarray, np.ndarray]:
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
