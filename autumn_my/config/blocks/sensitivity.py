"""The `sensitivity` block of a study: which outcome, on which date, against which inputs."""

from typing import Annotated, Literal

from pydantic import Field

from autumn_my.config import limits
from autumn_my.config.blocks.priors import Prior
from autumn_my.config.yaml.fields import Day, Section, Share

Method = Literal["prcc", "sobol"]


class Sensitivity(Section):
    """What drives the difference that a scenario makes."""

    method: Method = "prcc"
    """Partial rank correlation, or Sobol indices, which also see effects that are not monotonic."""
    outcome: str = "incidence"
    """The model output to explain."""
    minus_baseline: bool = True
    """Explain the scenario's difference from the baseline, rather than its own value."""
    measure: Literal["on_horizon", "total", "peak"] = "on_horizon"
    """The outcome's value on the horizon, or its total or peak from the cut-off to the horizon."""
    horizon: Day | None = None
    """The last date that counts. By default, two months after the cut-off."""
    scenario: str | None = None
    """A scenario's name or file. By default, a roll-out to everyone from the cut-off to the end."""
    mobility_returns: tuple[Share, ...] = (0.25, 0.5, 1.0)
    """One analysis for each return towards the recent highest. `[]` keeps the scenario's own."""
    vary: dict[str, Prior] = Field(default={"coverage": {"uniform": [0, 1]}}, validate_default=True)
    """Distributions for `coverage` and for parameters, drawn independently of the posterior."""
    draws: Annotated[int, Field(ge=8, le=limits.DRAWS)] = 1000
    """The size of the sample. Sobol's method rounds it up to a power of two."""
