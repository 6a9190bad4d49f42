"""Descent to the best plan, by linear programmes within move limits that adapt to each entry."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from autumn_my.analysis.plans.rules import Limits, Plan

Objective = Callable[[Plan], tuple[float, Plan]]
"""A plan's value, and the gradient there."""

_SMALLEST_MOVE = 1e-5


class Descent(NamedTuple):
    plan: Plan
    value: float
    gap: float
    """What the gradient promises from the best change that the limits allow. At an optimum, 0."""
    settled: bool


def descend(
    objective: Objective, limits: Limits, start: Plan, tolerance: float, rounds: int
) -> Descent:
    """Improve `start` until the gap is within `tolerance`. Every plan tried obeys the limits."""
    plan, (value, slope) = start, objective(start)
    reach = np.full(plan.shape, 0.5 * limits.daily_supply)
    previous, gap = np.zeros(plan.shape), _gap(limits, plan, slope)
    for _ in range(rounds):
        if gap <= tolerance or reach.max() < _SMALLEST_MOVE * limits.daily_supply:
            return Descent(plan, value, gap, settled=True)
        trial = _best_if_linear(limits, slope, np.maximum(plan - reach, 0), plan + reach)
        move, (trial_value, trial_slope) = trial - plan, objective(trial)
        if trial_value < value:
            # An entry that turns back has overshot; one that keeps going can go faster.
            reach *= np.select([move * previous < 0, move * previous > 0], [0.5, 1.3], 1)
            reach = np.minimum(reach, limits.daily_supply)
            plan, value, slope, previous = trial, trial_value, trial_slope, move
            gap = _gap(limits, plan, slope)
        else:
            reach *= 0.5
    return Descent(plan, value, gap, settled=gap <= tolerance)


def _gap(limits: Limits, plan: Plan, slope: Plan) -> float:
    corner = _best_if_linear(limits, slope, 0 * plan, np.full(plan.shape, limits.daily_supply))
    return max(float(np.sum(slope * (plan - corner))), 0.0)


def _best_if_linear(limits: Limits, slope: Plan, lowest: Plan, highest: Plan) -> Plan:
    """Solved in shares of the supply, since the solver's tolerances are absolute."""
    (weeks, groups), supply = slope.shape, limits.daily_supply
    by_week = sparse.kron(sparse.eye(weeks), np.ones((1, groups)))
    by_group = sparse.kron(limits.days[None], sparse.eye(groups))
    result = linprog(
        1e3 * slope.ravel() / (np.abs(slope).max() or 1),
        A_ub=sparse.vstack([by_week, by_group]),
        b_ub=np.append(np.ones(weeks), limits.room / supply),
        bounds=np.column_stack([lowest.ravel(), highest.ravel()]) / supply,
    )
    return limits.enforced(supply * result.x.reshape(slope.shape))
