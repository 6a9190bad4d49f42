"""Measures that switch on and off with the epidemic, decided at the start of each day."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

from autumn_my.model.drivers import Levels, Thresholds, Triggers
from autumn_my.model.parameters import Scalar

Holding = Bool[Array, " trigger"]
_BAND_YEARS, _OPEN_BAND = 5, 75


class Switches(NamedTuple):
    watched: Float[Array, " output"]
    """The latest day's values of the outputs that triggers look at."""
    clock: Int[Array, " trigger"]
    """Days since it fired, or 0."""


def all_off(triggers: Triggers, outputs: int) -> Switches:
    return Switches(jnp.zeros(outputs), jnp.zeros(len(triggers.watch), int))


def holding(triggers: Triggers, switches: Switches) -> Holding:
    return switches.clock > triggers.delay_days


def decide(triggers: Triggers, today: Thresholds, switches: Switches) -> Switches:
    value, clock = switches.watched[triggers.watch], switches.clock
    has_held_enough = clock - triggers.delay_days >= jnp.maximum(triggers.least_days, 1)
    runs = jnp.where(clock > 0, ~(has_held_enough & (value < today.below)), value > today.above)
    return switches._replace(clock=jnp.where(runs & today.is_watching, clock + 1, 0))


def imposed(triggers: Triggers, holds: Holding, levels: Levels) -> Levels:
    """One date's levels under the measures that hold. Where several set one, the strictest wins."""
    is_set = holds[:, None] & (triggers.mobility >= 0)
    mobility = jnp.where(is_set, triggers.mobility, jnp.inf).min(0)
    micro = jnp.where(holds, triggers.microdistancing, -1).max()
    presence = levels.presence
    if presence is not None:
        measures = jnp.where(holds[:, None, None], triggers.presence, 1).prod(0)
        presence = _band_means(presence * measures)
    return levels._replace(
        mobility=jnp.where(is_set.any(0), mobility, levels.mobility),
        microdistancing_kept=jnp.where(micro < 0, levels.microdistancing_kept, 0),
        microdistancing_added=jnp.where(micro < 0, levels.microdistancing_added, micro),
        presence=presence,
    )


def _band_means(by_year: Float[Array, "location year"]) -> Float[Array, "location age"]:
    closed, oldest = jnp.split(by_year, [_OPEN_BAND], axis=1)
    means = closed.reshape(len(closed), -1, _BAND_YEARS).mean(2), oldest.mean(1, keepdims=True)
    return jnp.concatenate(means, axis=1)


def transmission(triggers: Triggers, holds: Holding) -> Scalar:
    return jnp.where(holds, triggers.transmission, 1).prod()
