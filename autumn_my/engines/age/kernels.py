"""The functions of the age-stratified model that are compiled."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from autumn_my.compiling import compiled
from autumn_my.engines.age.parameter_map import ParameterMap
from autumn_my.engines.age.steps import TOLERATED
from autumn_my.model.drivers import Drivers
from autumn_my.model.parameters import Parameters, Tables
from autumn_my.model.phases import Phase, run_phases
from autumn_my.model.simulate import Outputs, Run, run_between
from autumn_my.model.solver import Carry, Solver
from autumn_my.model.structure import Structure


@jax.tree_util.register_static
@dataclass(frozen=True)
class Request:
    """What a compilation is for."""

    structure: Structure
    outputs: tuple[str, ...]
    phases: tuple[Phase, ...] = ()


@jax.tree_util.register_static
@dataclass(frozen=True)
class Names:
    """The parameters, in the order of a parameter map's vector."""

    names: tuple[str, ...]


@jax.tree_util.register_static
@dataclass(frozen=True)
class Packing:
    """A draw's parameters travel as one vector, since each array costs time to hand over."""

    tree: Any
    shapes: tuple[tuple[int, ...], ...]

    @classmethod
    def of(cls, by_draw: Parameters) -> "Packing":
        leaves, tree = jax.tree.flatten(by_draw)
        return cls(tree, tuple(leaf.shape[1:] for leaf in leaves))

    def unpacked(self, vector: Array) -> Parameters:
        pieces = jnp.split(vector, np.cumsum([math.prod(shape) for shape in self.shapes])[:-1])
        return jax.tree.unflatten(self.tree, map(jnp.reshape, pieces, self.shapes))


def packed(by_draw: Parameters) -> Float[np.ndarray, "draw value"]:
    return np.hstack([leaf.reshape(len(leaf), leaf[0].size) for leaf in jax.tree.leaves(by_draw)])


def checked(run: Run, structure: Structure) -> Outputs:
    """NaN throughout if the solve failed."""
    sound = run.fastest_rate.max() <= TOLERATED * structure.steps_per_day
    sound &= run.carry.state.susceptible.min() >= -1e-6
    return {name: jnp.where(sound, daily, jnp.nan) for name, daily in run.outputs.items()}


def history(
    request: Request,
    order: Names,
    parameter_map: ParameterMap,
    drivers: Drivers,
    values: Mapping[str, Array],
) -> Outputs:
    vector = jnp.array([values[name] for name in order.names], dtype=float)
    parameters = parameter_map.parameters(vector)
    model = (request.structure, parameters, parameter_map.tables, drivers)
    run = run_phases(request.phases, request.outputs, *model)
    return checked(run, request.structure)


@compiled
def leg(
    request: Request,
    packing: Packing,
    tables: Tables,
    drivers: Drivers,
    vector: Array,
    carry: Carry,
    span: Array,
) -> Run:
    """Part of a run. `span` is its first and last day, and 1 to start afresh or 0 to go on."""
    solver = Solver(request.structure, packing.unpacked(vector), tables, drivers)
    carry = jax.lax.cond(span[2] > 0, solver.start, lambda: carry)
    return run_between(solver, request.outputs, carry, span[0], span[1])


def blank_carry(
    structure: Structure, packing: Packing, tables: Tables, drivers: Drivers, vector: np.ndarray
) -> Carry:
    shapes = _start.eval_shape(structure, packing, tables, drivers, vector)  # type: ignore[attr-defined]
    return jax.tree.map(lambda part: np.zeros(part.shape, part.dtype), shapes)


@compiled
def _start(
    structure: Structure, packing: Packing, tables: Tables, drivers: Drivers, vector: Array
) -> Carry:
    return Solver(structure, packing.unpacked(vector), tables, drivers).start()
