"""Roll-outs, and rewrites of the recorded one."""

from typing import Annotated, Final, Literal, Self

from pydantic import Field, model_validator

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.blocks.vaccines import Dose
from autumn_my.config.changes.audience import Age, Ages, Window
from autumn_my.config.yaml.fields import (
    Count,
    Day,
    Days,
    NonNegative,
    Number,
    Section,
    Share,
    exactly_one,
)

Priority = Literal["pro_rata", "oldest_first", "youngest_first"] | tuple[Age, ...]
BOOSTER: Final = "booster"
BOOSTER_INTERVAL = 90


class Rollout(Ages, Window):
    """Vaccination by coverage, by daily doses, by a schedule or as the study's campaign."""

    coverage: Annotated[Number, Field(ge=0, lt=1)] | None = None
    """The share of the eligible who are reached by the end, at a constant rate per person."""
    daily_doses: Count | None = None
    schedule: dict[Day, dict[Age, Count]] | None = None
    """Doses per day by age band (its lower bound), on the days after each date."""
    campaign: NonNegative | None = None
    """This many times the rise in the study's `data.coverage`: 1 for the campaign as it stands."""
    dose: Dose | Literal["booster"] = 1
    """`booster` is one more dose for anyone who has finished the first course, however often."""
    priority: Priority = "pro_rata"
    """Who gets `daily_doses` first. A list of ages such as [60, 18, 0] opens to each in turn."""
    uptake: Share = 1.0
    """The most of each age that accepts `daily_doses`, earlier doses included."""
    next_dose_after: Days | None = None
    """Days until the same people get the next dose, on top of the supply."""
    least_interval: Days | None = None
    """The fewest days since a person's last dose. Default: 90 for `booster`, else none."""
    repeat_every: Days | None = None
    """The days from `from` to `to` come round again after this many days."""
    brand: str | None = None
    """One of the study's or the scenario's `vaccines`. Default: the study's mix."""
    matched_to: str | None = None
    """The name of the scenario's `new_strain`, whose `vaccine_escape` these doses do not suffer."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        exactly_one(
            self,
            coverage=self.coverage,
            daily_doses=self.daily_doses,
            schedule=self.schedule,
            campaign=self.campaign,
        )
        if self.daily_doses is None and (self.priority != "pro_rata" or self.uptake != 1):
            raise ValueError("priority and uptake need daily_doses")
        if self.schedule is not None and (self.min_age or self.max_age is not None):
            raise ValueError("a schedule names its own ages: remove min_age and max_age")
        for doses in (self.schedule or {}).values():
            if strangers := sorted(set(doses) - set(AGES)):
                raise ValueError(f"no age band starts at {strangers[0]}: use 0, 5, ... 75")
        if self.campaign is not None and self.repeat_every is not None:
            raise ValueError("a campaign comes round with each season: remove repeat_every")
        if self.dose == BOOSTER and self.next_dose_after is not None:
            raise ValueError("a booster has no next dose: use repeat_every for further rounds")
        if self.dose == 1 and self.least_interval is not None:
            raise ValueError("least_interval counts from an earlier dose: give a later `dose`")
        if self.repeat_every is not None and self.last is None:
            raise ValueError("repeat_every needs `to`, the last day of the first round")
        return self

    @property
    def interval(self) -> int:
        return self.least_interval or (BOOSTER_INTERVAL if self.dose == BOOSTER else 0)


class PastDoses(Section):
    """A rewrite of the recorded roll-out. Behaviour stays as fitted."""

    keep: tuple[Dose, ...] = (1, 2, 3)
    """The doses that are still given."""
    shift_days: Annotated[int, Field(ge=-3650, le=3650)] = 0
    """Negative is earlier."""
    brand: str | None = None
    """Every dose is of this brand."""
    priority: Priority | None = None
    """The same daily doses reach the same people, in this order of age."""
    second_dose_after: Days | None = None
    """The same supply, with this many days between the first two doses."""
