"""The `optimise` block of an age-stratified study: the aim and the limits of a roll-out plan."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field, field_validator

from autumn_my.config.blocks.vaccines import Dose
from autumn_my.config.yaml.fields import Days, NonNegative, PositiveCount, Section, Share

Objective = Literal["deaths", "life_years", "dalys", "peak_icu", "cost"]
Age = Annotated[int, Field(ge=0, le=75, multiple_of=5)]


class Costs(Section):
    """Prices, all in one currency."""

    currency: str = "MYR"
    """The currency's name, for labels."""
    vaccination: NonNegative = 0
    """Of vaccinating one person."""
    case: NonNegative = 0
    """Of one notified case."""
    hospital_day: NonNegative = 0
    """Of one day in hospital, in a ward or in intensive care."""
    icu_day: NonNegative = 0
    """Of one day in intensive care, on top of `hospital_day`."""
    death: NonNegative = 0
    """Of one death."""


class Optimise(Section):
    """Whom to vaccinate in each week from the cut-off to the study's end."""

    objective: Objective = "deaths"
    """What to minimise, in expectation over the posterior."""
    daily_supply: PositiveCount | None = None
    """People who can be vaccinated in a day. By default, enough to reach `uptake` at the end."""
    uptake: Share | dict[Age, Share] = 0.8
    """The largest vaccinated share of any age group, or a share from each age upwards."""
    age_groups: Annotated[tuple[Age, ...], Field(min_length=1)] = (0, 15, 30, 45, 60, 70)
    """The lowest age of each group. Nobody younger than the first is vaccinated."""
    scenario: str | None = None
    """The name or file of a scenario whose roll-out the plan replaces. Default: the baseline."""
    dose: Dose = 1
    """The dose that the plan hands out."""
    next_dose_after: Days | None = None
    """Days until the same people get the next dose, on top of `daily_supply`."""
    life_expectancy: dict[Age, NonNegative] = Field(default_factory=dict)
    """Years of life left, from each age upwards. Default: that of the study's `costs`."""
    costs: Costs | None = None
    """Prices for the objective `cost` alone, in place of the study's `costs`."""
    draws: Annotated[int, Field(ge=1, le=10_000)] = 64
    """Posterior draws that the optimiser sees."""
    held_out_draws: Annotated[int, Field(ge=1, le=100_000)] = 200
    """Other posterior draws, on which the plan is compared with the simple rules."""

    @field_validator("age_groups")
    @classmethod
    def _rising(cls, ages: tuple[int, ...]) -> tuple[int, ...]:
        if any(younger >= older for younger, older in pairwise(ages)):
            raise ValueError("the ages must rise, as in [15, 40, 60]")
        return ages

    @field_validator("uptake", "life_expectancy")
    @classmethod
    def _from_birth(cls, by_age: float | dict[int, float]) -> float | dict[int, float]:
        if isinstance(by_age, dict) and by_age and 0 not in by_age:
            raise ValueError("each value holds from its age upwards, so give one for age 0")
        return by_age
