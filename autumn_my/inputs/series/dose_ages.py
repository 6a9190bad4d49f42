"""Giving an age to doses that were recorded without one."""

import numpy as np

_UPTAKE = 0.9
"""Going oldest first, the share of an age that is served before the next is called."""


def share_out(
    aged: np.ndarray,
    ageless: np.ndarray,
    people: np.ndarray,
    is_eligible: np.ndarray,
    oldest_first: bool,
) -> np.ndarray:
    """Doses on (day, dose, age): the aged ones, and the ageless among those still without.

    A later dose goes only to those who have had the one before. Room is kept for the doses
    whose age is recorded later on, so that sharing out never pushes an age beyond its people.
    """
    doses = aged.copy()
    reached = np.broadcast_to(people, (len(aged), len(people)))
    for dose in range(aged.shape[1]):
        spare = reached - np.cumsum(aged[:, dose], axis=0)
        spare = np.minimum(spare, spare[-1]) * is_eligible
        reluctant = (1 - _UPTAKE) * people * (dose == 0)
        given = np.zeros(len(people))
        for day in np.flatnonzero(ageless[:, dose]):
            room, supply = np.maximum(spare[day] - given, 0), ageless[day, dose]
            today = _oldest_first(supply, np.maximum(room - reluctant, 0) * oldest_first)
            today += _evenly(supply - today.sum(), room - today, people * is_eligible)
            doses[day, dose] += today
            given += today
        reached = np.cumsum(doses[:, dose], axis=0)
    return doses


def _oldest_first(supply: float, room: np.ndarray) -> np.ndarray:
    ahead = np.cumsum(room[::-1])[::-1] - room
    return np.clip(supply - ahead, 0, room)


def _evenly(supply: float, room: np.ndarray, people: np.ndarray) -> np.ndarray:
    """In proportion to the room left; what there is no room for, to the people."""
    supply = max(supply, 0.0)
    if supply < room.sum():
        return supply * room / room.sum()
    return room + (supply - room.sum()) * people / people.sum()
