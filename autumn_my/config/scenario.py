"""A scenario: what changes from a study's baseline."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from autumn_my.config.blocks.disease import AGES
from autumn_my.config.blocks.vaccines import Dose
from autumn_my.config.yaml.fields import Day, Days, Document, NonNegative, Number, Section, Share

BASELINE = "baseline"
Age = Annotated[int, Field(ge=0, le=120)]
Priority = Literal["pro_rata", "oldest_first", "youngest_first"] | tuple[Age, ...]


def _exactly_one(section: Section, **written: Any) -> None:
    if sum(value is not None for value in written.values()) != 1:
        fields = type(section).model_fields
        keys = ", ".join(fields[name].alias or name for name in written)
        raise ValueError(f"give exactly one of: {keys}")


class Change(Section):
    """A new level, or a dated path of levels. A bare number is a level."""

    level: Annotated[Number, Field(ge=0, le=5)] | None = None
    """1 is normal life."""
    path: dict[Day, Annotated[Number, Field(ge=0, le=5)]] | None = None
    """Levels by date: linear between the dates, and held after the last."""
    towards_highest: Share | None = Field(default=None, alias="return")
    """The share of the way from the current level to the recent highest."""
    within_days: Days = 180
    """How far back `return` looks for the highest."""
    over_days: Days = 1
    """How long a `level` or `return` takes to reach."""

    @model_validator(mode="before")
    @classmethod
    def _bare_level(cls, written: Any) -> Any:
        return written if isinstance(written, dict | Change) else {"level": written}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        _exactly_one(
            self, level=self.level, path=self.path or None, towards_highest=self.towards_highest
        )
        return self


class Mobility(Section):
    """Changes by location."""

    towards_highest: Share | None = Field(default=None, alias="return")
    """Short for this `return` at work and at other locations."""
    home: Change | None = None
    work: Change | None = None
    other_locations: Change | None = None

    def at(self, location: str) -> Change | None:
        change: Change | None = getattr(self, location)
        if change is None and location != "home" and self.towards_highest is not None:
            return Change.model_validate({"return": self.towards_highest})
        return change


class Rollout(Section):
    """Vaccination by coverage, by daily doses or by a schedule."""

    coverage: Annotated[Number, Field(ge=0, lt=1)] | None = None
    """The share of the eligible who are reached by the end, at a constant rate per person."""
    daily_doses: NonNegative | None = None
    schedule: dict[Day, dict[Age, NonNegative]] | None = None
    """Doses per day by age band (its lower bound), on the days after each date."""
    first: Day | None = Field(default=None, alias="from")
    """Vaccination begins on the day after this. Default: the scenario's `after`."""
    last: Day | None = Field(default=None, alias="to")
    """The last day of vaccination. Default: the study's end."""
    min_age: Age = 0
    max_age: Age | None = None
    """The oldest eligible age, in completed years."""
    dose: Dose = 1
    priority: Priority = "pro_rata"
    """Who gets `daily_doses` first. A list of ages such as [60, 18, 0] opens to each in turn."""
    uptake: Share = 1.0
    """The most of each age band that accepts `daily_doses`, earlier doses included."""
    next_dose_after: Days | None = None
    """Days until the same people get the next dose, on top of `daily_doses` or `schedule`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _exactly_one(
            self, coverage=self.coverage, daily_doses=self.daily_doses, schedule=self.schedule
        )
        if self.max_age is not None and self.max_age < self.min_age:
            raise ValueError("max_age is below min_age, so nobody is eligible")
        if self.daily_doses is None and (self.priority != "pro_rata" or self.uptake != 1):
            raise ValueError("priority and uptake need daily_doses")
        if self.coverage is not None and self.next_dose_after is not None:
            raise ValueError("next_dose_after needs daily_doses or a schedule")
        if self.schedule is not None and (self.min_age or self.max_age is not None):
            raise ValueError("a schedule names its own ages: remove min_age and max_age")
        for doses in (self.schedule or {}).values():
            if strangers := sorted(set(doses) - set(AGES)):
                raise ValueError(f"no age band starts at {strangers[0]}: use 0, 5, ... 75")
        return self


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


class Scenario(Document):
    """What changes after the cut-off, or in the recorded roll-out."""

    name: str = BASELINE
    """Default: the file's name."""
    title: str = ""
    after: Day | None = None
    """Changes other than `past_doses` begin on the day after this. Default: the cut-off."""
    mobility: Mobility = Mobility()
    schools: Change | None = None
    """Attendance."""
    microdistancing: Change | None = None
    rollout: Annotated[
        tuple[Rollout, ...],
        BeforeValidator(
            lambda written: written if isinstance(written, list | tuple) else [written],
            json_schema_input_type=Rollout | list[Rollout],
        ),
    ] = ()
    """One roll-out, or a list of them."""
    past_doses: PastDoses | None = None
    parameters: dict[str, Number] = Field(default_factory=dict)
    """New values for the study's parameters, such as `vaccine_efficacy`."""
    grid: dict[str, list[Any]] = Field(default_factory=dict)
    """Lists of values by dotted key. Every combination becomes a scenario."""
    family: str | None = Field(default=None, json_schema_extra={"readOnly": True})
    """Set on the members of a grid: the name of its file."""
    grid_point: dict[str, Any] = Field(default_factory=dict, json_schema_extra={"readOnly": True})
    """Set on the members of a grid: their values."""
