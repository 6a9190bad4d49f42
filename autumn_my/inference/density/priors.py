"""Priors as one smooth map from unconstrained coordinates, with a density on those coordinates.

Normal and uniform bases go through their quantile functions, so their coordinates are exactly
standard normal. Beta and gamma go through NumPyro's bijection, centred and scaled to be nearly so.
Parameters of one kind are handled as one vector, which keeps compilation quick.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import ndtr, ndtri
from jaxtyping import Array, ArrayLike, Float
from numpyro import distributions
from numpyro.distributions import constraints, transforms

import autumn_my.compiling  # noqa: F401
from autumn_my.config.blocks.priors import Form, Prior, Scale

Vector = Float[Array, "*batch parameter"]
_WIDEST_DRAW = 40.0
_BISECTIONS = 60


def _to_natural(value: Any, scale: Scale, numbers: Any = jnp) -> Any:
    if scale == "natural":
        return value
    return numbers.exp(value) if scale == "log" else -numbers.expm1(-value)


def _from_natural(value: Vector, scale: Scale) -> Vector:
    if scale == "natural":
        return value
    return jnp.log(value) if scale == "log" else -jnp.log1p(-value)


def _uncut(form: Form) -> Any:
    from scipy import stats

    if form.basis == "normal":
        ends = (np.array([form.low, form.high]) - form.first) / form.second
        return stats.truncnorm(*ends, form.first, form.second)
    if form.basis == "uniform":
        return stats.uniform(form.low, form.high - form.low)
    if form.basis == "beta":
        return stats.beta(form.first, form.second)
    return stats.gamma(form.first, scale=1 / form.second)


def quantile(prior: Prior, levels: Any) -> Any:
    """The values below which these shares of the prior lie. Dates must be in days."""
    form = prior.form
    basis = _uncut(form)
    below, upto = basis.cdf([form.low, form.high])
    return _to_natural(basis.ppf(below + (upto - below) * np.asarray(levels)), form.scale, np)


def median(prior: Prior) -> float:
    return float(quantile(prior, 0.5))


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class _Group:
    """Priors of one kind. `below` and `above` are the masses that their limits cut off."""

    kind: str = field(metadata={"static": True})
    scale: Scale = field(metadata={"static": True})
    places: tuple[int, ...] = field(metadata={"static": True})
    numbers: Float[Array, "8 member"]

    def _bijection(self) -> transforms.Transform:
        _, _, low, high, _, _, centre, spread = self.numbers
        open_ended = self.kind == "gamma"
        support = constraints.greater_than(low) if open_ended else constraints.interval(low, high)
        return transforms.ComposeTransform(
            [transforms.AffineTransform(centre, spread), transforms.biject_to(support)]
        )

    def _distribution(self) -> distributions.Distribution:
        family = distributions.Beta if self.kind == "beta" else distributions.Gamma
        return family(self.numbers[0], self.numbers[1], validate_args=False)

    @property
    def _is_standard_normal(self) -> bool:
        return self.kind in ("normal", "cut_normal", "uniform")

    def on_scale(self, z: Vector) -> Vector:
        first, second, low, high, below, above, _, _ = self.numbers
        if self.kind == "normal":
            return first + second * z
        if self.kind == "uniform":
            return low + (high - low) * ndtr(z)
        if self.kind == "cut_normal":
            # Work from the nearer tail, where small probabilities keep their digits.
            kept = 1 - below - above
            left, right = below + kept * ndtr(z), above + kept * ndtr(-z)
            nearer = ndtri(jnp.where(left < right, left, right))
            return first + second * jnp.where(left < right, nearer, -nearer)
        return self._bijection()(z)

    def unconstrain(self, natural: Vector) -> Vector:
        first, second, low, high, below, above, _, _ = self.numbers
        value = _from_natural(natural, self.scale)
        if self.kind == "normal":
            return (value - first) / second
        if self.kind == "uniform":
            return ndtri((value - low) / (high - low))
        if self.kind == "cut_normal":
            kept, standard = 1 - below - above, (value - first) / second
            left, right = (ndtr(standard) - below) / kept, (ndtr(-standard) - above) / kept
            return jnp.where(left < right, ndtri(left), -ndtri(right))
        return self._bijection().inv(value)

    def log_density(self, z: Vector) -> Vector:
        if self._is_standard_normal:
            return distributions.Normal(validate_args=False).log_prob(z)
        bijection, value = self._bijection(), self.on_scale(z)
        kept = 1 - self.numbers[4] - self.numbers[5]
        stretch = bijection.log_abs_det_jacobian(z, value)
        return self._distribution().log_prob(value) + stretch - jnp.log(kept)

    def from_standard_normal(self, normal: Vector) -> Vector:
        if self._is_standard_normal:
            return normal
        below, above = self.numbers[4:6]
        level = below + (1 - below - above) * ndtr(normal)

        def bisect(step: Array, z: Vector) -> Vector:
            too_low = self._distribution().cdf(self.on_scale(z)) < level
            return z + jnp.where(too_low, _WIDEST_DRAW, -_WIDEST_DRAW) * 0.5 ** (step + 1)

        return jax.lax.fori_loop(0, _BISECTIONS, bisect, jnp.zeros_like(normal))


def _kind(form: Form) -> str:
    if form.basis == "normal" and np.isfinite([form.low, form.high]).any():
        return "cut_normal"
    return "cut_gamma" if form.basis == "gamma" and np.isfinite(form.high) else form.basis


def _numbers(prior: Prior) -> list[float]:
    from scipy.special import ndtr as normal_cdf

    form = prior.form
    below, above, centre, spread = 0.0, 0.0, 0.0, 1.0
    if form.basis == "normal":
        below = normal_cdf((form.low - form.first) / form.second)
        above = normal_cdf((form.first - form.high) / form.second)
    elif form.basis != "uniform":
        below, above = _uncut(form).cdf(form.low), _uncut(form).sf(form.high)
        values = quantile(prior, normal_cdf([-1.0, 0.0, 1.0]))
        room = form.high - values if np.isfinite(form.high) else 1.0
        lower, centre, upper = np.log((values - form.low) / room)
        spread = (upper - lower) / 2
    return [form.first, form.second, form.low, form.high, below, above, centre, spread]


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class JointPrior:
    """Independent priors. Every method acts on each parameter alone, along the last axis."""

    groups: tuple[_Group, ...]

    def _each(self, action: Any, vector: ArrayLike) -> Vector:
        vector = jnp.asarray(vector, float)
        if not self.groups:
            return vector
        parts = [action(group, vector[..., np.array(group.places)]) for group in self.groups]
        order = np.argsort([place for group in self.groups for place in group.places])
        return jnp.concatenate(parts, axis=-1)[..., order]

    def on_scale(self, z: ArrayLike) -> Vector:
        """Values on the scale of each prior's basis: logarithms, for a log-normal."""
        return self._each(_Group.on_scale, z)

    @jax.jit
    def constrain(self, z: ArrayLike) -> Vector:
        return self._each(lambda group, own: _to_natural(group.on_scale(own), group.scale), z)

    @jax.jit
    def unconstrain(self, values: ArrayLike) -> Vector:
        return self._each(_Group.unconstrain, values)

    def log_density(self, z: ArrayLike) -> Vector:
        return self._each(_Group.log_density, z)

    @jax.jit
    def from_standard_normal(self, normal: ArrayLike) -> Vector:
        """The coordinates at the same quantiles as these standard normal values."""
        return self._each(_Group.from_standard_normal, normal)


def joint_prior(priors: Sequence[Prior]) -> JointPrior:
    members: dict[tuple[str, Scale], list[int]] = {}
    for place, prior in enumerate(priors):
        members.setdefault((_kind(prior.form), prior.form.scale), []).append(place)
    groups = []
    for (kind, scale), places in members.items():
        numbers: Any = np.array([_numbers(priors[place]) for place in places]).T.copy()
        groups.append(_Group(kind, scale, tuple(places), numbers))
    return JointPrior(tuple(groups))
