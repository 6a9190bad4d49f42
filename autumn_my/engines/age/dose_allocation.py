"""Sharing a daily supply of doses among age bands."""

import numpy as np

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.changes.vaccination import Priority

YEARS = np.arange(90)
"""Single years of age. The open band is taken to spread evenly over 75 to 89."""
BAND = np.minimum(YEARS // 5, len(AGES) - 1)


def by_year(by_band: np.ndarray) -> np.ndarray:
    return (by_band / np.bincount(BAND))[..., BAND]


def by_band(by_year: np.ndarray) -> np.ndarray:
    return np.add.reduceat(by_year, AGES, axis=-1)


def within_ages(youngest: int, oldest: int | None) -> np.ndarray:
    return (youngest <= YEARS) & ((YEARS[-1] if oldest is None else oldest) >= YEARS)


def _turns(priority: Priority) -> np.ndarray:
    """Each year of age's place in the queue."""
    if isinstance(priority, str):
        return {"pro_rata": 0 * BAND, "oldest_first": BAND[-1] - BAND, "youngest_first": BAND}[
            priority
        ]
    turns = np.full(len(YEARS), len(priority))
    for lowest in sorted(priority):
        turns[lowest <= YEARS] = priority.index(lowest)
    return turns


def allocate(supply: np.ndarray, willing: np.ndarray, priority: Priority) -> np.ndarray:
    """Doses on (day, band), from a supply by day and those willing so far on (day, year).

    Within a turn, doses follow the numbers still waiting. Supply that nobody wants is left out.
    """
    turns = _turns(priority)
    doses, had = np.zeros((len(supply), len(YEARS))), np.zeros(len(YEARS))
    for day in np.flatnonzero(supply):
        waiting = np.maximum(willing[day] - had, 0)
        queue = np.bincount(turns, waiting)
        served = np.clip(supply[day] - (np.cumsum(queue) - queue), 0, queue)
        doses[day] = waiting * (served / np.maximum(queue, 1e-300))[turns]
        had += doses[day]
    return by_band(doses)


def delayed(by_day: np.ndarray, days: int) -> np.ndarray:
    """The same amounts, later. If earlier, whatever falls before the first day is on it."""
    moved = np.zeros_like(by_day)
    target = np.maximum(np.arange(len(by_day)) + days, 0)
    np.add.at(moved, target[target < len(by_day)], by_day[target < len(by_day)])
    return moved
