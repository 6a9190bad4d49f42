"""The `costs` block: prices and years of life. It changes only what is reported."""

from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from autumn_my.config.blocks.optimise import Age
from autumn_my.config.yaml.fields import NonNegative, Positive, Section, Share

Value = TypeVar("Value")


def _form(written: Any) -> str:
    return "sourced" if isinstance(written, list | tuple) else "assumed"


def _value_and_source(written: Any) -> Any:
    if len(written) != 2 or not isinstance(written[1], str) or not written[1].strip():
        raise ValueError(
            'write a figure alone, or with its source in quotes, as in [77.35, "Waseel 2024"]'
        )
    return written


def _from_birth(by_age: dict[int, float]) -> dict[int, float]:
    if 0 not in by_age:
        raise ValueError("each value holds from its age upwards, so give one for age 0")
    return by_age


# A list replaces what it is laid over, so a source never outlives the figure that it was for.
Figure = Annotated[
    Annotated[Value, Tag("assumed")]
    | Annotated[tuple[Value, str], BeforeValidator(_value_and_source), Tag("sourced")],
    Discriminator(_form),
]
LifeTable = Annotated[dict[Age, NonNegative], AfterValidator(_from_birth)]


class Costs(Section):
    """Each figure is an assumption, unless it is written as `[figure, its source]`."""

    currency: Annotated[str, Field(min_length=1)] | None = None
    """The unit of every price."""
    dose: Figure[NonNegative] | None = None
    """The price of one dose given, of any brand."""
    test: Figure[NonNegative] | None = None
    """The price of one test."""
    treatment: Figure[NonNegative] | None = None
    """The price of treating one person under a scenario's `treatment`."""
    case: Figure[NonNegative] | None = None
    """The price of one notified case."""
    ward_day: Figure[NonNegative] | None = None
    """The price of one day in hospital outside intensive care."""
    icu_day: Figure[NonNegative] | None = None
    """The whole price of one day in intensive care."""
    death: Figure[NonNegative] | None = None
    """The price of one death, apart from the years lost."""
    measures_day_per_person: Figure[NonNegative] | None = None
    """The price, for each resident, of one day on which a trigger's measures hold."""
    willingness_to_pay: Figure[Positive] | None = None
    """What averting one DALY is worth."""
    life_expectancy: Figure[LifeTable] | None = None
    """Years of life left, from each age upwards. Years of life lost and DALYs need it."""
    illness_weight: Figure[Share] | None = None
    """The disability weight of acute illness."""
    illness_days: Figure[NonNegative] | None = None
    """Mean days of acute illness per infection, counting those without symptoms as 0."""
    ward_weight: Figure[Share] | None = None
    """The disability weight of a day on a ward."""
    icu_weight: Figure[Share] | None = None
    """The disability weight of a day in intensive care."""
    lasting_share: Figure[Share] | None = None
    """The share of infections that leave lasting illness."""
    lasting_weight: Figure[Share] | None = None
    """Its disability weight."""
    lasting_days: Figure[NonNegative] | None = None
    """The days that it lasts."""
    cost_discount: Figure[Share] | None = None
    """The yearly discount rate of money. Default: 0."""
    health_discount: Figure[Share] | None = None
    """The yearly discount rate of years of life. Default: 0."""
