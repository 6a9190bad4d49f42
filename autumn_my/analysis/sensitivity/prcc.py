"""Partial rank correlation coefficients."""

import numpy as np
import pandas as pd
from jaxtyping import Float
from scipy import stats


def fewest_draws(columns: int) -> int:
    """The smallest sample that gives an interval, with this many inputs and controls."""
    return columns + 3


def prcc(
    inputs: pd.DataFrame,
    outcome: Float[np.ndarray, " draw"],
    controls: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Each input's rank correlation with the outcome, given the other inputs and the controls.

    The 95% interval is Fisher's, and the p-value is from Student's t. An input whose ranks the
    others determine has no coefficient.
    """
    columns = inputs if controls is None else np.column_stack([inputs, controls])
    ranks, target = _centred_ranks(np.asarray(columns)), _centred_ranks(outcome)
    coefficients = np.array([_partial(ranks, target, index) for index in range(inputs.shape[1])])
    freedom = len(target) - ranks.shape[1] - 1
    half_width = stats.norm.ppf(0.975) / np.sqrt(freedom - 1)
    with np.errstate(divide="ignore"):
        fisher = np.arctanh(coefficients)
        student = coefficients * np.sqrt(freedom / (1 - coefficients**2))
    return pd.DataFrame(
        {
            "parameter": inputs.columns,
            "prcc": coefficients,
            "lower": np.tanh(fisher - half_width),
            "upper": np.tanh(fisher + half_width),
            "p_value": 2 * stats.t.sf(np.abs(student), freedom),
        }
    )


def _centred_ranks(values: np.ndarray) -> np.ndarray:
    ranks = stats.rankdata(values, axis=0)
    return ranks - ranks.mean(axis=0)


def _partial(
    ranks: Float[np.ndarray, "draw input"], target: Float[np.ndarray, " draw"], index: int
) -> float:
    others, pair = np.delete(ranks, index, axis=1), np.column_stack([ranks[:, index], target])
    residuals = pair - others @ np.linalg.lstsq(others, pair)[0]
    sizes = np.linalg.norm(residuals, axis=0)
    if (sizes <= 1e-9 * np.linalg.norm(pair, axis=0)).any():
        return np.nan
    return float(np.clip(residuals[:, 0] @ residuals[:, 1] / sizes.prod(), -1, 1))
