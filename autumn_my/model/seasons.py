"""Seasons: each has its own transmissibility, immunity, severity and timing, and starts afresh."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from autumn_my.model.parameters import Parameters, Scalar
from autumn_my.model.severity import adjust_odds

TRANSMISSIBILITY, IMMUNITY, SEVERITY, TIMING = range(4)


def difference(parameters: Parameters, trait: int, day: Array | np.ndarray | int) -> Array:
    """How far the season of each day is from the usual one. 0 in a study without seasons."""
    if (seasons := parameters.seasons) is None:
        return jnp.zeros(np.shape(day))
    place = jnp.clip(day // seasons.every, 0, seasons.steps.shape[1] - 1).astype(int)
    return seasons.sd[trait] * seasons.steps[trait][place]


def transmission(parameters: Parameters, times: np.ndarray) -> Array:
    """At times on (day, ...): the season's own multiplier, times the curve that all share."""
    if (seasons := parameters.seasons) is None:
        return jnp.ones(())
    day = np.arange(len(times)).reshape(-1, *(1,) * (times.ndim - 1))
    logarithm = difference(parameters, TRANSMISSIBILITY, day)
    if (curve := seasons.curve) is not None:
        # It ends where it began. Left free, it climbs all season to undo the fall in susceptibles.
        steps = curve.sd * (curve.steps - curve.steps.mean())
        knots = (times - day + day % seasons.every)[..., None] * len(steps) / seasons.every
        taken = jnp.clip(knots - np.arange(len(steps)), 0.0, 1.0)
        logarithm = logarithm + taken @ steps - jnp.cumsum(steps).mean()
    return jnp.exp(logarithm)


def immune_share(parameters: Parameters, day: Array | int) -> Scalar:
    """At the start of that day's season."""
    share, odds = parameters.initially_immune, jnp.exp(difference(parameters, IMMUNITY, day))
    return share if parameters.seasons is None else adjust_odds(share, odds)
