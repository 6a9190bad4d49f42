"""The `seirv` block of a study: the one-population model, and its cheapest roll-out."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from autumn_my.config.blocks.quantities import (
    NUMBER,
    DurationQuantity,
    PeopleQuantity,
    ShareQuantity,
)
from autumn_my.config.yaml.fields import NonNegative, Positive, PositiveCount, Quantity, Section

_Coefficient = Annotated[Quantity, NUMBER]


class Trapezoid(Section):
    """A roll-out that rises to a plateau of e^θ people a day. Times are days since the start."""

    start: NonNegative = 21.5
    """When the roll-out begins."""
    plateau_start: Positive = 115.5
    """T1, when the plateau is reached."""
    plateau_days: NonNegative = 60.0
    """How long the plateau lasts."""
    end: Positive = 245.5
    """When the roll-out has fallen to nothing."""
    sweep: Annotated[tuple[Positive, ...], Field(max_length=1000)] = ()
    """Other values of T1 to optimise for, which give the cost of each day's delay."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        for first in (self.plateau_start, *self.sweep):
            if not self.start < first < self.end - self.plateau_days:
                raise ValueError(
                    f"a plateau from day {first:g} to {first + self.plateau_days:g} must lie "
                    f"between start ({self.start:g}) and end ({self.end:g}). "
                    "Change plateau_start, sweep or plateau_days"
                )
        return self


class Costs(Section):
    """What a roll-out is charged."""

    person_vaccinated: NonNegative
    """The cost of fully vaccinating one person."""
    case: NonNegative
    """The cost of one case."""
    currency: str = "MYR"
    """The unit of both."""


class Seirv(Section):
    """One population: susceptible, exposed, infectious, recovered and protected by a vaccine."""

    population: PositiveCount | None = None
    """N. Without it, the total of the data source `population`."""
    a0: _Coefficient = "a0"
    """ln β(t) = a0 + a1·t + a2·t² + a3·t³, with t in days since the start."""
    a1: _Coefficient = "a1"
    a2: _Coefficient = "a2"
    a3: _Coefficient = "a3"
    incubation_days: DurationQuantity = "incubation_days"
    """1/δ."""
    infectious_days: DurationQuantity = "infectious_days"
    """1/γ."""
    initial_exposed: PeopleQuantity = "initial_exposed"
    """E(0)."""
    initial_infectious: PeopleQuantity = "initial_infectious"
    """I(0)."""
    vaccine_efficacy: ShareQuantity = "vaccine_efficacy"
    """The share of the vaccinated who are protected."""
    waning_rate: ShareQuantity = "waning_rate"
    """λ, per day."""
    waning: Literal["inflow", "return"] = "return"
    """`return`: the protected go back to S at the rate λ. `inflow`: λ only scales their inflow."""
    trapezoid: Trapezoid = Trapezoid()
    """The shape of the roll-out that `optimise` scales."""
    costs: Costs | None = None
    """The costs that `optimise` minimises."""
