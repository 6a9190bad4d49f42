"""Starts off a plateau: where a parameter does nothing at the peak, but much elsewhere.

A strain seeded after the last observation is one. No slope leads to the dates at which it matters.
"""

import numpy as np

from autumn_my.inference.density.problem import Problem
from autumn_my.inference.mode.gauss_newton import linked_prediction, posterior_point

_IDLE_PRECISION = 1.05
"""The prior alone gives 1."""
_TRIED = (-2.5, -1.5, -0.5, 0.5, 1.5, 2.5)
_MATTERS = 3.0
"""A change in the log likelihood."""
_MOST_STARTS = 4


def starts_off_plateaus(job: tuple[Problem, np.ndarray, np.ndarray]) -> list[np.ndarray]:
    """The peak, with one idle parameter moved to where the data notice it. The best come first."""
    problem, peak, precision = job

    def log_likelihood(z: np.ndarray) -> float:
        return posterior_point(problem, z, linked_prediction(problem, z)).value + z @ z / 2

    scatters = {term.dispersion_name for term in problem.terms}
    at_peak, found = log_likelihood(peak), []
    for index, name in enumerate(problem.names):
        if precision[index, index] > _IDLE_PRECISION or name in scatters:
            continue
        for value in _TRIED:
            moved = np.where(np.arange(peak.size) == index, value, peak)
            if _MATTERS < abs(change := log_likelihood(moved) - at_peak) < np.inf:
                found.append((change, moved))
    return [moved for _, moved in sorted(found, key=lambda each: -each[0])[:_MOST_STARTS]]
