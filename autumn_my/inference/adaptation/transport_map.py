"""A transport map from reference coordinates, in which a posterior looks like a standard normal.

Samplers move in the reference coordinates. The map to the problem's own is one-to-one and its
Jacobian is exact, so a poor map costs time but never changes the posterior.

The map is affine, followed by a few coupling layers, as in a normalising flow. Each shifts and
scales one coordinate by amounts that depend on the others, which turns a flat ridge into a curve.
With many parameters, shears do that instead.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.nn import log_sigmoid, softplus
from jax.scipy.special import erf, ndtri
from jaxtyping import Array, Float
from scipy import special
from scipy.linalg import solve_triangular

import autumn_my.compiling  # noqa: F401

Vector = Float[Array, " dimension"]
Scalar = Float[Array, ""]
Draws = Float[np.ndarray, "draw dimension"]

NO_TAIL = 1e-9
LOG_TWO_PI = np.log(2 * np.pi)


class Coupling(NamedTuple):
    """position[coordinate] = soften⁻¹(ridge(others) + width(others) × offset).

    Every coefficient of the moved coordinate itself is zero, which makes the layer invertible.
    """

    coordinate: np.ndarray
    sharpness: np.ndarray
    """See `soften`. Zero leaves the scale as it is."""
    centre: np.ndarray
    spread: np.ndarray
    """The others enter as erf((position - centre) / spread), so the tails stay tame."""
    ridge: np.ndarray
    """A quadratic form in (1, others)."""
    cubes: np.ndarray
    log_width: np.ndarray
    """Linear in (1, others)."""
    tail: np.ndarray
    skew: np.ndarray
    """offset = skew + sinh(tail × reference value) / tail, for ridges with a long, low shoulder."""


class Shear(NamedTuple):
    """Moves the narrow axes by a function of the wider ones, which keeps every volume.

    The function is a network of one hidden layer, on (position, 1). It is blind to the directions
    in which it moves, so subtracting it undoes it.
    """

    inward: np.ndarray
    outward: np.ndarray
    linear: np.ndarray

    def offset(self, positions: Any, numbers: Any = np) -> Any:
        hidden = positions @ self.inward[:-1] + self.inward[-1]
        bent = numbers.sqrt(1 + hidden**2) @ self.outward
        return bent + positions @ self.linear[:-1] + self.linear[-1]


class TransportMap(NamedTuple):
    centre: np.ndarray
    factor: np.ndarray
    """Lower triangular."""
    couplings: Coupling | None = None
    """Stacked along a leading axis, from the problem's side to the reference side."""
    shears: tuple[Shear, ...] = ()
    """From the reference side to the problem's."""


def identity_coupling(dimension: int) -> Coupling:
    """A layer that changes nothing."""
    return Coupling(
        coordinate=np.array(0),
        sharpness=np.array(0.0),
        centre=np.zeros(dimension),
        spread=np.ones(dimension),
        ridge=np.zeros((dimension + 1, dimension + 1)),
        cubes=np.zeros(dimension),
        log_width=np.zeros(dimension + 1),
        tail=np.array(NO_TAIL),
        skew=np.array(0.0),
    )


def stack_couplings(couplings: list[Coupling]) -> Coupling | None:
    return Coupling(*map(np.stack, zip(*couplings, strict=True))) if couplings else None


def soften(score: np.ndarray, sharpness: float) -> tuple[np.ndarray, np.ndarray]:
    """A normal score made linear in its quantile, except near 0 and 1; and the log of the slope.

    A ridge that runs into a prior's bound leaves for infinity in normal scores, which no polynomial
    can follow. The higher the sharpness, the nearer the bound the linear part reaches.
    """
    if sharpness == 0:
        return score, np.zeros_like(score)
    log_shares = special.log_ndtr(np.stack([score, -score]))
    scaled = np.maximum(sharpness * np.exp(log_shares), 1e-300)
    log_sinh = scaled + log_shares + np.log(-np.expm1(-2 * scaled) / scaled)
    log_slope = np.logaddexp(*(np.log(scaled / np.tanh(scaled)) - log_shares))
    return log_sinh[0] - log_sinh[1], log_slope - (score**2 + LOG_TWO_PI) / 2


