"""Coordinates in which a posterior looks like a standard normal.

Samplers move in these straight coordinates. The map to the problem's own coordinates is one-to-one
and its Jacobian is exact, so a poor map costs time but never changes the posterior.

The map is affine, followed by a few bends. A bend slides and stretches one coordinate by amounts
that depend on the others, which is what turns a flat ridge into a curved one.
"""

from typing import NamedTuple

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


class Bend(NamedTuple):
    """position[coordinate] = soften⁻¹(ridge(others) + width(others) × offset).

    Every coefficient of the bent coordinate itself is zero, which makes the bend invertible.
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
    """offset = skew + sinh(tail × straight value) / tail, for ridges with a long, low shoulder."""


class Straightening(NamedTuple):
    centre: np.ndarray
    factor: np.ndarray
    """Lower triangular."""
    bends: Bend | None = None
    """Stacked along a leading axis, from the problem's side to the straight side."""


def unused_bend(dimension: int) -> Bend:
    """A bend that changes nothing."""
    return Bend(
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


def stack_bends(bends: list[Bend]) -> Bend | None:
    return Bend(*map(np.stack, zip(*bends, strict=True))) if bends else None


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


def _apply(position: Vector, bend: Bend) -> tuple[Vector, Scalar]:
    others = erf((position - bend.centre) / bend.spread)
    terms = jnp.concatenate([jnp.ones(1), others])
    ridge = jnp.sum(bend.ridge * jnp.outer(terms, terms)) + jnp.sum(bend.cubes * others**3)
    log_width = jnp.sum(bend.log_width * terms)
    angle = bend.tail * position[bend.coordinate]
    value = ridge + jnp.exp(log_width) * (bend.skew + jnp.sinh(angle) / bend.tail)
    soft = bend.sharpness > 0
    hardened, log_slope = _harden(jnp.where(soft, value, 0.0), jnp.where(soft, bend.sharpness, 1.0))
    bent = position.at[bend.coordinate].set(jnp.where(soft, hardened, value))
    return bent, log_width + jnp.log(jnp.cosh(angle)) + jnp.where(soft, log_slope, 0.0)


def unbend(bend: Bend, positions: Draws) -> Draws:
    """The positions before one bend."""
    others = special.erf((positions - bend.centre) / bend.spread)
    terms = np.column_stack([np.ones(len(others)), others])
    ridge = np.sum(terms @ bend.ridge * terms, axis=1) + others**3 @ bend.cubes
    softened, _ = soften(positions[:, bend.coordinate], float(bend.sharpness))
    unbent = positions.copy()
    offset = (softened - ridge) * np.exp(-terms @ bend.log_width)
    unbent[:, bend.coordinate] = np.arcsinh(bend.tail * (offset - bend.skew)) / bend.tail
    return unbent


def curve(straightening: Straightening, straight: Vector) -> tuple[Vector, Scalar]:
    """The problem's coordinates of a straight point, and the log determinant of the Jacobian."""
    factor = jnp.asarray(straightening.factor)
    position = straightening.centre + jnp.sum(factor * straight, axis=-1)
    log_determinant = jnp.sum(jnp.log(jnp.diagonal(factor)))
    if straightening.bends is None:
        return position, log_determinant
    position, log_slopes = jax.lax.scan(_apply, position, straightening.bends, reverse=True)
    return position, log_determinant + jnp.sum(log_slopes)


def straighten(straightening: Straightening, positions: Draws) -> Draws:
    """The inverse of `curve`, for many positions at once."""
    for fields in zip(*(straightening.bends or ()), strict=True):
        positions = unbend(Bend(*fields), positions)
    return solve_triangular(
        straightening.factor, (positions - straightening.centre).T, lower=True
    ).T
