"""Measures that the epidemic itself switches on and off."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from autumn_my.config.changes.audience import Window
from autumn_my.config.changes.mixing import Change, Mobility, Presence
from autumn_my.config.changes.parameters import Times
from autumn_my.config.yaml.fields import Section, as_number, is_percentage, one_or_more


def _threshold(written: Any) -> float | str:
    """A percentage stays text, because for ICU occupancy it is a share of the beds."""
    number = as_number(written)
    if number < 0:
        raise ValueError(f"expected 0 or more, found {written}")
    return f"{100 * number:.12g}%" if is_percentage(written) else number


Threshold = Annotated[float | str, BeforeValidator(_threshold)]
WholeDays = Annotated[int, Field(ge=0, le=3650)]


class Measures(Section):
    """What holds while a trigger is on, in place of what the scenario has otherwise."""

    mobility: Mobility = Mobility()
    schools: Change | None = None
    microdistancing: Change | None = None
    contacts: Annotated[tuple[Presence, ...], one_or_more(Presence)] = ()
    parameters: dict[str, Times] = Field(default_factory=dict)
    """Only the contact rate, as in `contact_rate: {times: 0.8}`."""


class Trigger(Window):
    """Measures that hold from when a daily output passes one value until it is under another."""

    watch: str
    """A daily output, such as icu_occupancy."""
    above: Threshold
    """A number, or for icu_occupancy a percentage of the beds."""
    below: Threshold | None = None
    """Default: `above`."""
    delay_days: WholeDays = 0
    """Days between passing `above` and the measures' first day."""
    least_days: WholeDays = 0
    """The measures hold for at least this long."""
    then: Measures

    @model_validator(mode="after")
    def _thresholds_in_order(self) -> Self:
        is_comparable = isinstance(self.below, str) == isinstance(self.above, str)
        if self.below and is_comparable and as_number(self.below) > as_number(self.above):
            raise ValueError("`below` ends the measures, so it cannot be more than `above`")
        return self
