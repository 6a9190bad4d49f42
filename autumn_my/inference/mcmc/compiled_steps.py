"""Compiled runs of a sampler's steps. These are the jobs that workers receive.

A step's randomness depends only on the seed, the chain and the iteration, and every segment runs
the same compiled loop. So draws do not depend on where segments end or on who runs them.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from autumn_my.compiling import compiled
from autumn_my.inference.adaptation.transport_map import (
    Scalar,
    TransportMap,
    Vector,
    pull_back,
    push_forward,
)
from autumn_my.inference.density.problem import Problem
from autumn_my.inference.mcmc.kernel import Kernel, unevaluated

LONGEST_SEGMENT = 2000

Trace = dict[str, np.ndarray]


class Segment(NamedTuple):
    kernel: Kernel
    problem: Problem
    transport: TransportMap
    state: Any
    seed: int
    chain: int
    first: int
    length: int
    adapting: bool


def run_segment(segment: Segment) -> tuple[Any, Trace]:
    """The state after the segment, and what each of its iterations recorded."""
    state, trace = jax.device_get(_compiled_segment(*segment))
    return state, {name: rows[: segment.length].copy() for name, rows in trace.items()}


def _segment(
    kernel: Kernel,
    problem: Problem,
    transport: TransportMap,
    state: Any,
    seed: Array,
    chain: Array,
    first: Array,
    length: Array,
    adapting: Array,
) -> tuple[Any, dict[str, Array]]:
    chain_key = jax.random.fold_in(jax.random.key(seed, impl="threefry2x32"), chain)

    def log_density(reference: Vector) -> Scalar:
        position, log_determinant = push_forward(transport, reference)
        return problem.log_density(position) + log_determinant

    def record(state: Any, statistics: dict[str, Array]) -> dict[str, Array]:
        position, log_determinant = push_forward(transport, state.point.position)
        gradient = {"gradient": state.point.gradient} if kernel.uses_gradients else {}
        return {
            "position": position,
            "values": problem.constrain(position),
            "lp": state.point.log_density - log_determinant,
            **gradient,
            **statistics,
        }

    def iterate(row: Array, carried: tuple[Any, dict[str, Array]]) -> tuple[Any, dict[str, Array]]:
        key = jax.random.fold_in(chain_key, first + row)
        state, statistics = kernel.step(log_density, key, carried[0], adapting)
        trace = jax.tree.map(
            lambda rows, new: rows.at[row].set(new), carried[1], record(state, statistics)
        )
        return state, trace

    # A stand-in density gives the shapes without tracing the model twice.
    shapes = jax.eval_shape(lambda: record(*kernel.step(jnp.sum, chain_key, state, adapting)))
    trace = jax.tree.map(lambda row: jnp.zeros((LONGEST_SEGMENT, *row.shape), row.dtype), shapes)
    return jax.lax.fori_loop(0, length, iterate, (state, trace))


_compiled_segment = compiled(_segment, static_argnums=0)


class Start(NamedTuple):
    kernel: Kernel
    problem: Problem
    transport: TransportMap
    position: np.ndarray
    evidence: float


def start_chain(start: Start) -> tuple[Any, float]:
    """A fresh state at a position in the problem's coordinates, and the log density there."""
    reference = pull_back(start.transport, start.position[None])[0]
    state = jax.device_get(start.kernel.init(unevaluated(reference), start.evidence))
    state, trace = run_segment(Segment(*start[:3], state, 0, 0, 0, 1, False))
    return state, -np.inf if trace["failed_solve"][0] else float(trace["lp"][0])
