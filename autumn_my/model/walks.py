"""Random walks on the logarithm of a multiplier."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from autumn_my.model.parameters import Parameters, Walk


def log_multiplier(walk: Walk, times: np.ndarray) -> Array:
    """Linear between the knots, and constant outside the walk's dates."""

    def add_step(previous: Array, shock: Array) -> tuple[Array, Array]:
        step = walk.momentum * previous + walk.sd * shock
        return step, step

    _, steps = jax.lax.scan(add_step, jnp.zeros(()), walk.steps)
    position = (jnp.minimum(times, walk.last_day) - walk.first_day) / walk.every
    return walk.offset + jnp.clip(position[..., None] - np.arange(len(steps)), 0.0, 1.0) @ steps


def walk_multiplier(parameters: Parameters, name: str, times: np.ndarray) -> Array:
    """A random walk's multiplier at these times, or 1 if the study has no such walk."""
    if name not in parameters.walks:
        return jnp.ones(times.shape)
    return jnp.exp(log_multiplier(parameters.walks[name], times))
