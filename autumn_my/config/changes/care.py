"""Changes to testing, treatment and intensive care."""

from pydantic import Field

from autumn_my.config.blocks.quantities import OptionalShareQuantity
from autumn_my.config.changes.audience import Ages, Window
from autumn_my.config.yaml.fields import Day, NonNegative, Section, Share, SignedCount


class Testing(Window):
    """A change in the testing rate."""

    times: NonNegative
    """Multiplies the tests per person."""


class Treatment(Ages, Window):
    """A treatment for those who fall ill."""

    reach: Share
    """The share of them who get it."""
    admission: Share = 0.0
    """Its efficacy against admission."""
    death: Share = 0.0
    """Its efficacy against death."""


class ExtraBeds(Section):
    """ICU beds on top of the study's."""

    add: SignedCount
    """Negative takes beds away."""
    first: Day | None = Field(default=None, alias="from")
    """They open on the day after this. Default: the scenario's `after`."""


class DiseaseChange(Section):
    """The keys of the study's `disease` that a scenario can set."""

    overflow_death: OptionalShareQuantity = None
    """The chance of dying for someone who needs intensive care and finds no bed."""
