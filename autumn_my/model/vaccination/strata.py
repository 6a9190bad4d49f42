"""Moving people between vaccination strata. Those who are infected at the time stay put."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from autumn_my.model.dynamics import State
from autumn_my.model.severity import larger
from autumn_my.model.structure import Waning

ByPart = Float[Array, "part age"]
ByStratumAndPart = Float[Array, "stratum part age"]
NOBODY = 1e-9


class People(NamedTuple):
    state: State
    make_up: ByStratumAndPart | None
    """The share of each stratum's band in each of its parts. None if no band is split."""

    def by_part(self, by_stratum: Float[Array, "stratum age"]) -> ByStratumAndPart:
        return by_stratum[:, None] * (1 if self.make_up is None else self.make_up)

    @property
    def living(self) -> ByStratumAndPart:
        return self.by_part(self.state.living)

    @property
    def uninfected(self) -> ByStratumAndPart:
        state = self.state
        people = state.susceptible + state.recovered.sum(0)
        again = state.susceptible_again
        return self.by_part(people if again is None else people + again)


def among(strata: tuple[int, ...], count: int) -> Float[np.ndarray, "stratum 1 1"]:
    return np.isin(np.arange(count), strata).astype(float)[:, None, None]


def moved(people: People, leaving: Float[Array, " stratum #part #age"], target: int) -> People:
    """After this share of each stratum's uninfected has gone to the target."""
    state, is_target = people.state, among((target,), len(leaving))
    movers = leaving * people.uninfected
    living = people.living - movers + is_target * movers.sum(0)
    band_leaving = (leaving if people.make_up is None else leaving * people.make_up).sum(1)

    def after(compartment: Array) -> Array:
        left = compartment * band_leaving
        return compartment - left + is_target[:, 0] * left.sum(-2)[..., None, :]

    again = state.susceptible_again
    state = state._replace(
        susceptible=after(state.susceptible),
        recovered=after(state.recovered),
        susceptible_again=None if again is None else after(again),
        living=living.sum(1),
    )
    if people.make_up is None:
        return People(state, None)
    living = larger(living, 0.0)
    total = living.sum(1, keepdims=True)
    return People(state, jnp.where(total > NOBODY, living / larger(total, NOBODY), people.make_up))


def waned(people: People, wanings: tuple[Waning, ...], mean_days: Array, days: float) -> People:
    strata = len(people.state.living)
    for index, waning in enumerate(wanings):
        share = -jnp.expm1(-days / mean_days[index])
        people = moved(people, among((waning.source,), strata) * share, waning.target)
    return people
