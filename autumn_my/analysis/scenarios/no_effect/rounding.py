"""When two runs count as the same."""

import numpy as np

TOLERANCE = 1e-9
"""Far above what the order of sums can change, and far below any effect that is reported."""


def equal_to_rounding(one: np.ndarray, other: np.ndarray) -> bool:
    floor = 1e-3 * TOLERANCE * np.abs(np.nan_to_num(one)).max(initial=0)
    return bool(np.allclose(one, other, rtol=TOLERANCE, atol=floor, equal_nan=True))
