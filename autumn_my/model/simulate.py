"""Running the model over many days."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from autumn_my.model.outputs import measure
from autumn_my.model.solver import Carry, Solver

Outputs = dict[str, Array]


class Run(NamedTuple):
    outputs: Outputs
    """By day. Days that were not run hold zero."""
    fastest_rate: Float[Array, " day"]
    """The largest rate out of any compartment. Steps must be short beside its inverse."""
    carry: Carry


def _one_day(solver: Solver, names: tuple[str, ...], carry: Carry, index: Array) -> Run:
    day, watched = solver.advance(carry, index), solver.structure.watched
    measured = measure(solver, day, (*names, *watched))
    carry = day.carry
    if carry.switches is not None:
        seen = jax.lax.stop_gradient(jnp.stack([measured[name] for name in watched]))
        carry = carry._replace(switches=carry.switches._replace(watched=seen))
    force = jax.lax.stop_gradient(jnp.abs(day.flows.force.sum(0)))
    return Run({name: measured[name] for name in names}, force, carry)


def _fastest(solver: Solver, force: Float[Array, "day age"]) -> Float[Array, " day"]:
    return jnp.maximum(force.max(1), jax.lax.stop_gradient(solver.fastest_exit()))


def run_days(solver: Solver, names: tuple[str, ...], carry: Carry, days: np.ndarray) -> Run:
    """Run these consecutive days, differentiably. The outputs cover just them."""

    # Solving each day again costs a gradient less than storing its insides.
    @partial(jax.checkpoint, prevent_cse=False)
    def step(carry: Carry, index: Array) -> tuple[Carry, tuple[Outputs, Array]]:
        outputs, force, carry = _one_day(solver, names, carry, index)
        return carry, (outputs, force)

    carry, by_day = jax.lax.scan(step, carry, jnp.asarray(days))
    return Run(by_day[0], _fastest(solver, by_day[1]), carry)


def run_between(
    solver: Solver, names: tuple[str, ...], carry: Carry, first: Array, last: Array
) -> Run:
    """Run from day `first` to day `last`. They are data, so one compilation serves every span."""

    def step(index: Array, run: Run) -> Run:
        day = _one_day(solver, names, run.carry, index)
        outputs, force = jax.tree.map(
            lambda rows, row: jax.lax.dynamic_update_index_in_dim(rows, row, index, 0),
            run[:2],
            day[:2],
        )
        return Run(outputs, force, day.carry)

    shapes = jax.eval_shape(lambda: _one_day(solver, names, carry, first)[:2])
    outputs, force = jax.tree.map(lambda row: jnp.zeros((solver.days, *row.shape)), shapes)
    run = jax.lax.fori_loop(first, last, step, Run(outputs, force, carry))
    return run._replace(fastest_rate=_fastest(solver, run.fastest_rate))
