"""The turn of a season, when last year's vaccines and infections stop counting."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from autumn_my.model.dynamics import State
from autumn_my.model.parameters import Parameters
from autumn_my.model.seasons import immune_share
from autumn_my.model.vaccination.programme import Progress
from autumn_my.model.vaccination.strata import People, following, moved


def at_dawn(
    parameters: Parameters, state: State, progress: Progress, day: Array
) -> tuple[State, Progress]:
    """On a season's first day the uninfected become unvaccinated, and its share of them immune."""
    if parameters.seasons is None:
        return state, progress
    is_new = ((day > 0) & (day % parameters.seasons.every == 0)).astype(float)
    strata = len(state.susceptible)
    people = moved(People.of(state, progress.make_up), jnp.full((strata, 1, 1), is_new), 0)
    state, immune = following(state, people), immune_share(parameters, day)
    of_first_strain = (np.arange(len(state.recovered)) == 0)[:, None, None]
    anew, again = is_new * people.all_uninfected, state.susceptible_again
    state = state._replace(
        susceptible=(1 - is_new) * state.susceptible + (1 - immune) * anew,
        recovered=(1 - is_new) * state.recovered + of_first_strain * immune * anew,
        susceptible_again=None if again is None else (1 - is_new) * again,
    )
    return state, progress._replace(make_up=people.make_up)
