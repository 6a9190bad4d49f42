"""The functions of the age-stratified model that are compiled."""

from collections.abc import Mapping
from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from autumn_my.compiling import compiled
from autumn_my.engines.age.parameter_map import ParameterMap
from autumn_my.model.parameters import Drivers, Structure
from autumn_my.model.simulate import Daily, Run, run_between, run_days
from autumn_my.model.solver import Carry, Solver

RESOLVED = 1.0
"""Steps are chosen so that no rate × step exceeds this."""
TOLERATED = 1.5
"""A fit cannot change its step, so it counts a solve beyond this as failed."""


@jax.tree_util.register_static
@dataclass(frozen=True)
class Request:
    """What a compilation is for."""

    structure: Structure
    outputs: tuple[str, ...]


def _checked(run: Run, structure: Structure) -> Daily:
    sound = run.fastest_rate <= TOLERATED * structure.steps_per_day
    sound &= run.carry.state.susceptible.min() >= -1e-6
    return {name: jnp.where(sound, daily, jnp.nan) for name, daily in run.outputs.items()}


@jax.tree_util.register_static
@dataclass(frozen=True)
class Names:
    """The parameters, in the order of a parameter map's vector."""

    names: tuple[str, ...]


def history(
    request: Request,
    order: Names,
    parameter_map: ParameterMap,
    drivers: Drivers,
    values: Mapping[str, Array],
) -> Daily:
    vector = jnp.array([values[name] for name in order.names], dtype=float)
    solver = Solver(
        request.structure, parameter_map.parameters(vector), parameter_map.tables, drivers
    )
    run = run_days(solver, request.outputs, solver.start(), np.arange(solver.days))
    return _checked(run, request.structure)


@compiled
def leg(
    request: Request,
    parameter_map: ParameterMap,
    drivers: Drivers,
    vector: Array,
    carry: Carry,
    first: Array,
    last: Array,
) -> Run:
    """Part of a run. From day 0 it ignores `carry` and starts afresh."""
    solver = Solver(
        request.structure, parameter_map.parameters(vector), parameter_map.tables, drivers
    )
    carry = jax.tree.map(lambda new, old: jnp.where(first == 0, new, old), solver.start(), carry)
    return run_between(solver, request.outputs, carry, first, last)


def blank_carry(
    request: Request, parameter_map: ParameterMap, drivers: Drivers, vector: np.ndarray
) -> Carry:
    def start() -> Carry:
        return Solver(
            request.structure, parameter_map.parameters(vector), parameter_map.tables, drivers
        ).start()

    return jax.tree.map(lambda part: np.zeros(part.shape), jax.eval_shape(start))


def planned(
    request: Request,
    parameter_map: ParameterMap,
    drivers: Drivers,
    effect: Array,
    vectors: Array,
    carries: Carry,
    before: Daily,
    doses: Array,
    draw: Array,
) -> Daily:
    """One draw's whole run when `doses` on (day, age) are added from the day `carries` reached.

    `effect` on (dose, day) is the day of `doses` that takes effect then, or -1 for none.
    """
    added = jnp.where((effect >= 0)[:, :, None], doses[effect], 0.0).swapaxes(0, 1)
    vector, carry, earlier = jax.tree.map(
        lambda part: jnp.asarray(part)[draw], (vectors, carries, before)
    )
    drivers = drivers._replace(doses=drivers.doses + added)
    solver = Solver(
        request.structure, parameter_map.parameters(vector), parameter_map.tables, drivers
    )
    run = run_days(solver, request.outputs, carry, np.arange(solver.days - len(doses), solver.days))
    later = _checked(run, request.structure)
    whole = {name: jnp.concatenate([earlier[name], later[name]]) for name in later}
    return {name: daily.sum(0) if daily.ndim > 1 else daily for name, daily in whole.items()}
