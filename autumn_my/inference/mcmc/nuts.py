"""The No-U-Turn sampler, from NumPyro's tree builder, integrator and dual averaging.

The mass matrix is the identity in reference coordinates, which makes it dense in the problem's own:
first the precision of the Laplace fit, then whatever warm-up learns.
"""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array
from numpyro.infer.hmc_util import (
    IntegratorState,
    build_tree,
    dual_averaging,
    euclidean_kinetic_energy,
    velocity_verlet,
)

from autumn_my.inference.adaptation.transport_map import Scalar, Vector
from autumn_my.inference.mcmc.kernel import LogDensity, Point

MAX_DEPTH = 10
# Long paths in coordinates that are about to be replaced are wasted.
MAX_WARMUP_DEPTH = 6

_start_averaging, _update_averaging = dual_averaging()


class NutsState(NamedTuple):
    point: Point
    log_step: Any
    averaged_log_step: Any
    averaging: tuple[Array, ...]


@dataclass(frozen=True)
class Nuts:
    target_acceptance: float = 0.9

    default_warmup: ClassVar[int] = 200
    default_cap: ClassVar[int] = 4000
    first_check: ClassVar[int] = 150
    uses_gradients: ClassVar[bool] = True

    def init(self, point: Point, evidence: float) -> NutsState:
        log_step = np.array(np.log(0.5 / point.position.size**0.25))
        return NutsState(point, log_step, log_step, _start_averaging(log_step))

    def step(
        self, log_density: LogDensity, key: Array, state: NutsState, adapting: Array
    ) -> tuple[NutsState, dict[str, Array]]:
        momentum_key, tree_key = jax.random.split(key)
        point = state.point
        momentum = jax.random.normal(momentum_key, point.position.shape)
        step_size = jnp.exp(jnp.where(adapting, state.log_step, state.averaged_log_step))
        evaluated = point.log_density > -jnp.inf
        depth = jnp.where(adapting, MAX_WARMUP_DEPTH, MAX_DEPTH)
        tree = build_tree(
            _leapfrog(log_density),
            euclidean_kinetic_energy,
            IntegratorState(point.position, momentum, -point.log_density, -point.gradient),
            jnp.ones_like(momentum),
            step_size * evaluated,
            tree_key,
            max_tree_depth=(jnp.where(evaluated, depth, 1), MAX_DEPTH),
        )
        acceptance = tree.sum_accept_probs / tree.num_proposals
        moved = Point(tree.z_proposal, -tree.z_proposal_pe, -tree.z_proposal_grad)
        averaging = _update_averaging(self.target_acceptance - acceptance, state.averaging)
        state = jax.lax.cond(
            adapting,
            lambda: NutsState(moved, averaging[0], averaging[1], averaging),
            lambda: state._replace(point=moved),
        )
        return state, {
            "acceptance_rate": acceptance,
            "diverging": tree.diverging,
            "energy": tree.z_proposal_energy,
            # A failure ends the path, so it can only be at one of its ends.
            "failed_solve": ~jnp.all(jnp.isfinite(tree.z_left_grad + tree.z_right_grad)),
            "n_steps": tree.num_proposals,
            "step_size": step_size,
            "tree_depth": tree.depth,
        }


def _leapfrog(log_density: LogDensity) -> jax.tree_util.Partial:
    _, update = velocity_verlet(lambda position: -log_density(position), euclidean_kinetic_energy)

    def marking_failures(step_size: Scalar, mass: Vector, state: tuple) -> IntegratorState:
        moved = update(step_size, mass, state)
        solved = jnp.isfinite(moved.potential_energy)
        return moved._replace(z_grad=jnp.where(solved, moved.z_grad, jnp.nan))

    return jax.tree_util.Partial(marking_failures)
