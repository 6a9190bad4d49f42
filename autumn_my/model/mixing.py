"""Who meets whom, and how much infection they meet."""

from typing import NamedTuple

import jax
from jaxtyping import Array, Float

ByStrainAndAge = Float[Array, "strain age"]


class Contacts(NamedTuple):
    surveyed: Float[Array, "location age contact_age"]
    """`[location, a, b]` is the daily contacts that one person of age a has there with age b."""
    scale: Float[Array, " location"]
    """The share of them that happens now."""

    @property
    def matrix(self) -> Float[Array, "age contact_age"]:
        return (self.scale[:, None, None] * self.surveyed).sum(0)


def with_presence(surveyed: Array, presence: Float[Array, "2 location age"], later: Array) -> Array:
    """Contacts for which both people are there, this share of the way between two dates."""
    both = presence[..., :, None] * presence[..., None, :]
    return surveyed * ((1 - later) * both[0] + later * both[1])


def exposure(contacts: Contacts, prevalence: ByStrainAndAge) -> ByStrainAndAge:
    """Each person's daily contacts with the infectious. The survey is data, and has no slope."""
    return _exposure(jax.lax.stop_gradient(contacts.surveyed), contacts.scale, prevalence)


@jax.custom_jvp
def _exposure(surveyed: Array, scale: Array, prevalence: ByStrainAndAge) -> ByStrainAndAge:
    return (Contacts(surveyed, scale).matrix.T * prevalence[:, :, None]).sum(1)


@_exposure.defjvp
def _exposure_slope(values: tuple[Array, ...], slopes: tuple[Array, ...]) -> tuple[Array, Array]:
    """The product rule by location, which spares the gradient a slope for each matrix cell."""
    (surveyed, scale, prevalence), (_, scale_slope, prevalence_slope) = values, slopes
    met = scale_slope[:, None, None] * prevalence + scale[:, None, None] * prevalence_slope
    return _exposure(*values), (surveyed[:, None] * met[:, :, None]).sum((0, 3))
