"""Who is where on the study's first day."""

import jax
import jax.numpy as jnp

from autumn_my.model.dynamics import Doomed, Rates, State, Today, over_all_ages, pooled, splits
from autumn_my.model.parameters import (
    ISOLATED,
    UNDETECTED,
    WARD,
    ByClass,
    Parameters,
    Tables,
)
from autumn_my.model.seasons import immune_share
from autumn_my.model.severity import ByStay, Detection, dying_shares
from autumn_my.model.structure import Structure


def initial_state(
    structure: Structure,
    parameters: Parameters,
    tables: Tables,
    rates: Rates,
    today: Today,
    detection: Detection,
) -> State:
    """The first strain in the unvaccinated, spread over the stages by their mean durations."""
    origin = jnp.zeros((len(structure.strains), structure.strata, 1)).at[0, 0].set(1)
    split, _ = splits(rates, today, detection)
    immune = immune_share(parameters, 0)
    if parameters.earlier_cases is not None:
        if_all_were_infected = (split[ISOLATED:, 0, 0].sum(0) * tables.population).sum()
        immune = immune + parameters.earlier_cases / if_all_were_infected
    exposed, early, late = 1 / rates.exit_exposed, 1 / rates.exit_i1, 1 / rates.exit_i2
    if structure.seed_classes_equally:
        split, early, late = jnp.full_like(split, 1 / 5), early[UNDETECTED], late[UNDETECTED]
    infected = parameters.initially_infected * tables.initial_unit
    infected *= tables.population / tables.population.sum()
    daily = origin * infected / (2 * exposed + (split * (early + late)).sum(0))
    others = tables.population - infected
    susceptible = origin[0] * others * (1 - immune)
    state = State(
        susceptible=susceptible,
        e1=daily * exposed,
        e2=daily * split * exposed,
        i1=daily * split * early,
        i2=daily * split * late,
        recovered=origin * others * immune,
        living=origin[0] * tables.population,
        susceptible_again=jnp.zeros_like(susceptible) if structure.reinfection else None,
        e1_again=jnp.zeros_like(daily) if structure.reinfection else None,
        doomed=None,
        ill=None,
    )
    if not structure.severity_varies:
        return state
    dying = dying_shares(today.severity, today.icu_share)
    e2, i1, i2 = (_by_stay(dying * stage) for stage in (state.e2, state.i1, state.i2))
    without_a_bed = None if parameters.overflow_death is None else jnp.zeros_like(daily)
    state = state._replace(doomed=Doomed(e2, i1, i2, without_a_bed))
    if structure.traces_deaths:
        state = state._replace(doomed_by_stratum=over_all_ages(state.doomed))
    return _with_strata_pooled(state) if structure.pools_the_ill else state


def _with_strata_pooled(state: State) -> State:
    e2, i1, i2, doomed = jax.tree.map(pooled, (state.e2, state.i1, state.i2, state.doomed))
    ill = (state.e2 + state.i1 + state.i2).sum(0)
    return state._replace(e2=e2, i1=i1, i2=i2, doomed=doomed, ill=ill)


def _by_stay(people: ByClass) -> ByStay:
    return jnp.concatenate([people[:WARD].sum(0, keepdims=True), people[WARD:]])
