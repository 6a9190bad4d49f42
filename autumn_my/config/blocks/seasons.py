"""The `seasons` block of a study: an epidemic that comes back each year, never quite alike."""

from typing import Annotated, Final

from pydantic import Field

from autumn_my.config.yaml.fields import Day, NonNegative, Positive, Section, one_or_more

TRAITS: Final = ("transmissibility", "immunity", "severity", "timing")


class Differences(Section):
    """How far seasons are expected to differ, as standard deviations. The fitted ones revise it."""

    transmissibility: NonNegative = 0.0
    """Of the logarithm of `contact_rate`."""
    immunity: NonNegative = 0.0
    """Of the log odds of `initial.immune_share`."""
    severity: NonNegative = 0.0
    """Of the log odds of admission and of death."""
    timing: NonNegative = 0.0
    """Of the peak of `seasonality`, in days."""


class SharedCurve(Section):
    """A random walk on the logarithm of transmission, which closes on itself each season."""

    every: Annotated[int, Field(ge=7)] = 28
    """The most days between knots."""
    sd: Positive = 0.05
    """Of each step."""


class Seasons(Section):
    """Each begins with nobody vaccinated, and with `initial.immune_share` immune."""

    every: Annotated[int, Field(ge=28)] = 364
    """Days. The first begins at the study's start."""
    sd: Differences = Differences()
    sd_weight: Annotated[float, Field(ge=1)] = 6
    """`sd` counts for this many seasons beside those that are fitted."""
    curve: SharedCurve | None = None
    """What `seasonality` misses and comes back each season, such as holidays and terms."""
    left_out: Annotated[tuple[Day, ...], one_or_more(Day)] = ()
    """A date in each past season that is not fitted, but projected as an unseen one is."""
