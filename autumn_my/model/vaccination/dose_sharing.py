"""How one dose's supplies are shared out among the people who wait for it.

Each supply in turn runs out of doses or of people, so none is left while someone waits for it.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float

from autumn_my.model.drivers import Offers, Terms
from autumn_my.model.severity import larger, smaller
from autumn_my.model.vaccination.strata import NOBODY, ByPart

_TINY = 1e-100


class Stock(NamedTuple):
    """One route's doses in hand."""

    due: ByPart | None
    scheduled: Float[Array, "schedule age"]
    pooled: Float[Array, " pool"]


class Queue(NamedTuple):
    eligible: ByPart
    living: ByPart
    had: ByPart
    """Those who count against an uptake."""


class Shared(NamedTuple):
    stock: Stock
    given: ByPart
    by_supply: list[tuple[Array, ByPart]]
    """Each supply's lag to the next dose, and the doses that it gave."""


def share_out(queue: Queue, stock: Stock, offers: Offers, terms: Terms, days: float) -> Shared:
    """Coverages are served first, then doses that are due, then schedules, then daily supplies."""
    given, by_supply = jnp.zeros_like(queue.eligible), list[tuple[Array, ByPart]]()

    def still_waiting() -> ByPart:
        return larger(queue.eligible - given, 0.0)

    if len(terms.coverage_lag):
        rates = offers.coverage_rate[:, None, None] * terms.coverage_open
        given = -jnp.expm1(-days * rates.sum(0)) * queue.eligible
        shares = rates / larger(rates.sum(0), _TINY)
        by_supply += zip(terms.coverage_lag, shares * given, strict=True)

    due = stock.due
    if due is not None:
        served = smaller(due, still_waiting())
        due, given = due - served, given + served

    scheduled = list(stock.scheduled)
    for index, lag in enumerate(terms.schedule_lag):
        waiting = still_waiting()
        by_band = smaller(scheduled[index], waiting.sum(0))
        served = by_band * (waiting / larger(waiting.sum(0), NOBODY) if len(waiting) > 1 else 1)
        scheduled[index], given = scheduled[index] - by_band, given + served
        by_supply.append((lag, served))

    pooled = list(stock.pooled)
    for index, lag in enumerate(terms.pool_lag):
        willing = larger(terms.pool_uptake[index] * queue.living - queue.had - given, 0.0)
        waiting = smaller(still_waiting(), willing)
        served, pooled[index] = _in_turns(pooled[index], waiting, terms.pool_turn[index])
        given += served
        by_supply.append((lag, served))

    left = Stock(due, _stacked(scheduled, stock.scheduled), _stacked(pooled, stock.pooled))
    return Shared(left, given, by_supply)


def _in_turns(
    doses: Array, waiting: ByPart, turns: Float[Array, "turn part age"]
) -> tuple[ByPart, Array]:
    """Those served, and the doses left. Within a turn, doses follow the numbers waiting."""
    queue = (turns * waiting).sum(1).sum(1)
    ahead = (jnp.tri(len(queue), k=-1) * queue).sum(1)
    reached = smaller(larger(doses - ahead, 0.0), queue) / larger(queue, _TINY)
    return waiting * (turns * reached[:, None, None]).sum(0), larger(doses - queue.sum(), 0.0)


def _stacked(rows: list[Array], empty: Array) -> Array:
    return jnp.stack(rows) if rows else empty
