"""The limits that every roll-out plan obeys, and the simple rules that a plan must beat."""

from dataclasses import dataclass

import numpy as np
from jaxtyping import Float, Int

Plan = Float[np.ndarray, "week group"]
"""Doses per day."""


@dataclass(frozen=True)
class Limits:
    days: Int[np.ndarray, " week"]
    """Seven, except perhaps in the last week."""
    daily_supply: float
    """Unused supply is not kept for later."""
    room: Float[np.ndarray, " group"]
    """The doses that each age group can take before it reaches its ceiling."""

    def enforced(self, plan: Plan) -> Plan:
        """The plan, scaled down wherever it exceeds a limit."""
        plan = np.maximum(plan, 0)
        plan = plan * _fitting(plan.sum(axis=1, keepdims=True), self.daily_supply)
        return plan * _fitting(self.days @ plan, self.room)


def _fitting(used: np.ndarray, allowed: np.ndarray | float) -> np.ndarray:
    return np.divide(allowed, used, out=np.ones_like(used), where=used > allowed)


def in_order(limits: Limits, priority: Float[np.ndarray, " group"]) -> Plan:
    """Each group reaches its ceiling before the one of next highest priority begins."""
    order = np.argsort(-priority, kind="stable")
    ahead = np.empty_like(limits.room)
    ahead[order] = np.cumsum(limits.room[order]) - limits.room[order]
    return _daily(limits, np.clip(_supplied(limits) - ahead, 0, limits.room))


def pro_rata(limits: Limits) -> Plan:
    """Every group at once, in proportion to its room."""
    return _daily(limits, np.minimum(_supplied(limits) / limits.room.sum(), 1) * limits.room)


def _supplied(limits: Limits) -> Float[np.ndarray, "week 1"]:
    return limits.daily_supply * np.cumsum(limits.days)[:, None]


def _daily(limits: Limits, cumulative: Float[np.ndarray, "week group"]) -> Plan:
    return np.diff(cumulative, axis=0, prepend=0) / limits.days[:, None]