def _harden(softened: Scalar, sharpness: Scalar) -> tuple[Scalar, Scalar]:
    """The inverse of `soften`, and the log of its slope."""
    log_range = 2 * sharpness + jnp.log(-jnp.expm1(-2 * sharpness))
    side = jnp.where(softened > 0, -1.0, 1.0)  # The nearer tail keeps its digits.
    inner = log_range + log_sigmoid(side * softened - sharpness)
    score = side * ndtri(softplus(inner) / (2 * sharpness))
    log_slope = inner + log_sigmoid(-side * softened - sharpness) - jnp.log(2 * sharpness)
    return score, log_slope + (score**2 + LOG_TWO_PI) / 2


def _apply(position: Vector, coupling: Coupling) -> tuple[Vector, Scalar]:
    others = erf((position - coupling.centre) / coupling.spread)
    terms = jnp.concatenate([jnp.ones(1), others])
    ridge = jnp.sum(coupling.ridge * jnp.outer(terms, terms)) + jnp.sum(coupling.cubes * others**3)
    log_width = jnp.sum(coupling.log_width * terms)
    angle = coupling.tail * position[coupling.coordinate]
    value = ridge + jnp.exp(log_width) * (coupling.skew + jnp.sinh(angle) / coupling.tail)
    soft = coupling.sharpness > 0
    hardened, log_slope = _harden(
        jnp.where(soft, value, 0.0), jnp.where(soft, coupling.sharpness, 1.0)
    )
    moved = position.at[coupling.coordinate].set(jnp.where(soft, hardened, value))
    return moved, log_width + jnp.log(jnp.cosh(angle)) + jnp.where(soft, log_slope, 0.0)


def invert_coupling(coupling: Coupling, positions: Draws) -> Draws:
    """The positions before one layer."""
    others = special.erf((positions - coupling.centre) / coupling.spread)
    terms = np.column_stack([np.ones(len(others)), others])
    ridge = np.sum(terms @ coupling.ridge * terms, axis=1) + others**3 @ coupling.cubes
    softened, _ = soften(positions[:, coupling.coordinate], float(coupling.sharpness))
    uncoupled = positions.copy()
    offset = (softened - ridge) * np.exp(-terms @ coupling.log_width)
    uncoupled[:, coupling.coordinate] = (
        np.arcsinh(coupling.tail * (offset - coupling.skew)) / coupling.tail
    )
    return uncoupled


def sheared(shears: tuple[Shear, ...], positions: Draws) -> Draws:
    for shear in shears:
        positions = positions + shear.offset(positions)
    return positions


def push_forward(transport: TransportMap, reference: Vector) -> tuple[Vector, Scalar]:
    """The problem's coordinates of a reference point, and the log determinant of the Jacobian."""
    factor = jnp.asarray(transport.factor)
    position = transport.centre + jnp.sum(factor * reference, axis=-1)
    log_determinant = jnp.sum(jnp.log(jnp.diagonal(factor)))
    for shear in transport.shears:
        position += shear.offset(position, jnp)
    if transport.couplings is None:
        return position, log_determinant
    position, log_slopes = jax.lax.scan(_apply, position, transport.couplings, reverse=True)
    return position, log_determinant + jnp.sum(log_slopes)


def pull_back(transport: TransportMap, positions: Draws) -> Draws:
    """The inverse of `push_forward`, for many positions at once."""
    for fields in zip(*(transport.couplings or ()), strict=True):
        positions = invert_coupling(Coupling(*fields), positions)
    for shear in reversed(transport.shears):
        positions = positions - shear.offset(positions)
    return solve_triangular(transport.factor, (positions - transport.centre).T, lower=True).T
