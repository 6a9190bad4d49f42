"""Who had a dose too recently for another, and which strata they have waned into since."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from autumn_my.model.severity import larger, smaller
from autumn_my.model.structure import Structure
from autumn_my.model.vaccination.strata import NOBODY, ByStratumAndPart

Whereabouts = Float[Array, "days_ago route stratum"]


def whereabouts(structure: Structure, waning_days: Array) -> Whereabouts:
    """Where each route's people are, from the oldest remembered day to today."""

    def a_day_on(shares: Array, _: None) -> tuple[Array, Array]:
        later = shares
        for index, waning in enumerate(structure.wanings):
            left = later[:, waning.source] * -jnp.expm1(-1 / waning_days[index])
            later = later.at[:, waning.source].add(-left).at[:, waning.target].add(left)
        return later, shares

    fresh = jnp.eye(structure.strata)[np.array([route.target for route in structure.routes])]
    return jax.lax.scan(a_day_on, fresh, length=structure.longest_interval)[1][::-1]


def recently_dosed(
    structure: Structure,
    sources: tuple[int, ...],
    given: Float[Array, "days_ago route part age"],
    interval: Int[Array, " route"],
    where: Whereabouts,
) -> ByStratumAndPart:
    days_ago = np.arange(len(given))[::-1]
    recent = [jnp.zeros(given.shape[2:])] * structure.strata
    for index, route in enumerate(structure.routes):
        for stratum in _reached(structure, route.target).intersection(sources):
            weight = jnp.where(days_ago < interval[index], where[:, index, stratum], 0)
            recent[stratum] += (weight[:, None, None] * given[:, index]).sum(0)
    return jnp.stack(recent)


def due_share(living: ByStratumAndPart, recent: ByStratumAndPart) -> ByStratumAndPart:
    """The share of each source's people whose interval has passed.

    The total is exact. The strata are only estimated, as the infected do not wane on time.
    """
    due = larger(living - recent, 0.0)
    total = larger(living.sum(0) - recent.sum(0), 0.0)
    return due / larger(living, NOBODY) * smaller(total / larger(due.sum(0), NOBODY), 1.0)


def _reached(structure: Structure, stratum: int) -> set[int]:
    onward = (each.target for each in structure.wanings if each.source == stratum)
    return {stratum}.union(*(_reached(structure, target) for target in onward))
