"""From the date and people's behaviour to contacts, detection and seeds."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from autumn_my.model import seasons
from autumn_my.model.drivers import Levels
from autumn_my.model.parameters import LOCATIONS, Parameters, Tables
from autumn_my.model.walks import walk_multiplier

_OUTSIDE_HOME = np.array([location != "home" for location in LOCATIONS], dtype=float)
_AT_SCHOOL = np.array([location == "school" for location in LOCATIONS])
_YEAR = 365.25
_MILLION = 1e6
ByMoment = Float[Array, "*day step 3"]
"""At the start, middle and end of every step."""


class Trends(NamedTuple):
    """What follows from the date alone."""

    microdistancing: ByMoment
    transmission: ByMoment
    testing: ByMoment


class Moment(NamedTuple):
    contact_scale: Float[Array, "*day step 3 location"]
    detection: ByMoment


def within_day(steps: int) -> Float[np.ndarray, "step 3"]:
    return (np.arange(steps)[:, None] + np.array([0.0, 0.5, 1.0])) / steps


def trends(parameters: Parameters, tables: Tables, days: int, steps: int) -> Trends:
    times = np.arange(days)[:, None, None] + within_day(steps)
    since_midpoint = times - tables.microdistancing_midpoint
    uptake = (1 + jnp.tanh(tables.microdistancing_rate * since_midpoint)) / 2
    transmission = walk_multiplier(parameters, "transmission", times)
    transmission *= walk_multiplier(parameters, "passing", times)
    since_peak: Array | np.ndarray = times
    if parameters.seasons is not None:
        day = np.arange(days)[:, None, None]
        transmission *= seasons.transmission(parameters, times)
        since_peak = since_peak - seasons.difference(parameters, seasons.TIMING, day)
    if (season := parameters.season) is not None:
        since_peak = since_peak - season.peak
        transmission *= 1 + season.amplitude * jnp.cos(2 * np.pi * since_peak / _YEAR)
    testing = walk_multiplier(parameters, "detection", times)
    return Trends(parameters.microdistancing * uptake, transmission, testing)


def mobility_powers(parameters: Parameters) -> Float[Array, " location"] | int:
    """Attendance counts people, and a contact needs two. Mobility is only an index of contacts."""
    power = parameters.mobility_power
    return 2 if power is None else jnp.where(_AT_SCHOOL, 2.0, power)


def moments(parameters: Parameters, trends: Trends, dawn: Levels, dusk: Levels) -> Moment:
    """The conditions within one day, or within each day, from the levels at its two ends."""
    later = within_day(trends.testing.shape[-2])

    def between(first: Array, last: Array) -> Array:
        return first[..., None, None] * (1 - later) + last[..., None, None] * later

    micro = trends.microdistancing * between(dawn.microdistancing_kept, dusk.microdistancing_kept)
    micro += between(dawn.microdistancing_added, dusk.microdistancing_added)
    power = mobility_powers(parameters)
    both_there = jnp.moveaxis(between(dawn.mobility**power, dusk.mobility**power), -3, -1)
    contact_scale = both_there * (1 - micro[..., None] * _OUTSIDE_HOME) ** 2
    tests = between(dawn.tests, dusk.tests) * trends.testing
    detection = 1 - jnp.exp(tests * jnp.log1p(-parameters.detection_at_reference))
    return Moment(contact_scale * trends.transmission[..., None], detection)


def seeding(parameters: Parameters, days: int, steps: int) -> Float[Array, "day step strain"]:
    """Each strain's daily seeds, scaled by the step's overlap with its window."""
    strains = parameters.strains
    ends = (np.arange(days * steps + 1) / steps)[:, None]
    elapsed = jnp.clip(ends - strains.seed_start, 0.0, strains.seed_days)
    return (strains.seed_daily * jnp.diff(elapsed, axis=0) * steps).reshape(days, steps, -1)


def seed_unit(parameters: Parameters, tables: Tables) -> Float[Array, "strain age"]:
    """The people that one daily seed stands for."""
    return jnp.where(parameters.strains.seed_per_million[:, None], tables.population / _MILLION, 1)
