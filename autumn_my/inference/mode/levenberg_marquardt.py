"""One Levenberg-Marquardt step uphill, which gets all it can from one Jacobian.

Solves are far cheaper than Jacobians. So several dampings are tried, and each trial is refined
by chord iterations, which bend the step along a curved ridge as geodesic acceleration does.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_triangular

from autumn_my.inference.mode.gauss_newton import Expansion, Point, anderson

Objective = Callable[[np.ndarray], Point]

_CHORDS = 5
_RUNG = 6.0
_LEAST_DAMPING = 1e-3
_MOST_DAMPING = 1e14
_LONGEST_MOVE = 2.0
"""In prior standard deviations. A longer one can strand a parameter where its prior is flat."""


def _trial(
    objective: Objective, expansion: Expansion, free: np.ndarray, damping: float
) -> tuple[Point, float]:
    """The best point found at this damping, and the gain that the quadratic promised there."""
    start, jacobian = expansion.point, expansion.jacobian[:, free]
    precision = expansion.precision[np.ix_(free, free)]
    root = np.linalg.cholesky(precision + damping * np.eye(len(precision)))
    whitened = solve_triangular(root, expansion.gradient[free], lower=True)
    move = solve_triangular(root.T, whitened)
    promised = expansion.gradient[free] @ move - move @ precision @ move / 2
    best, previous, following = start, -np.inf, anderson()
    accelerated = following(np.zeros_like(whitened), whitened)
    for _ in range(_CHORDS):
        move = solve_triangular(root.T, accelerated)
        if np.abs(move).max() > _LONGEST_MOVE:
            break
        position = start.position.copy()
        position[free] += move
        point = objective(position)
        best = max(best, point, key=lambda candidate: candidate.value)
        if (
            not point.value > previous + 0.02 * promised
            or point.value > start.value + 0.9 * promised
        ):
            break
        previous = point.value
        slope = point.score @ jacobian + point.gradient[free] - damping * move
        accelerated = following(accelerated, solve_triangular(root, slope, lower=True))
    return best, promised


def climb(
    objective: Objective, expansion: Expansion, free: np.ndarray, damping: float
) -> tuple[Point, float]:
    """A point no lower than the expansion's, moving only `free`, and the damping that found it."""
    start = expansion.point
    if not free.any():
        return start, damping
    best, promised = _trial(objective, expansion, free, damping)
    if best.value > start.value + 0.5 * promised:
        while damping > _LEAST_DAMPING and promised < 0.98 * expansion.promised_gain:
            bolder, promised = _trial(objective, expansion, free, damping / _RUNG)
            if bolder.value <= best.value:
                break
            best, damping = bolder, damping / _RUNG
        return best, damping
    first = damping
    while damping < _MOST_DAMPING and promised > 1e-6:
        meeker, promised = _trial(objective, expansion, free, damping * _RUNG)
        if best.value > start.value and meeker.value <= best.value:
            break
        best, damping = meeker, damping * _RUNG
    return best, damping if best.value > start.value else first
