"""When an entry of a scenario acts, and on which ages."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from autumn_my.config.yaml.fields import Day, Section

Age = Annotated[int, Field(ge=0, le=120)]
OLDEST_AGE = 89
"""The open band is taken to spread evenly over the ages from 75 to this."""


class Window(Section):
    first: Day | None = Field(default=None, alias="from")
    """It begins on the day after this. Default: the scenario's `after`."""
    last: Day | None = Field(default=None, alias="to")
    """Its last day. Default: the study's end."""


class Ages(Section):
    min_age: Age = 0
    max_age: Age | None = None
    """The oldest age, in completed years."""

    @model_validator(mode="after")
    def _ages_in_order(self) -> Self:
        if self.max_age is not None and self.max_age < self.min_age:
            raise ValueError("max_age is below min_age, so nobody is eligible")
        return self
