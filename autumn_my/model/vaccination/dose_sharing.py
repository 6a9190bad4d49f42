"""How one dose's supplies are shared out among the people who wait for it.

Each supply in turn runs out of doses or of people, so none is left while someone waits for it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from autumn_my.model.drivers import Offers, Terms
from autumn_my.model.severity import larger, smaller
from autumn_my.model.vaccination.strata import NOBODY, ByPart

_TINY = 1e-100
_ROUNDING = 1e-12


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
    by_supply: Float[Array, "supply part age"]
    """What each coverage, schedule and daily supply gave, in that order."""


def left_over(whole: Array, taken: Array | float) -> Array:
    """What remains, where a mere rounding error is nothing.

    An emptied queue would otherwise sit on the edge of a branch. Compiled code rounds each copy of
    that test in its own way, so the gradient would take both sides at once, and be wrong.
    """
    return jnp.where(whole - taken < _ROUNDING * whole, 0.0, whole - taken)


def share_out(queue: Queue, stock: Stock, offers: Offers, terms: Terms, days: float) -> Shared:
    """Coverages are served first, then doses that are due, then schedules, then daily supplies."""

    def still_waiting(given: ByPart) -> ByPart:
        return left_over(queue.eligible, given)

    def from_schedule(given: ByPart, schedule: tuple[Array, Array | None]) -> tuple[ByPart, Array]:
        (by_band, earmarked), waiting = schedule, still_waiting(given)
        used = smaller(by_band, waiting.sum(0))
        if earmarked is None:
            return used[None], by_band - used
        own = smaller(days * earmarked, waiting)
        others = (waiting - own) / larger((waiting - own).sum(0), NOBODY)
        return own + (used - own.sum(0)) * others, by_band - used

    def from_pool(given: ByPart, pool: tuple[Array, Array, Array]) -> tuple[ByPart, Array]:
        doses, uptake, turns = pool
        willing = left_over(uptake * queue.living, queue.had + given)
        return _in_turns(doses, smaller(still_waiting(given), willing), turns)

    rates = offers.coverage_rate[:, None, None] * terms.coverage_open
    given = jnp.zeros_like(queue.eligible)
    if len(rates):
        given = -jnp.expm1(-days * rates.sum(0)) * queue.eligible
    by_coverage = rates / larger(rates.sum(0), _TINY) * given

    if (due := stock.due) is not None:
        served = smaller(due, still_waiting(given))
        due, given = due - served, given + served

    schedules = (stock.scheduled, offers.earmarked)
    given, (by_schedule, scheduled) = _one_by_one(from_schedule, given, schedules)
    pools = (stock.pooled, terms.pool_uptake, terms.pool_turn)
    given, (by_pool, pooled) = _one_by_one(from_pool, given, pools)
    by_supply = jnp.concatenate([by_coverage, by_schedule, by_pool])
    return Shared(Stock(due, scheduled, pooled), given, by_supply)


def _in_turns(
    doses: Array, waiting: ByPart, turns: Float[Array, "turn part age"]
) -> tuple[ByPart, Array]:
    """Those served, and the doses left. Within a turn, doses follow the numbers waiting."""
    queue = (turns * waiting).sum(1).sum(1)
    ahead = (np.tri(len(queue), k=-1) * queue).sum(1)
    reached = smaller(larger(doses - ahead, 0.0), queue) / larger(queue, _TINY)
    return waiting * (turns * reached[:, None, None]).sum(0), left_over(doses, queue.sum())


def _one_by_one(
    serve: Callable[[ByPart, Any], tuple[ByPart, Array]], given: ByPart, supplies: Any
) -> tuple[ByPart, tuple[Array, Array]]:
    """All that has been given by then; and by supply, what it gave and what it has left."""

    def step(given: ByPart, supply: Any) -> tuple[ByPart, tuple[ByPart, Array]]:
        served, left = serve(given, supply)
        return given + served, (served, left)

    in_hand = jax.tree.leaves(supplies)[0]
    if not len(in_hand):
        return given, (jnp.zeros((0, *given.shape)), in_hand)
    return jax.lax.scan(step, given, supplies)
