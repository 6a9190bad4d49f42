"""Moving people between vaccination strata. Those who are infected at the time stay put."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from autumn_my.model.dynamics import State
from autumn_my.model.severity import larger
from autumn_my.model.structure import Waning

ByPart = Float[Array, "part age"]
ByStratum = Float[Array, "stratum age"]
ByStratumAndPart = Float[Array, "stratum part age"]
NOBODY = 1e-9


class Move(NamedTuple):
    leaving: ByStratum
    """The share of the uninfected that goes."""
    is_target: Float[np.ndarray, "stratum 1"]


class People(NamedTuple):
    """The totals that doses are decided from, and the moves that the compartments must follow."""

    all_living: ByStratum
    all_uninfected: ByStratum
    make_up: ByStratumAndPart | None
    """The share of each stratum's band in each of its parts. None if no band is split."""
    moves: tuple[Move, ...] = ()

    @classmethod
    def of(cls, state: State, make_up: ByStratumAndPart | None) -> "People":
        return cls(state.living, _uninfected(state).sum(0), make_up)

    def by_part(self, by_stratum: ByStratum) -> ByStratumAndPart:
        return by_stratum[:, None] * (1 if self.make_up is None else self.make_up)

    @property
    def living(self) -> ByStratumAndPart:
        return self.by_part(self.all_living)

    @property
    def uninfected(self) -> ByStratumAndPart:
        return self.by_part(self.all_uninfected)


def among(strata: tuple[int, ...], count: int) -> Float[np.ndarray, "stratum 1 1"]:
    return np.isin(np.arange(count), strata).astype(float)[:, None, None]


def moved(people: People, leaving: Float[Array, " stratum #part #age"], target: int) -> People:
    """After this share of each stratum's uninfected has gone to the target."""
    is_target, make_up = among((target,), len(leaving)), people.make_up
    movers = leaving * people.uninfected
    living = people.living - movers + is_target * movers.sum(0)
    band_leaving = (leaving if make_up is None else leaving * make_up).sum(1)
    move = Move(jnp.broadcast_to(band_leaving, people.all_living.shape), is_target[:, 0])
    if make_up is not None:
        counted = larger(living, 0.0)
        total = counted.sum(1, keepdims=True)
        make_up = jnp.where(total > NOBODY, counted / larger(total, NOBODY), make_up)
    uninfected = _after(people.all_uninfected, move)
    return People(living.sum(1), uninfected, make_up, (*people.moves, move))


def waned(people: People, wanings: tuple[Waning, ...], mean_days: Array, days: float) -> People:
    strata = len(people.all_living)
    for index, waning in enumerate(wanings):
        share = -jnp.expm1(-days / mean_days[index])
        people = moved(people, among((waning.source,), strata) * share, waning.target)
    return people


def following(state: State, people: People) -> State:
    """The compartments once they have made these people's moves."""
    if not people.moves:
        return state
    # A loop: unrolled, the compiler repeats each move inside the later ones.
    moves = jax.tree.map(lambda *each: jnp.stack(each), *people.moves)
    groups, _ = jax.lax.scan(
        lambda some, move: (_after(some, move), None), _uninfected(state), moves
    )
    return state._replace(
        susceptible=groups[0],
        recovered=groups[1 : 1 + len(state.recovered)],
        susceptible_again=None if state.susceptible_again is None else groups[-1],
        living=people.all_living,
    )


def _uninfected(state: State) -> Float[Array, "compartment stratum age"]:
    again = () if state.susceptible_again is None else (state.susceptible_again[None],)
    return jnp.concatenate([state.susceptible[None], state.recovered, *again])


def _after(people: Float[Array, "*compartment stratum age"], move: Move) -> Array:
    left = people * move.leaving
    return people - left + move.is_target * left.sum(-2, keepdims=True)
